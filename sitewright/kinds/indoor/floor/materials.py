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


def loss_db(properties: Mapping[str, Any], default: float) -> float:
    """The feature's `loss_db`, else that of its `material`, else the default."""
    given = {name.strip().lower(): value for name, value in properties.items() if value not in (None, "")}
    if "loss_db" in given:
        return _decibels(given["loss_db"])
    if "material" not in given:
        return default
    material = "_".join(str(given["material"]).lower().replace("-", " ").split())
    if material not in MATERIALS_DB:
        raise InputError(f"{unknown('material', material, MATERIALS_DB)} For any other, give 'loss_db'.")
    return MATERIALS_DB[material]


def _decibels(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, bool) or not 0 <= number < math.inf:
        raise InputError(f"loss_db must be a number from 0 up, not {repr(value)[:50]}.")
    return number
