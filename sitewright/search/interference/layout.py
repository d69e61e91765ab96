"""Sectors, their paths and their limits, and the signal at every point, as the compiled loops see them."""

from typing import NamedTuple

import numpy as np

from sitewright.arrays import Bools, Floats, Ints
from sitewright.propagation.patterns import PER_DEGREE, Patterns
from sitewright.search.cover.arrays import transpose

AZIMUTH, TILT, POWER, CHANNEL = range(4)
HARD, SOFT, WIDTH, TOUCHED = range(4)


class Paths(NamedTuple):
    """Path i reaches `points[starts[i] : starts[i + 1]]`, where a sector of 0 dBm that is aimed there gives `gain_db`.

    A level counts from `least_mw`, and with a `sigma_db` above 0 by its chance.
    """

    starts: Ints
    points: Ints
    gain_db: Floats
    bearing: Floats
    elevation: Floats
    least_mw: Floats
    sigma_db: Floats


class Sectors(NamedTuple):
    """`built`, `low` and `high` have the columns AZIMUTH to CHANNEL. A setting stays as built or within its range,
    and cannot change if that is empty. Changes to `counted` sectors are limited. `site` is a row of the network.
    """

    site: Ints
    path: Ints
    antenna: Ints
    built: Floats
    low: Floats
    high: Floats
    counted: Bools


class Layout(NamedTuple):
    """Sector c has the entries from `starts[c]`, one for each of its path. Point p hears those listed from
    `heard_starts[p]`. `background` is the power at each point on each channel from the paths that were left out.

    `shares` are the patterns as ratios, over two turns, and `steps` the paths' angles as rows of those. `gain`
    is their gain as a ratio, and `loudest` about the most mW that each entry can have.
    """

    paths: Paths
    sectors: Sectors
    patterns: Patterns
    shares: Patterns
    steps: Ints
    gain: Floats
    loudest: Floats
    starts: Ints
    owner: Ints
    points: Ints
    path_entry: Ints
    heard_starts: Ints
    heard: Ints
    weight: Floats
    background: Floats
    noise_mw: float
    load: float
    min_sinr: float


class Signal(NamedTuple):
    """`power` is in mW for each entry, `total` for each point and channel, and `best` and `second` are each point's
    strongest entries, or -1.

    `hard` is how much of each point is covered, and `soft` that with ramps for steps. `totals` sums their weights.
    A change of power under `notable` counts for nothing in an estimate, which lists the others in `listed` and
    `proposed`, with their number last. A sector's first `actives` places in `active` are its entries that can have one.
    """

    settings: Floats
    on: Bools
    power: Floats
    total: Floats
    best: Ints
    second: Ints
    hard: Floats
    soft: Floats
    totals: Floats
    notable: Floats
    listed: Ints
    proposed: Floats
    active: Ints
    actives: Ints


def layout_of(
    paths: Paths, sectors: Sectors, patterns: Patterns, weight: Floats, background: Floats, *rule: float
) -> Layout:
    """`rule` is the noise in dBm, the load and the least SINR."""
    sizes = np.diff(paths.starts)[sectors.path]
    starts, owner = np.append(0, np.cumsum(sizes)), np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    path_entry = (np.arange(starts[-1]) + (paths.starts[sectors.path] - starts[:-1])[owner]).astype(np.uint32)
    points, turn = paths.points[path_entry].astype(np.uint32), 360 * PER_DEGREE
    heard = transpose(np.arange(len(points) + 1), points, len(weight))
    steps = (np.rint(np.column_stack([paths.bearing, -paths.elevation]) * PER_DEGREE) % turn).astype(np.uint16)
    across, down = (10 ** (-np.tile(cut[:, :turn], 2).clip(max=150) / 10) for cut in patterns[:2])
    shares = Patterns(across, down, 10 ** (-patterns.deepest_db / 10), patterns.gain_dbi)
    entries, (noise_dbm, load, min_sinr_db) = (starts, owner, points, path_entry, *heard), map(float, rule)
    tables = shares, steps, 10 ** (paths.gain_db / 10), np.zeros(len(points), np.float32)
    rule = 10 ** (noise_dbm / 10), load, 10 ** (min_sinr_db / 10)
    return Layout(paths, sectors, patterns, *tables, *entries, weight, background, *rule)


def silence(layout: Layout) -> Signal:
    """Every sector is as built, and off."""
    points = len(layout.weight)
    return Signal(
        layout.sectors.built.copy(),
        np.zeros(len(layout.sectors.site), bool),
        np.zeros(layout.starts[-1]),
        layout.background.copy(),
        np.full(points, -1),
        np.full(points, -1),
        np.zeros(points),
        np.zeros(points),
        np.zeros(4),
        np.zeros(points),
        np.zeros(points + 2, np.uint32),
        np.zeros(points + 1),
        np.zeros(layout.starts[-1] + 1, np.uint32),
        np.zeros(len(layout.sectors.site), np.int64),
    )
