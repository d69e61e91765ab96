"""Antenna patterns that are bare lists of numbers: Radio Mobile's .ant, and SPLAT!'s .az with its .el."""

import re

import numpy as np

from sitewright.arrays import Floats
from sitewright.errors import InputError
from sitewright.files.text import decode

_MOST_BYTES = 200_000
# SPLAT! writes a null as a field of 0.
_LEAST_FIELD = 1e-5
_FLAT_CUT = np.zeros((1, 2))


def is_pattern_list(data: bytes, filename: str | None) -> bool:
    """By its name, or else by holding 360 or 720 gains that peak at 0 dB, or a rotation above rows of fields."""
    if (filename or "").lower().endswith((".ant", ".az")):
        return True
    try:
        rows = _rows(decode(data)) if len(data) < _MOST_BYTES else []
    except InputError:
        return False
    if {len(row) for row in rows} == {1}:
        return len(rows) in (360, 720) and -3 <= max(rows)[0] <= 0
    fields = [row[1] for row in rows[1:] if len(row) == 2 and 0 <= row[0] <= 360 and 0 <= row[1] <= 1]
    return len(fields) == len(rows) - 1 > 3 and len(rows[0]) == 1


def listed_cuts(text: str, elevations: str | None = None) -> tuple[Floats, Floats]:
    """The horizontal and the vertical cut, as rows of angle and loss. The vertical angle runs downwards."""
    rows = _rows(text)
    if len(rows) > 1 and len(rows[1]) == 2:
        across = _fields(rows, ".az")
        return across, _FLAT_CUT if elevations is None else _fields(_rows(elevations), ".el")
    if len(rows) not in (360, 720) or any(len(row) != 1 for row in rows):
        raise InputError(f"A .ant file has 360 or 720 lines with one gain in dB each, but this has {len(rows)} lines.")
    loss, angle = -np.ravel(rows), np.arange(360.0)
    # The vertical cut starts at the zenith.
    down = np.column_stack([angle - 90, loss[360:]]) if len(rows) == 720 else _FLAT_CUT
    return np.column_stack([angle, loss[:360]]), down


def _fields(rows: list[list[float]], suffix: str) -> Floats:
    """The first line turns or tilts the whole pattern."""
    for number, row in enumerate(rows[1:], start=2):
        if len(row) != 2 or not 0 <= row[1] <= 1.001:
            raise InputError(f"Line {number} of the {suffix} file must be an angle and a field from 0 to 1.")
    if len(rows) < 2 or len(rows[0]) > 1 + (suffix == ".el"):
        raise InputError(
            f"A {suffix} file starts with a line that turns the pattern, and then lists angles and fields."
        )
    angle, field = np.array(rows[1:]).T
    return np.column_stack([(angle + rows[0][0]) % 360, -20 * np.log10(np.maximum(field, _LEAST_FIELD))])


def _rows(text: str) -> list[list[float]]:
    rows = []
    for number, line in enumerate(text.splitlines(), start=1):
        cells = re.split(r"\s+|,\s+|,(?=\d*\.)", line.partition(";")[0].strip(" \t\x1a"))
        if not all(re.fullmatch(r"([-+]?(\d{1,9}([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?)?", cell) for cell in cells):
            raise InputError(f"Line {number} of the antenna pattern must hold only numbers, not {line[:50]!r}.")
        rows += [[float(cell.replace(",", ".")) for cell in cells if cell]] * any(cells)
    return rows
