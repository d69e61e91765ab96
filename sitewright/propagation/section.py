"""A path seen from the side: ground, clutter, the line of sight and its Fresnel zone."""

import math

import numpy as np

from sitewright.arrays import Floats, Json
from sitewright.compiled import inner_kernel, lean_kernel
from sitewright.geo.terrain import GROUND
from sitewright.propagation.path_loss import PathLoss
from sitewright.propagation.profiles import Profile, Surface, profile_steps, room_for, sample
from sitewright.propagation.tracing import Batch, Paths, ends

_LIGHT = 299.792458


def section(path_loss: PathLoss, a: Floats, b: Floats, tx_m: float, rx_m: float) -> Json:
    """One path between two rows of `PathLoss.places`. Heights are above sea level, so the line of sight sags."""
    first, surface = np.zeros(1, np.int64), path_loss.surface
    paths = Paths(a[None], b[None], first, first, np.array([tx_m], float), np.array([rx_m], float))
    parts, clearance = path_loss.parts(paths), float(clearances(path_loss, paths, path_loss.mhz)[0])
    metres = max(float(parts.metres[0]), 1.0)
    room = room_for(surface)
    size = _fill(surface, a, b, metres, room)
    km, ground, top = (column[:size] for column in room[:3])
    share = km.astype(float) / km[-1]
    spread = share * (1 - share) * metres
    line = (1 - share) * (a[GROUND] + tx_m) + share * (b[GROUND] + rx_m)
    columns = {
        "distance_m": share * parts.metres[0],
        "ground_m": ground,
        "clutter_m": top - ground,
        "sight_m": line - spread * metres / (2000 * path_loss.medium.earth_km),
        "fresnel_m": np.sqrt(spread * _LIGHT / path_loss.mhz),
    }
    return {
        "distance_m": float(parts.metres[0]),
        "loss_db": float(parts.total_db[0]),
        **{name: float(getattr(parts, name)[0]) for name in ("free_space_db", "diffraction_db", "clutter_db")},
        "land_class": path_loss.class_names[parts.land_class[0]] if parts.land_class[0] else None,
        "line_of_sight": clearance >= 0,
        "clearance": clearance,
        "profile": {name: values.astype(float).round(3).tolist() for name, values in columns.items()},
    }


def clearances(path_loss: PathLoss, paths: Paths, mhz: float) -> Floats:
    """The least height of each line of sight over the ground and clutter, in radii of the first Fresnel zone."""
    out, surface = np.empty(len(paths)), path_loss.surface
    _clearances(surface, path_loss.batch(paths), room_for(surface), _LIGHT / mhz, path_loss.medium.earth_km, out)
    return out


@lean_kernel
def _fill(surface: Surface, a: Floats, b: Floats, metres: float, room: Profile) -> int:
    return len(sample(surface, a, b, metres, profile_steps(surface, a, b, metres), np.bool_(True), room).along)


@lean_kernel
def _clearances(surface: Surface, batch: Batch, room: Profile, wavelength: float, earth_km: float, out: Floats) -> None:
    for i in range(len(out)):
        a, b, metres = ends(batch, i)
        path = sample(surface, a, b, metres, profile_steps(surface, a, b, metres), np.bool_(True), room)
        out[i] = _least(path, a[GROUND] + batch.tx_m[i], b[GROUND] + batch.rx_m[i], earth_km) / math.sqrt(wavelength)


@inner_kernel
def _least(path: Profile, tx: float, rx: float, earth_km: float) -> float:
    km, least = path.along[-1], math.inf
    for i in range(1, len(path.along) - 1):
        before, after = path.along[i], km - path.along[i]
        height = (tx * after + rx * before) / km - 500 * before * after / earth_km - path.top[i]
        least = min(least, height / math.sqrt(1000 * before * after / km))
    return least
