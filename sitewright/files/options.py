"""The parameters of an upload, which a `{"file": path}` reference takes too. Each is given as text or a number."""

import math
from collections.abc import Mapping
from typing import Any

from sitewright.errors import InputError, unknown

SETTINGS_HELP = {
    "z": "heights above sea level",
    "height_m": "heights above the ground",
    "power_mw": "powers in milliwatts",
    "power_dbm": "powers into the antenna",
    "eirp_dbm": "radiated powers",
    "azimuth_deg": "azimuths, clockwise from north",
    "tilt_deg": "tilts, up positive",
    "downtilt_deg": "tilts, down positive",
    "channel": "channel numbers",
    "antenna": "names among the scenario's 'antennas'",
    "sectors": "lists of sectors, as an export writes them",
    "locked": "marks on the rows that 'retune' must leave alone",
    "capacity": "weights that sites can carry",
    "redundancy": "numbers of masts that must reach each point",
}
EXTRA_ROLES = tuple(SETTINGS_HELP)
TEXT_ROLES = ("id", "antenna", "sectors", "locked")
ROLES = ("x", "y", "weight", "id", "cost", *EXTRA_ROLES)

READ_OPTIONS_HELP = {
    "crs": "The CRS of the coordinates, such as EPSG:4326, or 'none' for flat metres. It overrules what the file says.",
    "x": "The column of longitudes or eastings.",
    "y": "The column of latitudes or northings.",
    "weight": "The column of weights, or 'none' to count each point once.",
    "id": "The column of ids, or 'none' to number the points from 0.",
    "cost": "The column of site costs, or 'none' for a cost of 1 each.",
    **{role: f"The column of {meaning}, or 'none'." for role, meaning in SETTINGS_HELP.items()},
    "name": "A label for the dataset. An SRTM tile takes its place on the earth from it, as in N44W072.",
    "cell_m": "Metres a pixel of a floor plan image.",
    "unit": "The unit of a DXF drawing, such as mm or in. It overrules what the file says.",
    "decimal": "The decimal mark, '.' or ',', where a number such as 1,234 could have either.",
    "delimiter": "The character between the cells of a text table, or 'tab' or 'space'.",
    "encoding": "The encoding of a text file that is not Unicode, such as cp1252.",
    "header": "The row that names the columns, from 1, or 0 if there is none.",
    "sheet": "The sheet of a workbook, by name.",
    "layer": "The layer of a GeoPackage, KML or GPX file, or the file in a zip archive, by name.",
}
READ_OPTIONS = tuple(READ_OPTIONS_HELP)

Options = Mapping[str, Any]


def checked(options: Options) -> dict[str, Any]:
    """The options that were given: `cell_m` and `header` as numbers, and the others as text."""
    given = {name: value for name, value in options.items() if value is not None and value != ""}
    for name in given.keys() - READ_OPTIONS:
        raise InputError(unknown("parameter", name, READ_OPTIONS))
    return {name: _number(name, v) if name in ("cell_m", "header") else str(v) for name, v in given.items()}


def _number(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if name == "header" and number >= 0 and number.is_integer():
        return int(number)
    if name == "cell_m" and 0 < number < math.inf:
        return number
    wanted = "a row number" if name == "header" else "a positive number"
    raise InputError(f"{name!r} must be {wanted}, not {str(value)[:50]!r}.")
