"""A table as text, before anything is known of what its columns mean."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sitewright.arrays import Ints, Json
from sitewright.files.tables.table import spell
from sitewright.limits import check_limit


@dataclass(frozen=True)
class Grid:
    """Each column is one string with a cell on each line: compact, and a pattern can check all of it in one call.

    `places` numbers the rows as the file's `unit` does. `typed` are the columns whose fractions were stored as
    numbers, so that their decimal mark is beyond doubt.
    """

    columns: dict[str, str]
    places: Ints
    unit: str = "Row"
    typed: frozenset[str] = frozenset()
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.places)

    def place(self, position: int) -> str:
        return f"{self.unit} {self.places[position]}"

    def cell(self, column: str, position: int) -> str:
        return self.columns[column].split("\n", position + 1)[position]

    def describe(self, column: str, position: int) -> str:
        """The start of a message about one cell."""
        cell = self.cell(column, position)
        return f"{self.place(position)} has {repr(cell[:50]) if cell else 'nothing'} in column {column!r}"


def grid_of_records(records: Sequence[Json], places: Ints, unit: str) -> Grid:
    """The properties of features, or any other list of objects."""
    names = list(dict.fromkeys(name for record in records for name in record))
    check_limit("columns", len(names))
    check_limit("table_cells", len(names) * len(records))
    columns, typed = {}, set()
    for name, unique in zip(names, unique_names(map(str, names)), strict=True):
        values = [record.get(name) for record in records]
        columns[unique] = tidy(joined([cell_text(value) for value in values]))
        typed |= {unique} if any(isinstance(value, float) for value in values) else set()
    return Grid(columns, np.asarray(places), unit, frozenset(typed))


def cell_text(value: Any) -> str:
    return "" if value is None else json.dumps(value) if isinstance(value, list | dict) else spell(value)


def joined(cells: Sequence[str]) -> str:
    column = "\n".join(cells)
    return column if column.count("\n") < len(cells) else "\n".join(" ".join(cell.splitlines()) for cell in cells)


def tidy(column: str) -> str:
    """Cells without the space around them, and with accents composed so that equal ids compare equal."""
    if not column.isascii():
        column = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff\ud800-\udfff]", "", column))
    column = column.replace("\0", "")
    if '="' in column:
        # Exports write ="007" to keep a spreadsheet from dropping the zeros.
        column = re.sub(r'^="([^"\n]*)"$', r"\1", column, flags=re.MULTILINE)
    padded = f"\n{column}\n"
    if any(f"{space}\n" in padded or f"\n{space}" in padded for space in " \t\r\u00a0\u3000" if space in column):
        return "\n".join(map(str.strip, column.split("\n")))
    return column


def unique_names(names: Iterable[str]) -> list[str]:
    """A blank name becomes `column 3`, and a second `name` becomes `name (2)`."""
    taken: dict[str, None] = {}
    for number, given in enumerate(names, start=1):
        name = base = " ".join(tidy(given).split())[:200] or f"column {number}"
        copies = 1
        while name in taken:
            copies += 1
            name = f"{base} ({copies})"
        taken[name] = None
    return list(taken)
