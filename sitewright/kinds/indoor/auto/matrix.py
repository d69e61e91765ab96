"""Sites and demand as the covering core's matrix."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.indoor.problem import Indoor
from sitewright.limits import limit
from sitewright.search.context import Search
from sitewright.search.cover import Cover


def coverage_matrix(
    problem: Indoor, sites: Floats, points: Floats, weight: Floats, search: Search, clearance_m: float = 0.0
) -> Cover:
    """It has rows for only the first of the sites, if the search must stop or memory would run out."""
    rows: list[Ints] = [np.empty(0, dtype=np.int32)]
    sizes, pairs = [np.zeros(1, dtype=np.int64)], 0
    for paths in problem.batches(sites, points, clearance_m):
        sizes.append(np.diff(paths.starts))
        rows.append(paths.points.copy())
        pairs += len(paths.points)
        if search.stop() or pairs > limit("pairs") / 4:
            break
    starts = np.cumsum(np.concatenate(sizes))
    search.count(len(starts) - 1)
    return Cover(starts, np.concatenate(rows), weight)


def kept_apart(cover: Cover, problem: Indoor, sites: Floats) -> Cover:
    """`cover` under the rule of `beta`."""
    places = np.ascontiguousarray(sites[: len(cover)])
    return replace(cover, places=places, spacing=problem.apart_m) if problem.beta else cover
