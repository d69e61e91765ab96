"""ITM's quantiles of attenuation over time, locations and situations (section 5)."""

import math
from typing import NamedTuple

from sitewright.compiled import inner_kernel
from sitewright.propagation.itm.geometry import Path, seen_share
from sitewright.propagation.numerics import deviate

Curve = tuple[float, float, float, float, float]
Factor = tuple[float, float, float]

# NTIA's `mdvar` is one of these, plus 10 to leave out locations' variability and 20 to leave out situations'.
SINGLE_MESSAGE, ACCIDENTAL, MOBILE, BROADCAST = range(4)
MODES = [tens + mode for tens in (0, 10, 20, 30) for mode in range(4)]


class Climate(NamedTuple):
    """Curves in the effective distance for the median's shift, and for the deviations of fades and of enhancements,
    each with a factor in the frequency. Past the deviate `ducting_z`, enhancements grow `ducting` times as fast."""

    median: Curve
    fade: Curve
    enhancement: Curve
    ducting_z: float
    ducting: float
    fade_factor: Factor = (1.0, 0.0, 0.0)
    enhancement_factor: Factor = (1.0, 0.0, 0.0)


# In NTIA's order. The curves are NTIA's fits to the figures of Technical Note 101, with distances in km.
CLIMATES = {
    "equatorial": Climate(
        (-9.67, 12.7, 144.9, 190.3, 133.8), (2.13, 159.5, 762.2, 123.6, 94.5), (2.11, 102.3, 636.9, 134.8, 95.6),
        1.282, 1.224,
    ),
    "continental_subtropical": Climate(
        (-0.62, 9.19, 228.9, 205.2, 143.6), (2.66, 7.67, 100.4, 172.5, 136.4), (6.87, 15.53, 138.7, 143.7, 98.6),
        2.161, 0.801, enhancement_factor=(0.93, 0.31, 2.0),
    ),
    "maritime_subtropical": Climate(
        (1.26, 15.5, 262.6, 185.2, 99.8), (6.11, 6.65, 138.2, 242.2, 178.6), (10.08, 9.6, 165.3, 225.7, 129.7),
        1.282, 1.38,
    ),
    "desert": Climate(
        (-9.21, 9.05, 84.1, 101.1, 98.6), (1.98, 13.11, 139.1, 132.7, 193.5), (3.68, 159.3, 464.4, 93.1, 94.2),
        math.inf, 1.0, enhancement_factor=(0.93, 0.19, 1.79),
    ),
    "continental_temperate": Climate(
        (-0.62, 9.19, 228.9, 205.2, 143.6), (2.68, 7.16, 93.7, 186.8, 133.5), (4.75, 8.12, 93.2, 135.9, 113.4),
        1.282, 1.224, (0.92, 0.25, 1.77), (0.93, 0.31, 2.0),
    ),
    "maritime_temperate_over_land": Climate(
        (-0.39, 2.86, 141.7, 315.9, 167.4), (6.86, 10.38, 187.8, 169.6, 108.9), (8.58, 13.97, 216.0, 152.0, 122.7),
        1.282, 1.518,
    ),
    "maritime_temperate_over_sea": Climate(
        (3.15, 857.9, 2222.0, 164.8, 116.3), (8.51, 169.8, 609.8, 119.9, 106.6), (8.43, 8.19, 136.2, 188.5, 122.9),
        1.282, 1.518,
    ),
}  # fmt: skip


class Quantile(NamedTuple):
    """The shares of time, locations and situations in which the loss is not exceeded."""

    climate: Climate
    mode: int
    time: float
    location: float
    situation: float


@inner_kernel
def quantile_db(quantile: Quantile, path: Path, k: float, reference: float) -> float:
    """Equations 5.1 to 5.5."""
    roots = math.sqrt(path.tx.effective) + math.sqrt(path.rx.effective)
    reach = math.sqrt(2 * 9e6) * roots + (575.7e12 / k) ** (1 / 3)
    km = 130 * path.length / reach if path.length < reach else 130 + (path.length - reach) / 1000
    a = reference - _curve(quantile.climate.median, km)
    if not quantile.time == quantile.location == quantile.situation == 0.5:
        a -= _deviation_db(quantile, km, k, k * path.irregularity * seen_share(path.length))
    return a if a >= 0 else a * (29 - a) / (29 - 10 * a)


@inner_kernel
def _deviation_db(quantile: Quantile, km: float, k: float, roughness: float) -> float:
    """Equations 5.9 to 5.11. A mode that does not tell two kinds of variability apart adds their variances."""
    mode, z_s = quantile.mode % 10, deviate(quantile.situation)
    z_t = z_s if mode == SINGLE_MESSAGE else deviate(quantile.time)
    z_l = deviate(quantile.location) if mode == BROADCAST else z_t if mode == MOBILE else z_s
    time = _time_db(quantile.climate, km, k, z_t)
    location = 0.0 if quantile.mode // 10 % 2 else 10 * roughness / (roughness + 13)
    situation = 0.0 if quantile.mode >= 20 else 5 + 3 * math.exp(-km / 100)
    variance = situation**2 + (time * z_t) ** 2 / (7.8 + z_s**2) + (location * z_l) ** 2 / (24 + z_s**2)
    if mode == SINGLE_MESSAGE:
        return math.sqrt(variance + time**2 + location**2) * z_s
    if mode == ACCIDENTAL:
        return time * z_t + math.sqrt(variance + location**2) * z_s
    own = math.sqrt(time**2 + location**2) * z_t if mode == MOBILE else time * z_t + location * z_l
    return own + math.sqrt(variance) * z_s


@inner_kernel
def _time_db(climate: Climate, km: float, k: float, z: float) -> float:
    """Equations 5.6 to 5.8: the deviation in time, for each unit of the deviate `z`."""
    a, b, c = climate.fade_factor if z < 0 else climate.enhancement_factor
    sigma = _curve(climate.fade if z < 0 else climate.enhancement, km) * (a + b / (1 + (c * math.log(0.133 * k)) ** 2))
    return (
        sigma if z <= climate.ducting_z else sigma * (climate.ducting + (1 - climate.ducting) * climate.ducting_z / z)
    )


@inner_kernel
def _curve(curve: Curve, km: float) -> float:
    far, peak, rise_km, peak_km, width_km = curve
    return (far + peak / (1 + ((km - peak_km) / width_km) ** 2)) * km**2 / (km**2 + rise_km**2)
