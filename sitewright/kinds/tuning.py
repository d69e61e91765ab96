"""The interference search for any kind that can describe its sectors and trace their paths."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.model.plan import Outcome, Sites
from sitewright.model.scene import Scene
from sitewright.propagation.patterns import Patterns
from sitewright.search.context import Search
from sitewright.search.cover import cover_goal
from sitewright.search.interference.layout import CHANNEL, Paths, Sectors, layout_of
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.interference.pruning import kept_paths
from sitewright.search.interference.search import InterferenceSearch
from sitewright.search.interference.sinr import SinrRule
from sitewright.search.interference.tuner import Tuner, Tuning
from sitewright.search.network.rules import Network
from sitewright.search.sampling import by_priority, sampled_weights


@dataclass(frozen=True)
class Tunable:
    """The network's choices are the sites that may stand; its cover need list no point. Channels count from 1.

    `traced` gives the paths to some rows of the demand, and `sites_of` the plan for chosen rows and all settings.
    `key` holds all that the paths depend on.
    """

    network: Network
    sectors: Sectors
    patterns: Patterns
    rule: SinrRule
    traced: Callable[[Ints], Paths]
    sites_of: Callable[[Ints, Floats], Sites]
    key: bytes
    most_changes: int | None = None


def tune(scene: Scene, tunable: Tunable, start: Ints, settings: Floats, search: Search) -> Outcome:
    """From these sites and settings on, unless the sectors do better as they are built. No plan is worse than that."""
    network, sectors, rule = tunable.network, tunable.sectors, tunable.rule
    planned = np.arange(1, np.nanmax(sectors.high[:, CHANNEL], initial=1) + 1)
    numbers = np.unique(np.concatenate([planned, sectors.built[:, CHANNEL], settings[:, CHANNEL]]))

    def numbered(table: Floats) -> Floats:
        channel = np.where(np.isnan(table[:, CHANNEL]), np.nan, np.searchsorted(numbers, table[:, CHANNEL]))
        return np.column_stack([table[:, :CHANNEL], channel])

    def sites(plan: Tuning) -> Sites:
        channel = numbers[plan.settings[:, CHANNEL].astype(np.int64)]
        return tunable.sites_of(plan.sites, np.column_stack([plan.settings[:, :CHANNEL], channel]))

    sectors = sectors._replace(built=numbered(sectors.built), low=numbered(sectors.low), high=numbered(sectors.high))
    order, priority = search.cached("priority", lambda: by_priority(scene.demand.weight, search.rng))
    on = (sectors.site >= network.choices) | np.isin(sectors.site, start)
    arguments = len(order), sectors, on, tunable.patterns, len(numbers), search.stop.share(PARAMETERS.tracing_share)
    key = (tunable.key, len(numbers))
    if search.memo.get("tuning key") != key:
        search.memo.update(
            {"tuning key": key, "tuning": kept_paths(lambda part: tunable.traced(order[part]), *arguments)}
        )
    paths, was, background, whole = search.memo["tuning"]
    rows = order[was]
    weight = sampled_weights(scene.demand.weight, rows, priority[len(rows)])
    need = None if network.redundancy is None else network.redundancy[rows]
    network = replace(network, cover=replace(network.cover, weight=weight), redundancy=need)
    layout = layout_of(
        paths, sectors, tunable.patterns, weight, background, rule.noise_dbm, rule.load, rule.min_sinr_db
    )
    tuner, exact = Tuner(layout, network, tunable.most_changes, search), whole and not paths.sigma_db.any()
    tuner.set(start, sectors.built)
    walk = InterferenceSearch(tuner, cover_goal(scene), lambda plan: search.report(plan.value, lambda: sites(plan)))
    walk.consider(start, numbered(settings))
    if not network.pinned:
        walk.consider(start[:0], sectors.built)
    best = walk.run()
    return Outcome(sites(best), value=best.value if exact else None)
