"""Which points lie within a distance of which sites, as a sparse matrix."""

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.cancel import check_cancel
from sitewright.compiled import kernel, lean_kernel
from sitewright.geo.frame import EDGE_M, Frame
from sitewright.geo.strips import Strips, ground_axes, index_points, near
from sitewright.limits import check_limit

_PAIRS_A_SLICE = 10_000_000


class Reach:
    """Points indexed for exact queries by ground distance, the edge included.

    `index.points` are the points in space, turned by `axes`; `lift` and `land` go between there and the CRS.
    """

    def __init__(self, frame: Frame, xy: Floats, radius_m: float) -> None:
        self.frame, self.xy = frame, xy
        space = frame.to_space(xy)
        self.axes = ground_axes(space)
        self.index = index_points(space @ self.axes, radius_m)

    def lift(self, xy: Floats) -> Floats:
        return self.frame.to_space(xy) @ self.axes

    def land(self, space: Floats) -> Floats:
        return self.frame.from_space(space @ self.axes.T)

    def pairs(self, sites: Floats, radius_m: float) -> tuple[Ints, Ints]:
        """Site j reaches `points[starts[j]:starts[j + 1]]`; returns `starts` (int64) and `points` (int32).

        The chord settles nearly every pair, and the geodesic settles the few that it leaves in doubt.
        """
        sure, possible = self.frame.chords(radius_m + EDGE_M)
        centres = self.lift(sites)
        starts, rows = chord_pairs(self.index, centres, possible)
        doubtful = _beyond(self.index.points, centres, starts, rows, sure) if sure < possible else rows[:0]
        points = self.index.order.astype(np.int32)[rows]
        check_cancel()
        site = np.searchsorted(starts, doubtful, side="right") - 1
        too_far = doubtful[self.frame.distance(sites[site], self.xy[points[doubtful]]) > radius_m + EDGE_M]
        return starts - np.searchsorted(too_far, starts), np.delete(points, too_far) if len(too_far) else points


def pairs_within(frame: Frame, sites: Floats, points: Floats, radius_m: float) -> tuple[Ints, Ints]:
    """`Reach.pairs`, for points that are asked about only once."""
    return Reach(frame, points, radius_m).pairs(sites, radius_m)


def chord_pairs(index: Strips, centres: Floats, chord: float) -> tuple[Ints, Ints]:
    """As `Reach.pairs`, but by straight distance in space, and giving rows of `index.points`."""
    centres = np.ascontiguousarray(centres)
    check_limit("pairs", 0.5 * (pairs := estimate_pairs(index, centres, chord)))
    each = 1 + int(len(centres) * _PAIRS_A_SLICE / (pairs + 1))
    parts, starts = (
        [slice(first, first + each) for first in range(0, len(centres), each)],
        np.zeros(len(centres) + 1, np.int64),
    )
    for part in parts:
        check_cancel()
        starts[1:][part] = _counts(index, centres[part], float(chord))
    check_limit("pairs", np.cumsum(starts, out=starts)[-1])
    rows = np.empty(starts[-1] + 1, np.int32)
    for part in parts:
        check_cancel()
        _fill(index, centres[part], float(chord), starts[part], rows)
    return starts, rows[:-1]


def estimate_pairs(index: Strips, centres: Floats, chord: float) -> float:
    sample = np.ascontiguousarray(centres[:: max(1, len(centres) // 50)])
    return float(_counts(index, sample, float(chord)).sum()) * len(centres) / max(len(sample), 1)


@kernel
def _counts(index: Strips, centres: Floats, chord: float) -> Ints:
    found, counts = np.empty(len(index.points) + 1, np.int32), np.empty(len(centres), np.int64)
    for site in range(len(centres)):
        counts[site] = near(index, centres[site, 0], centres[site, 1], centres[site, 2], chord, found)
    return counts


@lean_kernel
def _fill(index: Strips, centres: Floats, chord: float, starts: Ints, rows: Ints) -> None:
    for site in range(len(centres)):
        near(index, centres[site, 0], centres[site, 1], centres[site, 2], chord, rows[starts[site] :])


@kernel
def _beyond(points: Floats, centres: Floats, starts: Ints, rows: Ints, chord: float) -> Ints:
    entries, count = np.empty(len(rows), np.int64), 0
    for site in range(len(centres)):
        x, y, z = centres[site, 0], centres[site, 1], centres[site, 2]
        for entry in range(starts[site], starts[site + 1]):
            row = rows[entry]
            if (points[row, 0] - x) ** 2 + (points[row, 1] - y) ** 2 + (points[row, 2] - z) ** 2 > chord**2:
                entries[count] = entry
                count += 1
    return entries[:count]
