"""Generated candidates for discs that may stand anywhere, and what each covers."""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.geo.frame import EDGE_M
from sitewright.geo.reach import chord_pairs, estimate_pairs
from sitewright.geo.strips import Strips, index_points
from sitewright.search.cover import Cover
from sitewright.search.discs.angular_sweep import maximal_circles
from sitewright.search.discs.border import Border, nudged_in
from sitewright.search.discs.parameters import PARAMETERS
from sitewright.search.discs.problem import Discs
from sitewright.search.discs.search_data import SearchData
from sitewright.search.stop import Stop


@dataclass(frozen=True)
class Pool:
    """Sites in the CRS, and their cover of `index.points`, out to `chord`.

    A pool with `cell` covers cells, and that gives the cell of each of the search data's points. One without holds a
    best plan of all: its cover is exact on a plane, and on the globe errs only on the generous side.
    """

    xy: Floats
    cover: Cover
    index: Strips
    chord: float
    cell: Ints | None = None

    def with_sites(self, data: SearchData, xy: Floats) -> "Pool":
        starts, points = chord_pairs(self.index, data.reach.lift(xy), self.chord)
        starts = np.append(self.cover.starts, starts[1:] + self.cover.starts[-1])
        cover = Cover(starts, np.append(self.cover.points, points), self.cover.weight)
        return replace(self, xy=np.vstack([self.xy, xy]), cover=cover)


def pool_for(data: SearchData, stop: Stop) -> Pool:
    """Complete if there is time and room for that, else as fine as there is."""
    timely = np.clip(stop.seconds_left * PARAMETERS.entries_a_second, *PARAMETERS.entries)
    entries = float(timely if stop.timed else min(timely, PARAMETERS.untimed_entries))
    complete = _complete(data, entries, stop.share(PARAMETERS.sweep_share))
    return complete or _coarse(data, min(entries, PARAMETERS.coarse_entries))


def best_circles(problem: Discs, stop: Stop) -> Floats:
    """The places of a complete pool, if that is small."""
    pool = _complete(SearchData.of(problem, problem.scene.demand.weight), PARAMETERS.entries[0], stop)
    return np.empty((0, 2)) if pool is None else pool.xy


def rough_pool(data: SearchData) -> Pool:
    return _coarse(data, 0)


def _complete(data: SearchData, entries: float, stop: Stop) -> Pool | None:
    bend = data.possible * data.curvature
    points = data.index.points
    if len(points) > entries / 8 or not bend < PARAMETERS.widest_sweep:
        return None
    distinct = np.unique(points, axis=0)
    pairs = estimate_pairs(data.index, points, 2 * data.possible) * (len(distinct) / len(points)) ** 2
    # About one crossing of two rims in sixteen bounds a maximal set.
    if pairs > entries / 3 or pairs / 16 * estimate_pairs(data.index, points, data.possible) / len(points) > entries:
        return None
    # The sweep takes the ellipsoid for a sphere around each point. On a plane it is exact, and keeps half of the
    # evaluator's tolerance for its own rounding.
    error = 1e-8 + 3 * data.reach.frame.geod.es * bend**2 * data.possible if bend else 0.0
    radius = data.possible - (0 if bend else EDGE_M / 2)
    centres = maximal_circles(distinct, data.compass(distinct), data.curvature, radius + error, stop)
    if centres is None or estimate_pairs(data.index, centres, data.possible) > 2 * entries:
        return None
    border = Border.of(data, min(data.possible / 2, 200) if bend else data.possible / 2)
    edge = border.best_places(data, radius + border.error)
    inner = _pool(data, data.reach.land(centres), data.index, data.weight, data.possible + 2 * error)
    outer = replace(inner, chord=data.possible + 2 * border.error).with_sites(data, edge[data.region.allows(edge)])
    return replace(outer, chord=data.possible)


def _coarse(data: SearchData, entries: float) -> Pool:
    points = data.index.points
    radius = min(data.sure, 2 * float(np.ptp(points, axis=0).max()) + 1e-3 * data.sure)
    affordable = takewhile(
        lambda n: entries and _cells(points, radius / n) * np.pi * n * n <= entries, PARAMETERS.cells_a_radius
    )
    step = radius / max(affordable, default=2)
    centres, weight, cell = _gathered(points, data.weight, step)
    index = index_points(centres, data.sure)
    places = _around(data, centres, radius, step) if entries else centres
    xy = np.vstack([data.reach.land(places), nudged_in(data, Border.of(data, step).ends[:, 0])])
    return replace(_pool(data, xy, index, weight[index.order], data.sure), cell=np.argsort(index.order)[cell])


def _pool(data: SearchData, xy: Floats, index: Strips, weight: Floats, chord: float) -> Pool:
    xy = xy[data.reach.frame.holds(xy)]
    xy = xy[data.region.allows(xy)]
    return Pool(xy, Cover(*chord_pairs(index, data.reach.lift(xy), chord), weight), index, chord)


def _around(data: SearchData, centres: Floats, radius: float, step: float) -> Floats:
    """The cells' centres, and places in the gaps between them, where a site may reach two groups at once."""
    seeds = _gathered(centres, np.ones(len(centres)), radius / 2)[0]
    if len(seeds) > PARAMETERS.most_seeds:
        return centres
    turns = np.arange(12) * np.pi / 6
    offsets = np.column_stack([np.cos(turns), np.sin(turns)]) * radius * np.tile([0.45, 0.85], 6)[:, None]
    gaps = _gathered(data.shifted(seeds, offsets[None]), np.ones(12 * len(seeds)), max(step, radius / 4))[0]
    keys = _keys(np.vstack([centres, gaps]), step)
    return np.vstack([centres, gaps[~np.isin(keys[len(centres) :], keys[: len(centres)])]])


def _gathered(points: Floats, weight: Floats, step: float) -> tuple[Floats, Floats, Ints]:
    """The centre of weight and the weight of each cube of side `step`, and each point's cube."""
    cell = np.unique(_keys(points, step), return_inverse=True)[1]
    total = np.bincount(cell, weight).astype(float, copy=False)
    share = weight / total[cell]
    return np.column_stack([np.bincount(cell, share * axis) for axis in points.T]), total, cell


def _cells(points: Floats, step: float) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(_keys(points, step)))))


def _keys(points: Floats, step: float) -> Ints:
    cubes = [np.floor((axis - axis.min()) / step).clip(max=2**62).astype(np.int64) for axis in points.T]
    return (cubes[0] * 0x2545F4914F6CDD1D + cubes[1]) * 0x2545F4914F6CDD1D + cubes[2]
