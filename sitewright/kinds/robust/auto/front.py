"""The front of coverage, its deviation and total power, from one run.

A weighted sum reaches only the front's convex part, and only one curve on it. So beside the best plan for each
alpha, plans are sought that cover the most under random caps on deviation and power.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from sitewright.analysis.pareto import representatives, undominated
from sitewright.arrays import Floats
from sitewright.kinds.robust.auto.incumbent import BestLayout
from sitewright.kinds.robust.auto.iterated import iterated_search
from sitewright.kinds.robust.auto.local_search import Layout, LocalSearch
from sitewright.kinds.robust.auto.moves import perturb
from sitewright.kinds.robust.auto.parameters import PARAMETERS
from sitewright.kinds.robust.smooth.merit import LOAD, MISSED, STD, Criterion
from sitewright.kinds.robust.sweeps import ALPHAS, front_size
from sitewright.model.plan import Outcome


def make_front(local: LocalSearch, best: BestLayout) -> Outcome:
    problem, main = local.places.problem, best.plan
    room, search = front_size(problem, best.sites, local.search)
    local, weighted = replace(local, search=search), {}
    for alpha in (alpha for alpha in ALPHAS if alpha != problem.alpha and best.feasible and not local.halted()):
        tilted = replace(
            local.during(PARAMETERS.alpha_share), criterion=local.criterion._replace(share=float(expit(alpha)))
        )
        *_, weighted[alpha] = iterated_search(tilted, tilted.measure(main.rows, main.candidate), 0.3, may_shrink=False)
    weighted = {alpha: layout for alpha, layout in weighted.items() if not any(best.true_excess(layout))}
    seeds = [main, *weighted.values()]
    found = _explore(local, seeds) if len(main) and best.feasible else seeds
    extra = [found[row] for row in representatives(_costs(found), room, len(seeds))]
    plans = [*weighted.values(), *(layout for layout in extra if not any(best.true_excess(layout)))]
    others = [local.sites(layout) for layout in plans]
    return Outcome(best.sites, others=others, labels=[{"alpha": alpha} for alpha in weighted])


def _explore(local: LocalSearch, seeds: list[Layout]) -> list[Layout]:
    """The seeds, and then the undominated layouts found from them."""
    found, stop = list(seeds), local.search.stop
    for _ in range(20 + 10 * len(seeds[0])):
        parents = [*seeds, *(found[row] for row in representatives(_costs(found), PARAMETERS.parents, len(seeds)))]
        deviations = _costs(parents)[:, 1]
        for _ in range(PARAMETERS.parents):
            if stop():
                return found
            layout = _neighbour(local, parents, deviations)
            stop.tick()
            if np.all(layout.figures[: len(local.criterion.caps)] <= local.criterion.caps):
                found.append(replace(layout, miss=layout.miss[:0]))
        found = [*seeds, *(found[row] for row in undominated(_costs(found)) if row >= len(seeds))]
    return found


def _neighbour(local: LocalSearch, parents: list[Layout], deviations: Floats) -> Layout:
    """Under caps near a parent's own figures or, now and then, under any caps or a much lower deviation."""
    rng, caps, least = local.search.rng, local.criterion.caps.copy(), local.places.box[0, 2] ** 2
    move, steps = rng.random(), rng.normal(size=2) * 10 ** rng.uniform(-1.7, -0.5)
    parent = parents[deviations.argmin() if move < PARAMETERS.steadiest_below else rng.integers(len(parents))]
    caps[LOAD] = max(parent.figures[LOAD] + steps[0] * (1 - least), least + 1e-4)
    if move < PARAMETERS.steadier_below:
        caps[STD] = parent.figures[STD] * rng.uniform(0.4, 0.9)
    elif move < PARAMETERS.anywhere_below:
        caps[LOAD], caps[STD] = least + (1 - least) * rng.random() ** 2, deviations.max() * rng.uniform(0.1, 0.8)
    elif move < PARAMETERS.nearby_below:
        caps[STD] = max(parent.figures[STD] + steps[1] * deviations.max(), 0.5 * parent.figures[STD])
    capped = replace(local, criterion=Criterion(1.0, 0.0, caps), rounds=3)
    if rng.random() < PARAMETERS.descent_chance:
        return capped.polish(parent.rows, parent.candidate)
    return perturb(capped, capped.measure(parent.rows, parent.candidate), may_shrink=False)


def _costs(layouts: list[Layout]) -> Floats:
    return np.array([(one.figures[MISSED], one.figures[STD], one.figures[LOAD] * len(one)) for one in layouts])
