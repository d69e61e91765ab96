"""Tables written inline in a scenario, as a list of rows."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sitewright.arrays import Array
from sitewright.errors import InputError
from sitewright.files.tables.numerals import is_finite
from sitewright.files.tables.table import LONGEST_ID, spell
from sitewright.limits import check_limit

ID_COLUMNS = ("id", "site", "demand")


def read_rows(
    rows: Any, names: Sequence[str] | None, usual: Sequence[str], required: Sequence[str], pointer: str
) -> dict[str, Array]:
    """Columns by name. Without `names`, rows hold the `usual` columns, of which the last may be left out."""
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not isinstance(rows, list | tuple):
        raise InputError(f"Must be a list of rows such as [{', '.join(names or usual)}].", pointer)
    check_limit("points", len(rows), pointer)
    if names is None:
        first = len(rows[0]) if rows and isinstance(rows[0], list | tuple) else 0
        names = usual[: max(first, len(required))]
    if len(set(names)) < len(names) or not set(required) <= set(names):
        raise InputError(f"Must name {' and '.join(required)}, and no column twice.", "/columns")
    for number, row in enumerate(rows):
        if not isinstance(row, list | tuple) or len(row) != len(names):
            raise InputError(f"Must be a list of {len(names)} values: {', '.join(names)}.", f"{pointer}/{number}")
    return {name: _column([row[i] for row in rows], name, i, pointer) for i, name in enumerate(names)}


def _column(cells: list[Any], name: str, position: int, pointer: str) -> Array:
    valid: Callable[[Any], bool] = _is_id if name in ID_COLUMNS else is_finite
    wanted = "a number or a short text" if name in ID_COLUMNS else "a finite number"
    for row, cell in enumerate(cells):
        if not valid(cell):
            raise InputError(f"{name} must be {wanted}, not {repr(cell)[:50]}.", f"{pointer}/{row}/{position}")
    return np.array([spell(c) for c in cells], dtype=str) if name in ID_COLUMNS else np.array(cells, dtype=float)


def _is_id(cell: Any) -> bool:
    return is_finite(cell) or (isinstance(cell, str) and len(cell) <= LONGEST_ID and cell.isprintable())
