"""Free space plus median delta-Bullington diffraction: Lbd50 of ITU-R P.1812, equation 42.

Units are the Recommendation's: distances in km, heights in m, frequency in GHz. A profile runs from the
transmitter to the receiver, both included. Its arrays are float32, which is twice as fast and good to 0.01 dB.
"""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats
from sitewright.compiled import inner_kernel, lean_kernel
from sitewright.propagation.numerics import larger

EARTH_KM = 6371.0
_CLEAR = -0.78


class Medium(NamedTuple):
    """`earth_km` is the effective radius, and `sea` the share of the path that is over water."""

    ghz: float
    earth_km: float
    vertical: bool
    sea: float = 0.0


def effective_radius_km(delta_n: float) -> float:
    """Equations 6 and 7a, for a refractivity that falls by `delta_n` N-units in the lowest kilometre."""
    return EARTH_KM * 157 / (157 - delta_n)


@lean_kernel
def median_loss(medium: Medium, along: Floats, ground: Floats, surface: Floats, tx_m: float, rx_m: float) -> float:
    """Lbfs + Ld50. `surface` is the ground with its clutter, and the antennas stand `tx_m` and `rx_m` above ground."""
    tx, rx = ground[0] + tx_m, ground[-1] + rx_m
    bases = diffraction_bases(along, ground, tx, rx, fitted_ends(along, ground))
    return free_space_db(medium, along[-1], tx, rx) + diffraction_db(medium, along, surface, tx, rx, bases)


@lean_kernel
def bullington_loss(medium: Medium, along: Floats, surface: Floats, tx: float, rx: float) -> float:
    """Lbfs + Lbulla, for antennas at `tx` and `rx` above sea level.

    Leaving points out of a profile can only lower it, so a few of them bound `median_loss` from below.
    """
    return free_space_db(medium, along[-1], tx, rx) + _bullington_db(medium, along, surface, 1.0, tx, rx)


@inner_kernel
def blocking_slopes(medium: Medium, km: float, most_db: float) -> float:
    """If the product of a path's two slopes in `_bullington_db` passes this, its `bullington_loss` passes `most_db`.

    From 18 dB on, the edge's loss is over 6.9 + 20 log(2 (nu - 0.1)), and the last term has 95 % of its weight.
    """
    beyond_db = most_db - 92.4 - 0.95 * (10 + 0.02 * km) - 6.9
    nu = 0.1 + max(math.exp(beyond_db * math.log(10) / 20) / (medium.ghz * km), 3.6) / 2
    return nu * nu * 0.2998 / (0.002 * km * medium.ghz)


@inner_kernel
def free_space_db(medium: Medium, km: float, tx: float, rx: float) -> float:
    """Equation 8."""
    return 92.4 + 10 * math.log10(medium.ghz**2 * max(km**2 + ((tx - rx) / 1000) ** 2, 1e-6))


@inner_kernel
def diffraction_db(
    medium: Medium, along: Floats, surface: Floats, tx: float, rx: float, bases: tuple[float, float]
) -> float:
    """Equation 39: Lbulla + max(Ldsph - Lbulls, 0)."""
    loss, tx_m, rx_m = _bullington_db(medium, along, surface, 1.0, tx, rx), tx - bases[0], rx - bases[1]
    spherical = _spherical_db(medium, along[-1], tx_m, rx_m) if len(along) > 2 else 0.0
    if spherical <= 0:
        return loss
    return loss + max(spherical - _bullington_db(medium, along, surface, 0.0, tx_m, rx_m), 0.0)


@inner_kernel
def _bullington_db(medium: Medium, along: Floats, heights: Floats, relief: float, tx: float, rx: float) -> float:
    """Equations 12 to 21. With the slopes a and b taken from the direct ray, 18 and 19 give nu^2 = 0.002 d a b / l."""
    km = along[-1]
    _, from_tx, from_rx, intrusion = _obstruction(along, heights, relief, tx, rx, 500 / medium.earth_km)
    scale = 0.002 * km * medium.ghz / 0.2998
    nu = math.sqrt(scale * from_tx * from_rx) if from_tx > 0 else -math.sqrt(-scale * min(intrusion, 0.0))
    if not nu > _CLEAR:
        return 0.0
    edge = 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return edge + (1 - math.exp(-edge / 6)) * (10 + 0.02 * km)


@inner_kernel
def _obstruction(
    along: Floats, heights: Floats, relief: float, tx: float, rx: float, bulge: float
) -> tuple[float, float, float, float]:
    """With h the height of an inner point above the direct ray, the largest h, h/d1, h/d2 and h|h|/(d1 d2)."""
    km, scale, start, curve = along[-1], np.float32(relief), np.float32(tx), np.float32(bulge)
    slope = np.float32((rx - tx) / km)
    highest = from_tx = from_rx = intrusion = np.float32(-1e30)
    for i in range(len(along) - 2):
        before, after = along[i + 1], km - along[i + 1]
        height = scale * heights[i + 1] - start + before * (curve * after - slope)
        scaled = height / (before * after)
        highest, intrusion = larger(highest, height), larger(intrusion, scaled * abs(height))
        from_tx, from_rx = larger(from_tx, scaled * after), larger(from_rx, scaled * before)
    return float(highest), float(from_tx), float(from_rx), float(intrusion)


@inner_kernel
def fitted_ends(along: Floats, ground: Floats) -> tuple[float, float]:
    """hst and hsr, equations 83 to 86: the ends of the least-squares line through the ground."""
    km, area, moment = along[-1], np.float32(0), np.float32(0)
    for i in range(len(along) - 1):
        near, far = along[i], along[i + 1]
        both = ground[i] + ground[i + 1]
        area += (far - near) * both
        moment += (far - near) * (both * (near + far) + ground[i] * near + ground[i + 1] * far)
    return (2 * area * km - moment) / km**2, (moment - area * km) / km**2


@inner_kernel
def diffraction_bases(
    along: Floats, ground: Floats, tx: float, rx: float, fitted: tuple[float, float]
) -> tuple[float, float]:
    """hstd and hsrd, equations 87 to 89: the fitted ends, lowered under any obstruction."""
    start, end = fitted
    highest, from_tx, from_rx, _ = _obstruction(along, ground, 1.0, tx, rx, 0.0)
    if highest > 0:
        start -= highest * from_tx / (from_tx + from_rx)
        end -= highest * from_rx / (from_tx + from_rx)
    return min(start, ground[0]), min(end, ground[-1])


@inner_kernel
def _spherical_db(medium: Medium, km: float, tx: float, rx: float) -> float:
    """Equations 22 to 27, for antennas `tx` and `rx` above a smooth earth."""
    radius, roots = medium.earth_km, math.sqrt(tx) + math.sqrt(rx)
    if km >= math.sqrt(0.002 * radius) * roots:
        return _first_term_db(medium, radius, km, tx, rx)
    c, m = (tx - rx) / (tx + rx), 250 * km**2 / (radius * (tx + rx))
    angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    before = km / 2 * (1 + 2 * math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + angle) / 3))
    after = km - before
    clearance = ((tx - 500 * before**2 / radius) * after + (rx - 500 * after**2 / radius) * before) / km
    needed = 17.456 * math.sqrt(max(before * after, 0.0) * 0.2998 / medium.ghz / km)
    if clearance >= needed:
        return 0.0
    return (1 - clearance / needed) * max(_first_term_db(medium, 500 * (km / roots) ** 2, km, tx, rx), 0.0)


@inner_kernel
def _first_term_db(medium: Medium, radius: float, km: float, tx: float, rx: float) -> float:
    """Equation 28: land and sea, each with its permittivity and conductivity."""
    land = _over_db(medium, 22.0, 0.003, radius, km, tx, rx)
    return land + medium.sea * (_over_db(medium, 80.0, 5.0, radius, km, tx, rx) - land) if medium.sea else land


@inner_kernel
def _over_db(medium: Medium, epsilon: float, sigma: float, radius: float, km: float, tx: float, rx: float) -> float:
    """Equations 29 to 36."""
    conduction, root = (18 * sigma / medium.ghz) ** 2, (radius * medium.ghz) ** (1 / 3)
    k = 0.036 / root / math.sqrt(math.sqrt((epsilon - 1) ** 2 + conduction))
    if medium.vertical:
        k *= math.sqrt(epsilon**2 + conduction)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * root / radius * km
    spread = 11 + 10 * math.log10(x) - 17.6 * x if x >= 1.6 else -20 * math.log10(x) - 5.6488 * x**1.425
    per_metre, least = 0.9575 * beta**2 * medium.ghz / root, 2 + 20 * math.log10(k)
    return -spread - max(_height_gain_db(per_metre * tx), least) - max(_height_gain_db(per_metre * rx), least)


@inner_kernel
def _height_gain_db(b: float) -> float:
    return 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8 if b > 2 else 20 * math.log10(b + 0.1 * b**3)
