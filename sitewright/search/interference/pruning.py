"""The paths that the search keeps. Weak ones are left out, and interfere as they do at the start."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Bools, Floats, Ints
from sitewright.compiled import lean_kernel
from sitewright.propagation.patterns import Pattern, Patterns, off_axis_db
from sitewright.search.interference.layout import AZIMUTH, CHANNEL, POWER, TILT, Paths, Sectors
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.interference.sinr import NEPERS
from sitewright.search.stop import Stop


def kept_paths(
    traced: Callable[[slice], Paths],
    size: int,
    sectors: Sectors,
    on: Bools,
    patterns: Patterns,
    channels: int,
    stop: Stop,
) -> tuple[Paths, Ints, Floats, bool]:
    """The paths, the point that each of theirs was, the background, and whether all were kept.

    `traced` gives every path to some of the `size` points, which it numbers from 0. If time runs out, only the first
    points are there. They are dealt into the parts that an estimate takes in turn, and in each those of one mast
    stand together, so that a move reads the same few stretches of memory in a network of any size.
    """
    count, users = int(sectors.path.max()) + 1, np.bincount(sectors.path)
    loudest = np.full(count, -np.inf)
    np.maximum.at(loudest, sectors.path, np.fmax(sectors.built, sectors.high)[:, POWER])
    step, parts, backgrounds, nearest, whole = max(PARAMETERS.block_pairs // count, 50), [], [], [], True
    most = min(PARAMETERS.most_entries, max(PARAMETERS.entries_a_point * size, PARAMETERS.entries_a_sector * len(on)))
    for first in range(0, size, step):
        if first and stop():
            break
        block, points = traced(slice(first, first + step)), min(step, size - first)
        path = np.repeat(np.arange(count), np.diff(block.starts))
        level, top = block.gain_db + loudest[path], np.full(points, -np.inf)
        lit = np.bincount(sectors.path, on, count)[path] > 0
        np.maximum.at(top, block.points[lit], level[lit])
        share = most * points / size / max(users[path].sum(), 1)
        depth = (top[block.points] - level).clip(min=0)
        kept = depth <= (np.quantile(depth[:: 1 + len(depth) // 50_000], share) if share < 1 else np.inf)
        nearest.append(np.zeros(points, np.int64))
        nearest[-1][block.points[depth == 0]] = path[depth == 0]
        backgrounds.append(np.zeros((points, channels)))
        _add_background(block, kept, sectors, on, patterns, backgrounds[-1])
        parts.append((path[kept], block.points[kept] + first, *(column[kept] for column in block[2:])))
        whole &= bool(kept.all())
    path, point, *columns = map(np.concatenate, zip(*parts, strict=True))
    mast = np.concatenate(nearest)
    was = np.lexsort([mast, np.arange(len(mast)) % PARAMETERS.parts])
    order = csr_array((np.arange(len(path)), (path, np.argsort(was)[point])), (count, len(was)))
    paths = Paths(
        order.indptr.astype(np.int64), order.indices.astype(np.int32), *(column[order.data] for column in columns)
    )
    return paths, was, np.vstack(backgrounds)[was], whole and len(was) == size


@lean_kernel
def _add_background(block: Paths, kept: Bools, sectors: Sectors, on: Bools, patterns: Patterns, out: Floats) -> None:
    for sector in range(len(on)):
        own, setting, path = sectors.antenna[sector], sectors.built[sector], sectors.path[sector]
        pattern = Pattern(patterns.horizontal[own], patterns.vertical[own], patterns.deepest_db[own], 0.0)
        for at in range(block.starts[path], block.starts[path + 1] if on[sector] else 0):
            if not kept[at]:
                off_db = off_axis_db(pattern, block.bearing[at] - setting[AZIMUTH], setting[TILT] - block.elevation[at])
                out[block.points[at], int(setting[CHANNEL])] += np.exp(
                    NEPERS * (setting[POWER] + block.gain_db[at] - off_db)
                )
