"""Stations that transmit, and receivers: the two ends of a path."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.geo.reach import Reach
from sitewright.geo.terrain import GROUND, Terrain

_THIN_M = 2_000.0


@dataclass(frozen=True)
class Stations:
    """`row` counts through the scene's candidates and then its existing sites; it is -1 for any other site.

    `aims[station, sector]` is an azimuth and a tilt in degrees, or NaN for a sector that the station lacks.
    """

    xy: Floats
    places: Floats
    height_m: Floats
    eirp_dbm: Floats
    row: Ints
    aims: Floats

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array | slice) -> "Stations":
        return Stations(*(getattr(self, f.name)[rows] for f in fields(self)))

    def __add__(self, other: "Stations") -> "Stations":
        sectors = max(self.aims.shape[1], other.aims.shape[1])
        plain = (np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)[:-1])
        aims = np.concatenate([padded(self.aims, sectors), padded(other.aims, sectors)])
        return Stations(*(*plain, aims))

    @property
    def altitude(self) -> Floats:
        return self.places[:, GROUND] + self.height_m


@dataclass(frozen=True, eq=False)
class Receivers:
    """`row` is each one's place in the demand. `range_m` is about how far they will be searched for."""

    terrain: Terrain
    xy: Floats
    height_m: Floats
    row: Ints
    range_m: float

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array | slice) -> "Receivers":
        return Receivers(self.terrain, self.xy[rows], self.height_m[rows], self.row[rows], self.range_m)

    @cached_property
    def places(self) -> Floats:
        return self.terrain.places(self.xy)

    @cached_property
    def altitude(self) -> Floats:
        return self.places[:, GROUND] + self.height_m

    @cached_property
    def reach(self) -> Reach:
        # Thin strips list neighbours together, whose profiles then share the processor's cache.
        return Reach(self.terrain.frame, self.xy, min(self.range_m, _THIN_M))


def evenly(azimuth_deg: Floats, tilt_deg: Floats, sectors: int) -> Floats:
    """Aims that start at each azimuth and share the circle."""
    azimuths = (azimuth_deg[:, None] + np.arange(sectors) * 360 / sectors) % 360
    return np.stack([azimuths, np.broadcast_to(tilt_deg[:, None], azimuths.shape)], axis=2)


def padded(aims: Floats, sectors: int) -> Floats:
    return np.concatenate([aims, np.full((len(aims), sectors - aims.shape[1], 2), np.nan)], axis=1)
