"""Compiled loops over many paths, one for each model that follows the terrain's profile."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.geo.paths import bend, ground_distance, height_at
from sitewright.geo.terrain import GROUND, NORTH_Z
from sitewright.propagation.diffraction import Medium, blocking_slopes, bullington_loss, median_loss
from sitewright.propagation.itm import Itm, itm_loss
from sitewright.propagation.numerics import larger
from sitewright.propagation.p1812 import COAST, INLAND, P1812, SEA, Zones, at_height, p1812_loss, zones_of
from sitewright.propagation.profiles import Profile, Surface, profile_steps, sample

_STRIDE = 16
_ROUNDING_DB, _ROUNDING_M = 0.05, 0.05
# Steps from each end, the likeliest first.
_WITNESSES = (8, 32, 3, 16, 64, 1, 128, 5, 22, 45, 11, 90, 2, 200)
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
    """Most long paths are blocked, and a few points near the ends or a quarter of the profile prove it. A loss that is
    proved to pass `most_db` is not worked out further, and comes back as infinity."""
    for i in range(len(out)):
        a, b, metres = ends(batch, i)
        steps, tx, rx = profile_steps(surface, a, b, metres), a[GROUND] + batch.tx_m[i], b[GROUND] + batch.rx_m[i]
        # A multiple of the stride, so that the coarse profile is part of the whole one.
        long, limit_db, out[i] = steps > 4 * _STRIDE, most_db[i] + _ROUNDING_DB, np.inf
        steps += -steps % _STRIDE * long
        if limit_db < np.inf and _blocked(medium, surface, a, b, metres / 1000, steps, tx, rx, limit_db):
            continue
        for stride in 4, 1:
            if stride == 1 or (long and limit_db < np.inf):
                along, ground, top, _ = sample(surface, a, b, metres, steps // stride, np.bool_(True), room)
                if stride == 1:
                    out[i] = median_loss(medium, along, ground, top, batch.tx_m[i], batch.rx_m[i])
                elif bullington_loss(medium, along, top, tx, rx) > limit_db:
                    break


@inlined
def _blocked(
    medium: Medium, surface: Surface, a: Floats, b: Floats, km: float, steps: int, tx: float, rx: float, most_db: float
) -> bool:
    """By the bare ground at some of the profile's points. Those near an end give the steepest slopes."""
    enough, bent, bulge = blocking_slopes(medium, km, most_db) * km * km, bend(a, b), 500 * km * km / medium.earth_km
    from_tx, from_rx, step = 0.0, 0.0, 1 / steps
    for near in _WITNESSES:
        if 2 * near > steps:
            continue
        share = near * step
        lift, close, far = bulge * share * (1 - share) - _ROUNDING_M, 1 / share, 1 / (1 - share)
        first = height_at(surface.heights, a, b, bent, share) + lift - tx - share * (rx - tx)
        last = height_at(surface.heights, a, b, bent, 1 - share) + lift - rx + share * (rx - tx)
        from_tx = larger(from_tx, larger(first * close, last * far))
        from_rx = larger(from_rx, larger(last * close, first * far))
        if from_tx * from_rx > enough:
            return True
    return False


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
