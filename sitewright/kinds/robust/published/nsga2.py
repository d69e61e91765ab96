"""pymoo's NSGA-II on the true model, which is the paper's second baseline."""

from typing import Any

import numpy as np
from marshmallow import validate

from sitewright.arrays import Floats
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.published.encoding import DEATH_PENALTY, Encoding, TrueModel
from sitewright.kinds.robust.sweeps import front_size
from sitewright.model.common import about
from sitewright.model.plan import Outcome
from sitewright.schema import Schema, Whole
from sitewright.search.context import Search


class Nsga2Options(Schema):
    population = Whole(load_default=100, validate=validate.Range(4, 500))
    generations = Whole(load_default=1000, validate=validate.Range(min=1), metadata=about("The most generations."))


def solve(problem: Problem, search: Search) -> Outcome:
    """Trades SNR against power (Eq. 15) or, for a front, its three figures. The plan is the best member ever."""
    encoding = Encoding(problem, search)
    if not encoding.count:
        return Outcome(encoding.best.sites)
    room, search = front_size(problem, encoding.best.sites, search) if search.collects else (0, search)
    members = _evolve(encoding, search)
    others = [encoding.sites(member) for member in members[:room] if encoding.excess(member) <= 0]
    return Outcome(encoding.best.sites, others=others)


def _evolve(encoding: Encoding, search: Search) -> Floats:
    """The undominated members of the last generation."""
    model, algorithm = TrueModel(encoding), _algorithm(encoding, search)

    def scores(member: Floats) -> list[float]:
        metrics = model(member)
        aims = [-metrics["coverage"], metrics["coverage_std"]] if search.collects else [metrics["snr_db"]]
        return [*aims, metrics["total_power_mw"], max(encoding.cost(member, metrics) - DEATH_PENALTY, 0)]

    for _ in range(search.options["generations"]):
        offspring = algorithm.ask()
        rows = np.array([scores(one) for row, one in enumerate(offspring.get("X")) if not (row and search.stop())])
        search.count(len(rows))
        search.stop.tick()
        algorithm.tell(infills=offspring[: len(rows)].set(F=rows[:, :-1], G=rows[:, -1:], H=rows[:, :0]))
        if search.stop():
            break
    return algorithm.opt.get("X")


def _algorithm(encoding: Encoding, search: Search) -> Any:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as Space
    from pymoo.core.termination import NoTermination

    size = search.options["population"]
    space = Space(n_var=3 * encoding.count, n_obj=3 if search.collects else 2, n_ieq_constr=1, xl=0.0, xu=1.0)
    algorithm = NSGA2(pop_size=size, sampling=encoding.population(size))
    return algorithm.setup(space, termination=NoTermination(), seed=int(search.rng.integers(2**31)))
