"""What an obstacle costs a signal, from its properties."""

import math
from collections.abc import Mapping
from typing import Any

from sitewright.errors import InputError, unknown

# Round planning figures for one interior wall near 2.4 GHz.
MATERIALS_DB = {
    "cubicle": 1.0,
    "glass": 2.0,
    "drywall": 3.0,
    "plasterboard": 3.0,
    "wood": 4.0,
    "brick": 8.0,
    "concrete": 12.0,
    "reinforced_concrete": 20.0,
    "coated_glass": 25.0,
    "metal": 26.0,
    "opaque": math.inf,
}


# From ITU-R P.2040, table 3: a material's permittivity, and the power of the frequency that its conductivity follows.
_P2040 = {
    "cubicle": (2.58, 0.78),
    "glass": (6.31, 1.3394),
    "drywall": (2.73, 0.9395),
    "plasterboard": (2.73, 0.9395),
    "wood": (1.99, 1.0718),
    "brick": (3.91, 0.16),
    "concrete": (5.24, 0.7822),
    "reinforced_concrete": (5.24, 0.7822),
}
_PLANNING_MHZ = 2400.0


def material_db(material: Any, mhz: float | None = None) -> float:
    """At another frequency, what the two faces reflect stays, and what the wall absorbs follows its conductivity."""
    name = "_".join(str(material).lower().replace("-", " ").split())
    if name not in MATERIALS_DB:
        raise InputError(f"{unknown('material', name, MATERIALS_DB)} For any other, give 'loss_db'.")
    if mhz is None or name not in _P2040:
        return MATERIALS_DB[name]
    permittivity, exponent = _P2040[name]
    reflected_db = -20 * math.log10(1 - ((permittivity**0.5 - 1) / (permittivity**0.5 + 1)) ** 2)
    return reflected_db + (MATERIALS_DB[name] - reflected_db) * (mhz / _PLANNING_MHZ) ** exponent


def loss_db(properties: Mapping[str, Any], default: float, mhz: float | None = None) -> float:
    """The feature's `loss_db`, else that of its `material`, else the default."""
    given = {name.strip().lower(): value for name, value in properties.items() if value not in (None, "")}
    if "loss_db" in given:
        return _decibels(given["loss_db"])
    return material_db(given["material"], mhz) if "material" in given else default


def _decibels(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not 0 <= number < math.inf:
        raise InputError(f"loss_db must be a number from 0 up, not {repr(value)[:50]}.")
    return number
