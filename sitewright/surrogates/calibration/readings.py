"""Measured levels beside what a model says of their paths."""

from dataclasses import dataclass, fields

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.surrogates.calibration.parameters import PARAMETERS


@dataclass(frozen=True)
class Readings:
    """`excess_db` is the measured loss less the model's. `terms` has a column for each term of the correction, the
    second of which is the distance. `xy` is in metres. Sectors and masts are numbered from 0.

    A reading that is `floored` says only that the loss is at least that. If it is not `clipped` too, but
    is noise that was measured, it still says what a receiver shows at that place.
    """

    excess_db: Floats
    terms: Floats
    xy: Floats
    sector: Ints
    mast: Ints
    floored: Bools
    clipped: Bools

    def __len__(self) -> int:
        return len(self.excess_db)

    def __getitem__(self, rows: Array) -> "Readings":
        return Readings(*(getattr(self, field.name)[rows] for field in fields(self)))


def squares(xy: Floats, side_m: float, group: Ints | int = 0) -> Ints:
    """A number for each point, from 0, which it shares with those of its group in its square."""
    east, north = np.floor((xy - xy.min(axis=0)) / side_m).astype(np.int64).T
    return np.unique((group * (east.max() + 1) + east) * (north.max() + 1) + north, return_inverse=True)[1]


def at_floor(level_dbm: Floats, sector: Ints) -> Bools:
    """Which readings are floored, and which clipped: they pile up at the lowest level, of all or of a sector."""
    order = np.argsort(sector, kind="stable")
    floored = _piled(level_dbm)
    for rows in np.split(order, np.flatnonzero(np.diff(sector[order])) + 1):
        floored[:, rows] |= _piled(level_dbm[rows])
    return floored


def _piled(levels: Floats) -> Bools:
    times = np.unique(levels, return_counts=True)[1]
    if len(times) > 3 and times[0] >= max(4, PARAMETERS.floor_share * len(levels), 2.5 * times[1:4].mean()):
        return np.tile(levels == levels.min(), (2, 1))
    (share, width_db), (low, high) = PARAMETERS.soft_floor, np.quantile(levels, [0.02, 0.98])
    near = levels <= low + width_db
    return np.array([near & (len(levels) >= 30 and near.mean() >= share and high - low > 5 * width_db), near & False])
