"""Columns of a `points` or `table` dataset.

`arrays["number:NAME"]` holds a numeric column, with NaN for an empty cell, and `arrays["lines:NAME"]` a column
as it was spelled, in UTF-8 with a cell on each line. Most numeric columns have both, so that ids keep their leading
zeros. `meta["roles"]` maps `x`, `y`, `weight`, `id` and the other roles to the columns that fill them, and
`meta["faults"]` says where in the file each column first fails to be a number.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.names import find
from sitewright.files.options import ROLES

LONGEST_ID = 200


def table_dataset(
    cells: Mapping[str, str | None], values: Mapping[str, Floats], faults: Mapping[str, str], roles: Mapping[str, str]
) -> Dataset:
    """`cells` has every column in order, with None for one whose spelling need not be kept."""
    arrays: dict[str, Array] = {f"number:{name}": column for name, column in values.items()}
    arrays |= {f"lines:{n}": np.frombuffer(text.encode(), np.uint8) for n, text in cells.items() if text is not None}
    count = len(next(iter(values.values()))) if values else (next(iter(cells.values())) or "").count("\n") + 1
    return Dataset("table", count, arrays, {"roles": dict(roles), "faults": dict(faults)}, columns=list(cells))


def roles(dataset: Dataset, chosen: Mapping[str, Any] | None = None) -> dict[str, str]:
    """The column for each role. Those that `chosen` names overrule the dataset's, and 'none' drops one."""
    named = dataset.meta.get("roles", {}) | {role: str(name) for role, name in (chosen or {}).items() if role in ROLES}
    return {role: name for role, name in named.items() if not declines(name, dataset.columns)}


def declines(name: str, columns: Sequence[str]) -> bool:
    return name.lower() == "none" and name not in columns


def numbers(dataset: Dataset, column: str, gaps: bool = False) -> Floats:
    """The column as finite numbers, or an InputError that names the first row that is not one.

    With `gaps`, an empty cell is NaN.
    """
    column = _held(dataset, column)
    if (fault := dataset.meta.get("faults", {}).get(column)) and not (gaps and f"number:{column}" in dataset.arrays):
        raise InputError(fault)
    return dataset.arrays[f"number:{column}"]


def texts(dataset: Dataset, column: str, short: bool = True) -> Array:
    """The column as ids, or if not `short` as longer texts."""
    column = _held(dataset, column)
    if f"lines:{column}" not in dataset.arrays:
        return np.array([spell(value) for value in dataset.arrays[f"number:{column}"].tolist()], dtype=str)
    text = dataset.arrays[f"lines:{column}"].tobytes().decode()
    # A data frame writes 7 as 7.0 in a column that ever had a gap.
    cells = (text.replace(".0", "") if re.fullmatch(r"(?:\d++\.0\n)++", text + "\n") else text).split("\n")
    longest = max(cells, key=len)
    # Every cell of the array is as wide as the longest.
    if len(longest) > LONGEST_ID * (1 if short else 10) or len(longest) * len(cells) > 8 * len(text) + 10**7:
        raise InputError(f"Column {column!r} has a cell too long for an id: {longest[:50]!r}...")
    return np.array(cells, dtype=str)


def as_given(dataset: Dataset, column: str) -> Array:
    """Numbers if nothing is lost by that, such as a postcode's leading zero; else text of any length, or None."""
    text = dataset.arrays.get(f"lines:{column}", np.empty(0)).tobytes().decode()
    if f"number:{column}" in dataset.arrays and not re.search(r"(?m)^(\+|0\d|\d{16})", text):
        return dataset.arrays[f"number:{column}"]
    return np.array([cell or None for cell in text.split("\n")], dtype=object)


def spell(value: object) -> str:
    """A cell as an id: 7, 7.0 and "7" are the same one."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _held(dataset: Dataset, column: str) -> str:
    return column if f"number:{column}" in dataset.arrays else find("column", column, dataset.columns)
