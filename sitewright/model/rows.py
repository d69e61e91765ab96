"""Tables written inline in a scenario, as a list of rows."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sitewright.arrays import Array
from sitewright.errors import InputError
from sitewright.files.options import EXTRA_ROLES, TEXT_ROLES
from sitewright.files.tables.numerals import is_finite
from sitewright.files.tables.table import LONGEST_ID, spell
from sitewright.limits import check_limit

ID_COLUMNS = ("id", "site", "demand", "from", "to")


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
    regular = set(map(type, rows)) <= {list, tuple} and set(map(len, rows)) == {len(names)}
    for number, row in enumerate(() if regular else rows):
        if not isinstance(row, list | tuple) or len(row) != len(names):
            raise InputError(f"Must be a list of {len(names)} values: {', '.join(names)}.", f"{pointer}/{number}")
    return {name: _column([row[i] for row in rows], name, i, pointer) for i, name in enumerate(names)}


def _column(cells: list[Any], name: str, position: int, pointer: str) -> Array:
    """A setting may be null, for its default."""
    text, optional = name in (*ID_COLUMNS, *TEXT_ROLES), name in (*EXTRA_ROLES, "level_dbm")
    if name in ("sectors", "locked"):
        return np.array(
            [cell if isinstance(cell, str) else json.dumps(cell, default=str) * (cell is not None) for cell in cells],
            str,
        )
    types = set(map(type, cells))
    if text and types == {str} and all(map(_is_id, set(cells))):
        return np.array(cells, str)
    if not text and types <= {float, np.float64} and np.isfinite(column := np.array(cells, float)).all():
        return column
    valid: Callable[[Any], bool] = _is_id if text else is_finite
    for row, cell in enumerate(cells):
        if not valid(cell) and not (optional and cell is None):
            wanted = "a number or a short text" if text else "a finite number"
            raise InputError(f"{name} must be {wanted}, not {repr(cell)[:50]}.", f"{pointer}/{row}/{position}")
    return np.array(["" if c is None else spell(c) for c in cells], dtype=str) if text else np.array(cells, dtype=float)


def _is_id(cell: Any) -> bool:
    return is_finite(cell) or (isinstance(cell, str) and len(cell) <= LONGEST_ID and cell.isprintable())
