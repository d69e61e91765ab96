"""The Irregular Terrain Model (Longley-Rice), point to point.

Equations have their numbers in G. Hufford, "The ITS Irregular Terrain Model, version 1.2.2: The Algorithm". Where
NTIA's reference program rounds a constant otherwise, its value is taken. Lengths are in metres, and angles in radians.
"""

import cmath
import math
from typing import NamedTuple

from sitewright.arrays import Floats
from sitewright.compiled import lean_kernel
from sitewright.propagation.itm.geometry import analyse
from sitewright.propagation.itm.reference import reference_db
from sitewright.propagation.itm.variability import Quantile, quantile_db

# Relative permittivity, and conductivity in siemens a metre.
GROUNDS = {
    "average": (15.0, 0.005),
    "poor": (4.0, 0.001),
    "good": (25.0, 0.02),
    "fresh_water": (81.0, 0.01),
    "sea_water": (81.0, 5.0),
}


class Itm(NamedTuple):
    """`refractivity` is N0, at sea level, and `impedance` the ground's."""

    mhz: float
    refractivity: float
    impedance: complex
    quantile: Quantile


def surface_impedance(mhz: float, permittivity: float, conductivity: float, *, vertical: bool) -> complex:
    """Equations 1.4 and 1.5."""
    relative = complex(permittivity, 18_000 * conductivity / mhz)
    return cmath.sqrt(relative - 1) / (relative if vertical else 1)


@lean_kernel
def itm_loss(model: Itm, ground: Floats, metres: float, tx_m: float, rx_m: float, room: Floats) -> float:
    """The basic transmission loss over `ground`, which has equal steps. `room` is ROOM float32 to work in."""
    path = analyse(ground, metres, tx_m, rx_m, model.refractivity, room)
    k = model.mhz / 47.7
    attenuation = quantile_db(model.quantile, path, k, reference_db(path, k, model.impedance))
    return 32.45 + 20 * math.log10(model.mhz * metres / 1000) + attenuation
