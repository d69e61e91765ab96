"""A cover as the compiled loops see it."""

from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel
from sitewright.search.cover.matrix import Cover, Rule

ANY, CHANCE, BEST = int(Rule.ANY), int(Rule.CHANCE), int(Rule.BEST)
ALIKE = 64
_BLOCK_ROOM = 20_000_000

# A chance of exactly 1 could not be divided out again when its site leaves.
_SUREST = np.float32(1 - 2e-7)


class Arrays(NamedTuple):
    """Every field has one type whatever the rule, so each kernel compiles once. Unused arrays are empty.

    Point i is served by `sites[site_starts[i]:site_starts[i + 1]]`. `alike[j]` lists j and then the sites
    most like it; it is filled when first needed, which `listed[j]` records. So is its block (see `vector_swaps`),
    whose start and end are `blocks[j]`; the last row of `blocks` says how much room is used.
    """

    starts: Ints
    points: Ints
    values: Array
    weight: Floats
    cost: Floats
    group: Ints
    places: Floats
    spacing: float
    rule: int
    site_starts: Ints
    sites: Ints
    alike: Ints
    listed: Array
    blocks: Ints
    block_points: Ints
    block_bits: Array


def arrays_of(cover: Cover) -> Arrays:
    count = len(cover)
    starts = np.ascontiguousarray(cover.starts, np.int64)
    points = np.ascontiguousarray(cover.points, np.int32).view(np.uint32)
    values = np.ascontiguousarray(cover.values if cover.rule != Rule.ANY else (), np.float32)
    group = np.arange(count) if cover.group is None else np.unique(cover.group, return_inverse=True)[1]
    spaced = cover.places is not None and cover.spacing > 0
    room = min(6 * len(points) + 2 * len(cover.weight), _BLOCK_ROOM) if cover.rule == Rule.ANY else 0
    return Arrays(
        starts,
        points,
        np.minimum(values, _SUREST) if cover.rule == Rule.CHANCE else values,
        np.array(cover.weight, np.float64),
        np.array(cover.costs(), np.float64),
        group.astype(np.int64),
        np.array(cover.places if spaced else np.empty((0, 2)), np.float64, order="C"),
        float(cover.spacing) if spaced else 0.0,
        int(cover.rule),
        *transpose(starts, points, len(cover.weight)),
        np.zeros((count, ALIKE), np.uint32),
        np.zeros(count, np.bool_),
        np.zeros((count + 1, 2), np.int64),
        np.empty(room, np.uint32),
        np.empty(room, np.uint64),
    )


@kernel
def transpose(starts: Ints, points: Ints, width: int) -> tuple[Ints, Ints]:
    ends = np.zeros(width + 2, np.int64)
    for point in points:
        ends[point + 2] += 1
    for point in range(width):
        ends[point + 2] += ends[point + 1]
    sites = np.empty(len(points), np.uint32)
    for site in range(len(starts) - 1):
        for point in points[starts[site] : starts[site + 1]]:
            sites[ends[point + 1]] = site
            ends[point + 1] += 1
    return ends[:-1], sites
