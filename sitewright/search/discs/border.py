"""The best places on the border of the allowed region, where a site may be pressed when its free best is barred."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel
from sitewright.geo.frame import EDGE_M
from sitewright.geo.reach import chord_pairs
from sitewright.search.discs.angular_sweep import among, point_tags
from sitewright.search.discs.search_data import SearchData

# The edge of `keep_out` is barred, so a site stays this far off it. That of `area` is allowed.
_CLEARANCE_M = 1e-5
_COMPASS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1], [0.7, 0.7], [-0.7, 0.7], [-0.7, -0.7], [0.7, -0.7]])
_MOST_PIECES = 200_000


@dataclass(frozen=True)
class Border:
    """Short straight pieces of it. `ends` is `(n, 2, 2)` in the CRS, `space` is `(n, 2, 3)`.

    Every point of the true border is within `error` metres of a piece in space.
    """

    ends: Floats
    space: Floats
    error: float

    @classmethod
    def of(cls, data: SearchData, step: float) -> Self:
        if data.region.everywhere:
            return cls(np.empty((0, 2, 2)), np.empty((0, 2, 3)), 0.0)
        unit = data.reach.frame.unit_m
        rings = shapely.get_parts(_allowed(data, _CLEARANCE_M / unit).boundary)
        rings = shapely.segmentize(rings, max(step / unit, shapely.length(rings).sum() / _MOST_PIECES))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        ends = np.stack([xy[:-1], xy[1:]], axis=1)[ring[:-1] == ring[1:]]
        ends = ends[data.reach.frame.holds(ends[:, 0]) & data.reach.frame.holds(ends[:, 1])]
        space = data.reach.lift(ends.reshape(-1, 2)).reshape(-1, 2, 3)
        sag = np.linalg.norm(data.reach.lift(ends.mean(axis=1)) - space.mean(axis=1), axis=1).max(initial=0)
        return cls(ends, space, 0.0 if data.reach.frame.flat else 1.5 * float(sag) + EDGE_M)

    def best_places(self, data: SearchData, radius: float) -> Floats:
        """A place in the CRS for each set of points that no other place on the border improves on."""
        if not len(self.ends):
            return np.empty((0, 2))
        half = np.linalg.norm(self.space[:, 1] - self.space[:, 0], axis=1).max() / 2
        starts, near = chord_pairs(data.index, self.space.mean(axis=1), radius + half)
        points = data.index.points
        peaks, places, passed = _sweep(points, point_tags(len(points)), self.space, starts, near, radius)
        kept = np.unique(peaks, return_index=True)[1]
        piece, along = places[kept[~among(peaks[kept], passed)]].T
        ends = self.ends[piece.astype(np.int64)]
        return nudged_in(data, ends[:, 0] + along[:, None] * (ends[:, 1] - ends[:, 0]))


def nudged_in(data: SearchData, xy: Floats) -> Floats:
    """Places that rounding put just beyond the border are moved back, by far less than the evaluator allows for."""
    xy = xy.copy()
    for step in _COMPASS * EDGE_M / 4 / data.reach.frame.unit_m:
        barred = np.flatnonzero(~data.region.allows(xy))
        xy[barred[data.region.allows(xy[barred] + step)]] += step
    return xy


def _allowed(data: SearchData, clearance: float) -> shapely.Geometry:
    area, keep_out = data.region.area, data.region.keep_out
    barred = shapely.Polygon() if keep_out is None else keep_out.buffer(clearance, quad_segs=2)
    return barred if area is None else area.difference(barred)


@kernel
def _sweep(
    points: Floats, tags: Array, pieces: Floats, starts: Ints, near: Ints, radius: float
) -> tuple[Array, Floats, Array]:
    """As the angular sweep, along straight pieces. A place is a piece's number, and the share of the way along."""
    peaks, places, passed = np.empty(len(near), np.int64), np.empty((len(near), 2)), np.empty(2 * len(near), np.int64)
    found = grown = 0
    for piece in range(len(pieces)):
        shares, events = _stretches(points, tags, pieces[piece], near[starts[piece] : starts[piece + 1]], radius)
        order, held = np.argsort(shares), 0
        for n, at in enumerate(order):
            before, held = held, held ^ abs(events[at])
            passed[grown], grown = before if events[at] > 0 else held, grown + 1
            if events[at] > 0 > events[order[(n + 1) % len(order)]]:
                places[found, 0], places[found, 1] = piece, (shares[at] + shares[order[n + 1]]) / 2
                peaks[found], found = held, found + 1
    return peaks[:found], places[:found], passed[:grown]


@kernel
def _stretches(points: Floats, tags: Array, ends: Floats, near: Ints, radius: float) -> tuple[Floats, Array]:
    shares, events, count = np.empty(2 * len(near)), np.empty(2 * len(near), np.int64), 0
    for j in near:
        length = along = square = 0.0
        for axis in range(3):
            way, step = ends[1, axis] - ends[0, axis], points[j, axis] - ends[0, axis]
            length, along, square = length + way * way, along + way * step, square + step * step
        root = np.sqrt(max(along * along - length * (square - radius**2), 0.0))
        shares[count], shares[count + 1] = max((along - root) / length, 0.0), min((along + root) / length, 1.0)
        if shares[count] < shares[count + 1]:
            events[count], events[count + 1] = tags[j], -tags[j]
            count += 2
    return shares[:count], events[:count]
