"""Units of length, and the units that the names of columns state."""

import numpy as np

from sitewright.arrays import Floats
from sitewright.files.names import words

UNITS_M = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "km": 1e3, "in": 0.0254, "ft": 0.3048, "us-ft": 1200 / 3937}
DIPOLE_DBI = 2.15

_MILLIWATTS = {"mw": 1.0, "w": 1e3, "watt": 1e3, "watts": 1e3, "kw": 1e6}


def in_unit_of(role: str, column: str, values: Floats) -> Floats:
    """The values of a column such as 'Height (ft)' or 'erp_kw' in the role's own unit."""
    said = words(column)
    if role in ("z", "height_m"):
        return values * (UNITS_M["ft"] if {"ft", "feet"} & set(said) else UNITS_M["cm"] if "cm" in said else 1)
    if role == "tilt_deg":
        return -values if "downtilt" in "".join(said) else values
    if role not in ("power_mw", "power_dbm", "eirp_dbm"):
        return values
    linear = next((_MILLIWATTS[word] for word in said if word in _MILLIWATTS), None)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if role == "power_mw":
            return 10 ** (_dbm(said, values) / 10) if {"dbm", "dbw"} & set(said) else values * (linear or 1)
        dbm = _dbm(said, values) if linear is None else 10 * np.log10(np.maximum(values, 0) * linear)
    return dbm + DIPOLE_DBI * (role == "eirp_dbm" and "erp" in said)


def _dbm(said: list[str], values: Floats) -> Floats:
    return values + 30 * ("dbw" in said)
