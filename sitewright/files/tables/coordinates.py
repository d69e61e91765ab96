"""Coordinates that are not a plain pair of columns: an angle in several, or a whole position in one."""

import re
from dataclasses import replace

import numpy as np

from sitewright.arrays import Floats
from sitewright.errors import InputError
from sitewright.files.names import key, listed, mentioning, words
from sitewright.files.tables.angles import read_angles
from sitewright.files.tables.grid import Grid
from sitewright.files.tables.numerals import Numerals, read_numerals

_PARTS = {
    "minutes": "min|mins|minutes?|minuten|minutos|mn|m|mm",
    "seconds": "sec|secs|seconds?|sekunden|segundos|sc|s|ss",
}
_SIDES = {"latitude": ("n|north|nord", "s|south|sud"), "longitude": ("e|east|est", "w|west|ouest")}
_SIDE_NAME = "ns|ew|sn|we|hemi?|hemisphere|northsouth|eastwest"
_STEMS = {"latitude": "lat(itude)?", "longitude": "(lon|lng|long|longitude)"}
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_POINT = re.compile(rf"(?:SRID=(\d+);)?POINT ?(?:ZM?|M)? ?\( ?({_NUMBER}) +({_NUMBER})(?: +{_NUMBER})* ?\)", re.I)
_PAIR = re.compile(r"[(\[]? ?([-+]?\d{1,3}\.\d+)°? ?[,; ] ?([-+]?\d{1,3}\.\d+)°? ?[)\]]?")
_ANGLES = re.compile(r"(\d[^NS]{0,30}[NS]) ?[,;]? ?(\d[^EW]{0,30}[EW])")


def with_whole_angles(grid: Grid) -> Grid:
    """Minutes, seconds and hemispheres are folded into the column of degrees."""
    for axis in _SIDES:
        names = [name for name in grid.columns if _of_axis(axis, name)]
        parts = {part: next((n for n in names if _is_part(axis, part, n)), None) for part in _PARTS}
        side = next((name for name in grid.columns if _is_side(grid, axis, name)), None)
        if not (side or parts["minutes"]):
            continue
        whole = [name for name in names if name not in (*parts.values(), side) and _values(grid, name) is not None]
        if not whole:
            continue
        name = next((name for name in whole if _follows(grid, name, parts["minutes"] or side)), whole[0])
        small = _small_parts(grid, name, [part for part in parts.values() if part and parts["minutes"]])
        if small or side:
            grid = _folded(grid, axis, name, small, side)
    return grid


def position_column(grid: Grid, warnings: list[str]) -> tuple[str, Floats, str | None] | None:
    """A column of WKT points or of 'latitude, longitude', its x and y, and the CRS that it states or implies."""
    for name, column in grid.columns.items():
        form = next((form for form in (_POINT, _PAIR, _ANGLES) if form.fullmatch(grid.cell(name, 0)[:200])), None)
        if form is None:
            continue
        found = [form.fullmatch(cell[:200]) for cell in column.split("\n")]
        if None in found:
            raise InputError(f"{grid.describe(name, found.index(None))}, which is not a position like the first row's.")
        parts = np.array([match.groups() for match in found if match])
        if form is _POINT:
            return name, parts[:, 1:].astype(float), parts[0, 0] and f"EPSG:{parts[0, 0]}"
        return (
            name,
            _pairs(name, parts.astype(float), warnings) if form is _PAIR else _angles(grid, name, parts),
            "EPSG:4326",
        )
    return None


def _pairs(name: str, pairs: Floats, warnings: list[str]) -> Floats:
    if re.search("(lon|lng).*lat|^xy$", key(name)) or (np.abs(pairs[:, 0]) > 90).any():
        return pairs
    if not re.search("lat.*(lon|lng)", key(name)):
        warnings.append(
            f"Column {name!r} is read as latitude, then longitude. If it is the reverse, call it 'lon lat'."
        )
    return pairs[:, ::-1]


def _angles(grid: Grid, name: str, parts: np.ndarray) -> Floats:
    read = [read_angles("\n".join(parts[:, n]), axis) for n, axis in ((1, "x"), (0, "y"))]
    for position, cause in (fault for fault in read if isinstance(fault, tuple)):
        raise InputError(f"{grid.describe(name, position)}, {cause}.")
    return np.column_stack(read)


def _of_axis(axis: str, name: str) -> bool:
    return bool(mentioning(axis, [name]) or re.fullmatch(f"{_STEMS[axis]}({'|'.join(_PARTS.values())})", key(name)))


def _is_part(axis: str, part: str, name: str) -> bool:
    glued = re.fullmatch(f"{_STEMS[axis]}({_PARTS[part]})", key(name))
    return bool(glued) or any(re.fullmatch(_PARTS[part], word) for word in words(name))


def _is_side(grid: Grid, axis: str, name: str) -> bool:
    """By its cells, and by its name or its place right after the coordinate."""
    if not re.fullmatch(f"(?i)({'|'.join(_SIDES[axis])})", grid.cell(name, 0)):
        return False
    beside = any(_follows(grid, other, name) and _of_axis(axis, other) for other in grid.columns)
    named = re.match(_STEMS[axis], key(name)) or any(re.fullmatch(_SIDE_NAME, w) for w in [key(name), *words(name)])
    return bool(beside or named or _of_axis(axis, name))


def _follows(grid: Grid, name: str, after: str | None) -> bool:
    names = list(grid.columns)
    return after is not None and names.index(after) == names.index(name) + 1


def _values(grid: Grid, name: str) -> Floats | None:
    numerals = read_numerals(grid.columns[name])
    return numerals.fractions() if isinstance(numerals, Numerals) else None


def _small_parts(grid: Grid, degrees: str, names: list[str]) -> dict[str, Floats]:
    """None if the degrees have fractions of their own, as beside a `lat_min` that is a least latitude."""
    if not names or (np.nan_to_num(_values(grid, degrees)) % 1).any():  # type: ignore[arg-type]
        return {}
    parts = {}
    for name in names:
        numerals = read_numerals(grid.columns[name])
        if not isinstance(numerals, Numerals):
            raise InputError(f"{grid.describe(name, numerals)}, which is not a number.")
        parts[name] = values = numerals.fractions()
        if (bad := ~((values >= 0) & (values <= 60))).any():
            raise InputError(f"{grid.describe(name, int(bad.argmax()))}, but minutes and seconds must be 0 to 60.")
    return parts


def _folded(grid: Grid, axis: str, name: str, small: dict[str, Floats], side: str | None) -> Grid:
    degrees = _values(grid, name)
    assert degrees is not None
    size = np.abs(degrees) + sum(values / 60**place for place, values in enumerate(small.values(), start=1))
    negative = np.signbit(degrees)
    if side:
        negative = _negative(grid, axis, side, negative)
    cells = "\n".join("" if value != value else repr(value) for value in np.where(negative, -size, size).tolist())
    used = [*small, *([side] if side else [])]
    columns = {other: cells if other == name else text for other, text in grid.columns.items() if other not in used}
    note = f"The {axis} is read from {name!r} together with {listed(used)}."
    return replace(grid, columns=columns, typed=grid.typed | {name}, warnings=[*grid.warnings, note])


def _negative(grid: Grid, axis: str, side: str, signed: np.ndarray) -> np.ndarray:
    cells = np.array(grid.columns[side].lower().split("\n"))
    positive, negative = (np.isin(cells, spellings.split("|")) for spellings in _SIDES[axis])
    if (bad := ~(positive | negative)).any():
        raise InputError(f"{grid.describe(side, int(bad.argmax()))}, which is not a hemisphere of the {axis}.")
    if (bad := positive & signed).any():
        raise InputError(f"{grid.describe(side, int(bad.argmax()))}, but its {axis} is negative.")
    return negative
