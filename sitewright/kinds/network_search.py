"""The network search for any kind that can give the network of some sites: on its candidates, or anywhere."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Floats, Ints
from sitewright.geo.terrain import Terrain
from sitewright.model.ids import some_of
from sitewright.model.plan import Outcome, Sites
from sitewright.model.scene import Scene
from sitewright.search.context import Search
from sitewright.search.cover import cover_bound, cover_goal
from sitewright.search.goals import site_count
from sitewright.search.hilltops import hilltops
from sitewright.search.incumbent import Incumbent, target_rank
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.rules import Network
from sitewright.search.network.solve import solve_network
from sitewright.search.phases import briefly, leaving_time, phase
from sitewright.search.sampling import drawn


def solve_ruled(
    scene: Scene,
    network_of: Callable[[Sites], Network],
    places: Callable[[], Floats],
    range_m: float,
    search: Search,
    allowed: Callable[[Floats], Floats] | None = None,
) -> Outcome:
    """`places` are the first to try if there are no candidates, and `range_m` is about how far a site reaches.

    `allowed` keeps those of some places at which a site may stand, if the region is not all that decides.
    """
    scoring_s = PARAMETERS.scoring_s * len(scene.demand) * ((site_count(scene.goal) or 20) + len(scene.existing))
    with leaving_time(search, scoring_s) as shorter:
        if scene.candidates is not None:
            return _among(scene, Sites(scene.candidates.xy, np.arange(len(scene.candidates))), network_of, shorter)
        return _anywhere(scene, network_of, places(), range_m, shorter, allowed or (lambda xy: xy))


def first_places(scene: Scene, terrain: Terrain, range_m: float, rng: np.random.Generator) -> Floats:
    """A lattice that is fine enough for chains, and demand points drawn by weight."""
    rule, (fewest, most) = scene.rules.backhaul, PARAMETERS.places
    step = min(range_m, (rule and rule.range_m) or range_m) / 2
    size = np.ptp(scene.extent(), axis=0) + step
    wanted = int(np.clip(size.prod() / step**2, fewest, max(most, 5 * (site_count(scene.goal) or 0))))
    return np.vstack(
        [hilltops(scene, terrain, wanted, step / 2), scene.demand.xy[drawn(scene.demand.weight, wanted, rng)]]
    )


def too_few(scene: Scene, network: Network) -> Iterator[str]:
    if network.redundancy is None:
        return
    cover, size = network.cover, len(network.redundancy)
    pairs = (np.repeat(network.mast, np.diff(cover.starts)), cover.points)
    by_mast = csr_array((np.ones(len(cover.points), np.float32), pairs), (len(cover), size))
    masts = np.bincount(by_mast.indices, minlength=size)
    if (short := (masts < network.redundancy) & (cover.weight > 0)).any():
        yield (
            f"{short.sum():,} demand points, of weight {cover.weight[short].sum():,.10g}, have fewer candidates and "
            f"existing masts in reach than their redundancy asks for: {some_of(scene.demand.names()[short])}."
        )


def _among(scene: Scene, every: Sites, network_of: Callable[[Sites], Network], search: Search) -> Outcome:
    network, start = network_of(every), None if search.start is None else search.start.candidate
    for warning in too_few(scene, network):
        search.warn(warning)

    def heard(rows: Ints, value: float) -> None:
        search.report(value, lambda: every[rows])

    choice = solve_network(network, cover_goal(scene), search, start, heard)
    return Outcome(every[choice.sites], cover_bound(choice, "candidates"), value=choice.value)


def _anywhere(
    scene: Scene,
    network_of: Callable[[Sites], Network],
    places: Floats,
    range_m: float,
    search: Search,
    allowed: Callable[[Floats], Floats],
) -> Outcome:
    """A search on the first places; then rounds on the plan's own sites, steps from them, and some of the others."""
    goal, rng, pins = cover_goal(scene), search.rng, scene.pinned.xy
    best: Incumbent[Floats] = Incumbent(search, Sites, np.empty((0, 2)))

    def usable(xy: Floats) -> Floats:
        xy = xy[scene.frame.holds(xy)]
        return allowed(xy[scene.region.allows(xy)])

    def improves(held: Floats, fresh: Floats, part: Search) -> bool:
        pool = Sites(np.vstack([pins, held, fresh]))
        pool = pool[(pool.pins(scene) < 0) | (np.arange(len(pool)) < len(pins))]
        costs, before = pool.costs(scene), best.rank

        def heard(rows: Ints, value: float) -> None:
            met = goal.target is not None and value >= goal.target * (1 - 1e-12)
            best.offer(
                pool.xy[rows],
                value,
                (*target_rank(met, costs[rows].sum()), round(value / scene.total_weight, 11), -len(rows)),
            )

        start = np.flatnonzero(np.isin(pool.xy @ [1, 1j], held @ [1, 1j]))
        choice = solve_network(network_of(pool), goal, part, start, heard, bound=False)
        heard(choice.sites, choice.value)
        return best.rank[:2] > before[:2]

    places, idle = np.unique(usable(places), axis=0), 0
    given = np.empty((0, 2)) if search.start is None else usable(search.start.xy)
    improves(given, places, briefly(phase(search, PARAMETERS.places_share), PARAMETERS.places_iterations))
    while idle < PARAMETERS.idle_rounds and len(places) and not search.stop():
        some = places[rng.permutation(len(places))[: PARAMETERS.places[0]]]
        origins = np.repeat(np.vstack([best.plan, some[: 1 + len(best.plan) // 4]]), PARAMETERS.steps_a_site, axis=0)
        metres = range_m * 10 ** rng.uniform(-2.3, 0, len(origins))
        steps = usable(scene.frame.travel(origins, rng.uniform(0, 360, len(origins)), metres.clip(0.05)))
        idle = (
            0
            if improves(best.plan, np.vstack([steps, some]), briefly(search, PARAMETERS.round_iterations))
            else idle + 1
        )
        search.stop.tick(PARAMETERS.round_iterations)
    return Outcome(best.sites, value=best.value)
