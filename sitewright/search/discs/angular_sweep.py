"""Every maximal set of points that one site can cover, by an angular sweep (after Chazelle and Lee 1986).

The centres that have a point on their rim form a circle, and each neighbour is inside for one arc of it. A set is
maximal only if no sweep ever sees it just before another point comes in. Sets are told apart by a hash.
"""

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel
from sitewright.geo.reach import chord_pairs
from sitewright.geo.strips import index_points
from sitewright.search.stop import Stop

_PAIRS_A_SLICE = 300_000


def point_tags(count: int) -> Array:
    return np.random.default_rng(0).integers(1, 2**63, count)


def maximal_circles(points: Floats, compass: Floats, curvature: float, radius: float, stop: Stop) -> Floats | None:
    """A centre in space for each maximal set of the distinct `points`, or None if stopped."""
    index = index_points(points, 2 * radius)
    points, compass, tags = index.points, compass[index.order], point_tags(len(points))
    starts, near = chord_pairs(index, points, 2 * radius)
    cuts = np.unique(np.append(np.searchsorted(starts, np.arange(0, starts[-1], _PAIRS_A_SLICE)), len(points)))
    swept = []
    for first, last in zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True):
        if first and stop():
            return None
        swept.append(_sweep(points, compass, tags, starts, near, first, last, curvature, radius))
    peaks, centres, passed = (np.concatenate(part) for part in zip(*swept, strict=True))
    kept = ~among(peaks, passed)
    # The centres that cover a set form a convex region, so the mean of those found lies well inside it.
    group = np.unique(peaks[kept], return_inverse=True)[1]
    return np.column_stack([np.bincount(group, axis) for axis in centres[kept].T]) / np.bincount(group)[:, None]


def among(hashes: Array, others: Array) -> Array:
    others = np.sort(np.append(others, 0))
    return others.take(np.searchsorted(others, hashes), mode="clip") == hashes


@kernel
def _sweep(
    points: Floats,
    compass: Floats,
    tags: Array,
    starts: Ints,
    near: Ints,
    first: int,
    last: int,
    curvature: float,
    radius: float,
) -> tuple[Array, Floats, Array]:
    """The hash and a centre of each set at a peak of some sweep, and the hashes of the sets that grew."""
    room = starts[last] - starts[first]
    peaks, centres, passed = np.empty(room, np.int64), np.empty((room, 3)), np.empty(room, np.int64)
    drop = curvature * radius**2 / 2
    ring, found, grown = np.sqrt(radius**2 - drop**2), 0, 0
    for i in range(first, last):
        angles, events, held = _arcs(points, compass[i], tags, near[starts[i] : starts[i + 1]], i, drop, ring)
        order = np.argsort(angles)
        for n, at in enumerate(order):
            if events[at] > 0:
                passed[grown], grown = held, grown + 1
            held ^= abs(events[at])
            following = order[(n + 1) % len(order)]
            if events[at] > 0 > events[following]:
                angle = angles[at] + (angles[following] - angles[at]) % (2 * np.pi) / 2
                for axis in range(3):
                    level = np.cos(angle) * compass[i, 1, axis] + np.sin(angle) * compass[i, 2, axis]
                    centres[found, axis] = points[i, axis] + ring * level - drop * compass[i, 0, axis]
                peaks[found], found = held, found + 1
        if not len(order):
            for axis in range(3):
                centres[found, axis] = points[i, axis]
            peaks[found], found = held, found + 1
    return peaks[:found], centres[:found], passed[:grown]


@kernel
def _arcs(
    points: Floats, compass: Floats, tags: Array, near: Ints, i: int, drop: float, ring: float
) -> tuple[Floats, Array, int]:
    """The angles at which neighbours come in (+tag) and go out (-tag), and the hash of the set at angle 0."""
    angles, events, count, held = np.empty(2 * len(near)), np.empty(2 * len(near), np.int64), 0, tags[i]
    for j in near:
        up = east = north = square = 0.0
        for axis in range(3):
            step = points[j, axis] - points[i, axis]
            up, square = up + step * compass[0, axis], square + step * step
            east, north = east + step * compass[1, axis], north + step * compass[2, axis]
        cosine = (square / 2 + drop * up) / (ring * np.hypot(east, north))
        if j != i and cosine < 1:
            middle, half = np.arctan2(north, east), np.arccos(max(cosine, -1.0))
            angles[count], angles[count + 1] = (middle - half) % (2 * np.pi), (middle + half) % (2 * np.pi)
            events[count], events[count + 1] = tags[j], -tags[j]
            held ^= tags[j] if angles[count] > angles[count + 1] else 0
            count += 2
    return angles[:count], events[:count], held
