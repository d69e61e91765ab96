"""Stations that transmit, and receivers: the two ends of a path."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.geo.reach import Reach
from sitewright.geo.terrain import GROUND
from sitewright.propagation.path_loss import PathLoss

_THIN_M = 2_000.0
_BY_SECTOR = ("aims", "sector_dbm", "channel")


@dataclass(frozen=True)
class Stations:
    """`row` counts through the scene's candidates and then its existing sites; it is -1 for any other site.

    `antenna` is a row of `Antennas.patterns`. No solver may change the sectors of a station that is `locked`.
    `aims[station, sector]` is an azimuth and a tilt in degrees, beside that sector's EIRP and channel. All are NaN
    for a sector that the station lacks. An omni has one sector.
    """

    xy: Floats
    places: Floats
    height_m: Floats
    row: Ints
    antenna: Ints
    locked: Bools
    aims: Floats
    sector_dbm: Floats
    channel: Floats

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array | slice) -> "Stations":
        return Stations(*(getattr(self, f.name)[rows] for f in fields(self)))

    def __add__(self, other: "Stations") -> "Stations":
        both = self.padded(other.aims.shape[1]), other.padded(self.aims.shape[1])
        return Stations(*(np.concatenate([getattr(one, f.name) for one in both]) for f in fields(self)))

    @cached_property
    def eirp_dbm(self) -> Floats:
        """That of the strongest sector."""
        return np.fmax.reduce(self.sector_dbm, axis=1)

    @cached_property
    def altitude(self) -> Floats:
        return self.places[:, GROUND] + self.height_m

    def padded(self, sectors: int) -> "Stations":
        """A copy with room for at least so many sectors."""
        more = max(sectors - self.aims.shape[1], 0)
        columns = {name: getattr(self, name) for name in _BY_SECTOR}
        blank = {name: np.full((len(self), more, *old.shape[2:]), np.nan) for name, old in columns.items()}
        return replace(self, **{name: np.concatenate([old, blank[name]], axis=1) for name, old in columns.items()})


@dataclass(frozen=True, eq=False)
class Receivers:
    """`row` is each one's place in the demand, or -1. `range_m` is about how far they will be searched for.

    `demand` is a hash of the whole demand's places and heights, and how many there are.
    """

    path_loss: PathLoss
    xy: Floats
    height_m: Floats
    row: Ints
    range_m: float
    demand: tuple[bytes, int]

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array | slice) -> "Receivers":
        return replace(self, xy=self.xy[rows], height_m=self.height_m[rows], row=self.row[rows])

    @cached_property
    def places(self) -> Floats:
        return self.path_loss.places(self.xy)

    @cached_property
    def altitude(self) -> Floats:
        return self.places[:, GROUND] + self.height_m

    @cached_property
    def reach(self) -> Reach:
        # Thin strips list neighbours together, whose profiles then share the processor's cache.
        return Reach(self.path_loss.terrain.frame, self.xy, min(self.range_m, _THIN_M))


def plain_stations(path_loss: PathLoss, xy: Floats, height_m: Floats, eirp_dbm: Floats, sectors: int) -> Stations:
    """With the scenario's antenna, level and from north on, on channel 1."""
    zeros, ones = np.zeros(len(xy), np.int64), np.ones((len(xy), sectors))
    settings = evenly(zeros, zeros, sectors), eirp_dbm[:, None] * ones, ones
    return Stations(xy, path_loss.places(xy), height_m, zeros - 1, zeros, zeros > 0, *settings)


def evenly(azimuth_deg: Array, tilt_deg: Array, sectors: int) -> Floats:
    """Aims that start at each azimuth and share the circle."""
    azimuths = (azimuth_deg[:, None] + np.arange(sectors) * 360 / sectors) % 360
    return np.stack([azimuths, np.broadcast_to(tilt_deg[:, None], azimuths.shape)], axis=2)
