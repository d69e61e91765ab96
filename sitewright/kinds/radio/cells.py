"""Stations as a flat list of sectors, and which of those share a mast, a path or a beam."""

from dataclasses import dataclass, fields

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.stations import Stations
from sitewright.model import places


@dataclass(frozen=True)
class Cells:
    """Cell i is sector `sector[i]` of station `station[i]`. `eirp_dbm` includes any gain found by calibration.

    Cells at one place share a `mast`, and its shadowing. Those at one height on it share a `path` to each receiver.
    Those of a mast with one aim and channel share a `beam`: they are one sector, listed again as for another band,
    so they do not interfere, and the strongest counts at each point.
    """

    station: Ints
    sector: Ints
    mast: Ints
    path: Ints
    beam: Ints
    antenna: Ints
    azimuth_deg: Floats
    tilt_deg: Floats
    eirp_dbm: Floats
    channel: Ints

    def __len__(self) -> int:
        return len(self.station)

    def __getitem__(self, rows: Array | slice) -> "Cells":
        return Cells(*(getattr(self, f.name)[rows] for f in fields(self)))

    def distinct(self, new: int = 0) -> "Cells":
        """Without those that only repeat an earlier one. The first `new` stations stand apart from the others."""
        same = labels(self.beam, self.path, self.antenna, self.eirp_dbm, self.station < new)
        return self[np.unique(same, return_index=True)[1]]


def cells_of(problem: Radio, stations: Stations) -> Cells:
    """In the order of the stations."""
    station, sector = np.nonzero(~np.isnan(stations.sector_dbm))
    mast, antenna = masts_of(problem, stations)[station], stations.antenna[station]
    azimuth, tilt = (stations.aims[station, sector] * problem.antennas.directional(stations)[station, None]).T.copy()
    eirp_dbm, channel = stations.sector_dbm[station, sector], stations.channel[station, sector].astype(np.int64)
    if problem.correction is not None:
        eirp_dbm = eirp_dbm + problem.correction.gain_db(stations)[station]
    if problem.table is not None:
        return Cells(station, sector, mast, station, station, antenna, azimuth, tilt, eirp_dbm, channel)
    own = stations.row * 0 if problem.correction is None else problem.correction.own_paths(stations)
    path = labels(*stations.xy.T, stations.height_m, own)[station]
    beam = labels(mast, azimuth, tilt, channel, problem.antennas.directional(stations)[station])
    return Cells(station, sector, mast, path, beam, antenna, azimuth, tilt, eirp_dbm, channel)


def masts_of(problem: Radio, stations: Stations) -> Ints:
    """Where a table stands in for geometry, the places of new sites mean nothing, so each is a mast."""
    mast = places.masts(problem.scene.frame, stations.xy) if len(stations) else np.empty(0, np.int64)
    if problem.table is None:
        return labels(mast)
    return labels(np.where(stations.row >= len(problem.listed), mast, -1 - np.arange(len(mast))))


def labels(*columns: Array) -> Ints:
    """A number for each row, the same for equal rows, from 0 in the order in which they first appear."""
    order = np.lexsort(columns)
    fresh = np.arange(len(order)) == 0
    for column in columns:
        fresh[1:] |= column[order[1:]] != column[order[:-1]]
    found = np.empty(len(order), np.int64)
    found[order] = np.argsort(np.argsort(order[fresh]))[np.cumsum(fresh) - 1]
    return found
