"""Compiled loops over many paths, one for each model that follows the terrain's profile."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.compiled import inner_kernel, lean_kernel
from sitewright.geo.paths import ground_distance
from sitewright.geo.terrain import NORTH_Z
from sitewright.propagation.diffraction import Medium, bullington_loss, median_loss
from sitewright.propagation.itm import Itm, itm_loss
from sitewright.propagation.p1812 import COAST, INLAND, P1812, SEA, Zones, at_height, p1812_loss, zones_of
from sitewright.propagation.profiles import Profile, Surface, profile_steps, sample

_STRIDE = 16
_ROUNDING_DB = 0.05
# A finer profile seldom adds more than this, so with more to spare the whole one is taken at once.
_HOPEFUL_DB = 10.0
# Water up to this height is the sea. P.1812's coast is the land below 100 m and within 50 km of it.
_SEA_M, _COAST_M, _COAST_KM = 2.0, 100.0, 50.0
_FLAT_LATITUDE = 45.0


@dataclass(frozen=True, eq=False)
class Paths:
    """Path i runs from `tx_m[i]` above `masts[mast[i]]` to `rx_m[i]` above `points[point[i]]`, which are places."""

    masts: Floats
    points: Floats
    mast: Ints
    point: Ints
    tx_m: Floats
    rx_m: Floats

    def __len__(self) -> int:
        return len(self.mast)

    def __getitem__(self, rows: Array | slice) -> "Paths":
        return Paths(self.masts, self.points, self.mast[rows], self.point[rows], self.tx_m[rows], self.rx_m[rows])


class Batch(NamedTuple):
    """Paths as the kernels take them, in one layout, with their lengths."""

    masts: Floats
    points: Floats
    mast: Ints
    point: Ints
    tx_m: Floats
    rx_m: Floats
    metres: Floats


def batch_of(paths: Paths, curvature: float) -> Batch:
    masts, points, tx_m, rx_m = (
        np.require(a, float, ["C", "W"]) for a in (paths.masts, paths.points, paths.tx_m, paths.rx_m)
    )
    mast, point = (np.require(rows, np.int64, ["C", "W"]) for rows in (paths.mast, paths.point))
    batch = Batch(masts, points, mast, point, tx_m, rx_m, np.empty(len(paths)))
    _measure(batch, curvature)
    return batch


@lean_kernel
def _measure(batch: Batch, curvature: float) -> None:
    for i in range(len(batch.mast)):
        batch.metres[i] = ground_distance(batch.masts[batch.mast[i]], batch.points[batch.point[i]], curvature)


@inner_kernel
def ends(batch: Batch, i: int) -> tuple[Floats, Floats, float]:
    """The two places of a path, and its length, from 1 m on."""
    return batch.masts[batch.mast[i]], batch.points[batch.point[i]], max(batch.metres[i], 1.0)


@lean_kernel
def terrain_losses(medium: Medium, surface: Surface, batch: Batch, room: Profile, most_db: Floats, out: Floats) -> None:
    """Most long paths are blocked, and a sixteenth or a quarter of the profile proves it. A loss that is proved to
    pass `most_db` is not worked out further, and comes back as infinity."""
    for i in range(len(out)):
        a, b, metres = ends(batch, i)
        steps, stride = profile_steps(surface, a, b, metres), 1
        if steps > 4 * _STRIDE:
            # A multiple of the stride, so that the coarse profiles are parts of the whole one.
            steps, stride = steps + -steps % _STRIDE, _STRIDE if most_db[i] < np.inf else 1
        while True:
            along, ground, top, _ = sample(surface, a, b, metres, steps // stride, np.bool_(True), room)
            if stride == 1:
                out[i] = median_loss(medium, along, ground, top, batch.tx_m[i], batch.rx_m[i])
                break
            floor = bullington_loss(medium, along, top, ground[0] + batch.tx_m[i], ground[-1] + batch.rx_m[i])
            if floor > most_db[i] + _ROUNDING_DB:
                out[i] = np.inf
                break
            stride = stride // 4 if floor > most_db[i] - _HOPEFUL_DB else 1


@lean_kernel
def p1812_losses(model: P1812, surface: Surface, batch: Batch, room: Profile, water: Bools, out: Floats) -> None:
    """`water` marks the classes of land cover that may be sea."""
    for i in range(len(out)):
        a, b, metres = ends(batch, i)
        path = sample(surface, a, b, metres, profile_steps(surface, a, b, metres), np.bool_(True), room)
        zones = _zones(path, water) if len(water) > 1 else Zones(0.0, metres / 1000, metres / 1000, np.inf, np.inf)
        # North leans along the earth's axis by the cosine of the latitude, and not at all on a flat plane.
        lat = math.degrees(math.acos(a[NORTH_Z]) + math.acos(b[NORTH_Z])) / 2 if a[NORTH_Z] else _FLAT_LATITUDE
        here = at_height(model, path.ground[-1] + batch.rx_m[i] - path.top[-1])
        out[i] = p1812_loss(here, path.along, path.ground, path.top, batch.tx_m[i], batch.rx_m[i], zones, lat)


@inner_kernel
def _zones(path: Profile, water: Bools) -> Zones:
    """It overwrites the classes."""
    along, ground, _, zone = path
    sea_km = -np.inf
    for i in range(len(zone)):
        if water[zone[i]] and ground[i] <= _SEA_M:
            zone[i], sea_km = SEA, along[i]
        else:
            zone[i] = COAST if ground[i] < _COAST_M and along[i] - sea_km <= _COAST_KM else INLAND
    if sea_km < 0:
        return Zones(0.0, np.float64(along[-1]), np.float64(along[-1]), np.inf, np.inf)
    sea_km = np.inf
    for i in range(len(zone) - 1, -1, -1):
        if zone[i] == SEA:
            sea_km = along[i]
        elif ground[i] < _COAST_M and sea_km - along[i] <= _COAST_KM:
            zone[i] = COAST
    return zones_of(along, zone)


@lean_kernel
def itm_losses(model: Itm, surface: Surface, batch: Batch, room: Profile, spare: Floats, out: Floats) -> None:
    """ITM knows no clutter, so it takes the clutter's top for the ground between the two ends."""
    for i in range(len(out)):
        a, b, metres = ends(batch, i)
        _, ground, top, _ = sample(surface, a, b, metres, profile_steps(surface, a, b, metres), np.bool_(False), room)
        top[0], top[-1] = ground[0], ground[-1]
        out[i] = itm_loss(model, top, metres, batch.tx_m[i], batch.rx_m[i], spare)
