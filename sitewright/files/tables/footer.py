"""Totals and notes under a table."""

import re
from dataclasses import replace

from sitewright.files.tables.grid import Grid
from sitewright.files.tables.numerals import is_number

_MOST_ROWS = 10
_SENTENCE = re.compile(r"^\W|:|\s\S+\s+\S+\s")
_TOTAL = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|somme|gesamt|insgesamt)\W*", re.IGNORECASE)


def without_footer(grid: Grid) -> Grid:
    """With a warning for each row left out."""
    for _ in range(min(_MOST_ROWS, len(grid) - 1)):
        if not (found := _footer(grid)):
            break
        warning = f"{grid.place(-1)} ({found[1][:50]!r}) is taken as a {found[0]} and left out."
        columns = {name: cells.rpartition("\n")[0] for name, cells in grid.columns.items()}
        grid = replace(grid, columns=columns, places=grid.places[:-1], warnings=[*grid.warnings, warning])
    return grid


def _footer(grid: Grid) -> tuple[str, str] | None:
    """What the last row is and what it says, unless it is data."""
    last = {name: cell for name, cells in grid.columns.items() if (cell := cells[cells.rfind("\n") + 1 :])}
    words = [(name, cell) for name, cell in last.items() if not is_number(cell)]
    if len(words) != 1:
        return None
    ((name, text),) = words
    if _TOTAL.fullmatch(text) and f"\n{text}\n" not in "\n" + grid.columns[name]:
        return "total", text
    set_apart = grid.places[-1] - grid.places[-2] > 1 or _SENTENCE.search(text[:200])
    return ("note", text) if set_apart and len(last) == 1 < len(grid.columns) else None
