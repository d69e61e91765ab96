"""For each site and each receiver that it may reach, the chance that it does not."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.cancel import check_cancel
from sitewright.geo.frame import EDGE_M, Frame
from sitewright.geo.reach import Reach, estimate_pairs
from sitewright.kinds.robust.problem import Problem
from sitewright.limits import check_limit
from sitewright.model.plan import Sites
from sitewright.threads import in_threads

# Up to here a chord bent to the equator's radius is within a tenth of a millimetre of the geodesic.
_SHORT_M = 15_000
_PAIRS_A_BATCH = 1_000_000


@dataclass(frozen=True)
class Links:
    """Sorted by site. A link holds when the site's gain is at a quantile of at least `miss`."""

    site: Ints
    point: Ints
    miss: Floats
    sites: int
    points: int

    def where(self, kept: np.ndarray) -> "Links":
        return Links(self.site[kept], self.point[kept], self.miss[kept], self.sites, self.points)

    @cached_property
    def starts(self) -> Ints:
        return np.searchsorted(self.site, np.arange(self.sites + 1))

    def all_miss(self, shared: bool) -> Floats:
        """The chance of each point having no link that holds."""
        check_cancel()
        chance = np.ones(self.points)
        (np.minimum if shared else np.multiply).at(chance, self.point, self.miss)
        return chance


def find_links(problem: Problem, sites: Sites) -> Links:
    """A receiver at d needs the gain (d / reach)^2 / power, by Friis's formula."""
    scene, (xy, power) = problem.scene, problem.transmitters(sites)
    furthest = problem.reach_m * math.sqrt(power.max(initial=problem.most_mw) * problem.gain.knots()[-1])
    reach, space = Reach(scene.frame, scene.demand.xy, furthest), scene.frame.to_space(scene.demand.xy)

    def of(rows: Ints) -> tuple[Ints, Ints, Floats]:
        starts, point = reach.pairs(xy[rows], furthest)
        site = np.repeat(rows, np.diff(starts))
        metres = np.maximum(ground_metres(scene.frame, xy, scene.demand.xy, site, point, space) - EDGE_M, 0)
        miss = problem.gain.below((metres / problem.reach_m) ** 2 / np.maximum(power[site], 1e-100))
        kept = (miss < 1) & (power[site] > 0)
        return site[kept], point[kept].astype(np.int64), miss[kept]

    check_limit("pairs", pairs := estimate_pairs(reach.index, reach.lift(xy), furthest))
    found = in_threads(of, np.array_split(np.arange(len(xy)), min(int(pairs / _PAIRS_A_BATCH), len(xy)) or 1))
    site, point, miss = map(np.concatenate, zip(*found, strict=True))
    return Links(site, point, miss, len(xy), len(scene.demand))


def distances(frame: Frame, xy: Floats) -> Floats:
    one, other = np.indices((len(xy), len(xy))).reshape(2, -1)
    return ground_metres(frame, xy, xy, one, other).reshape(len(xy), len(xy))


def ground_metres(frame: Frame, a: Floats, b: Floats, in_a: Ints, in_b: Ints, b_space: Floats | None = None) -> Floats:
    axes = zip(frame.to_space(a).T, (frame.to_space(b) if b_space is None else b_space).T, strict=True)
    chord = np.sqrt(sum((here[in_a] - there[in_b]) ** 2 for here, there in axes))
    if frame.flat:
        return chord
    metres, far = chord + chord**3 / (24 * frame.geod.a**2), chord > _SHORT_M
    metres[far] = frame.distance(a[in_a[far]], b[in_b[far]])
    return metres
