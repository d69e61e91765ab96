"""Excel workbooks (.xlsx)."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import openpyxl

from sitewright.errors import InputError
from sitewright.files.corrupt import reading
from sitewright.files.names import find, listed
from sitewright.files.options import Options
from sitewright.files.tables.grid import Grid, cell_text
from sitewright.files.tables.header import HEAD_ROWS, Row, coordinate_header, count_numbers, filled
from sitewright.files.tables.sheet import read_sheet


def read_workbook(data: bytes, options: Options) -> Grid:
    with reading("workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        name, notes = _choose({sheet.title: sheet for sheet in book.worksheets}, options)
        typed: set[int] = set()
        grid, names = read_sheet(_rows(book[name], typed), options)
    exact = frozenset(name for position, name in enumerate(names) if position in typed)
    return replace(grid, typed=exact, warnings=notes + grid.warnings)


def _choose(sheets: dict[str, Any], options: Options) -> tuple[str, list[str]]:
    """The first sheet with coordinates, or else with numbers, or else with anything."""
    if "sheet" in options:
        return find("sheet", options["sheet"], list(sheets)), []
    shown = sorted(sheets, key=lambda name: sheets[name].sheet_state != "visible")
    heads = {name: list(islice(_rows(sheets[name], set()), HEAD_ROWS)) for name in shown}
    names = (
        [name for name, head in heads.items() if coordinate_header(head, options) is not None]
        or [name for name, head in heads.items() if any(map(count_numbers, head))]
        or [name for name, head in heads.items() if any(map(filled, head))]
    )
    if not names:
        raise InputError("The workbook holds no table: it is empty.")
    passed_over = f"Sheet {names[0]!r} was read, not {listed(names[1:])}. To choose, set 'sheet'."
    return names[0], [passed_over] if names[1:] else []


def _rows(sheet: Any, typed: set[int]) -> Iterator[Row]:
    """Adds to `typed` the position of each column in which a fraction is stored as a number."""
    # Some writers state a wrong extent, which would cut rows off.
    sheet.reset_dimensions()
    for cells in sheet.iter_rows():
        typed.update(position for position, cell in enumerate(cells) if isinstance(cell.value, float))
        row = [_text(cell) for cell in cells]
        while row and not row[-1]:
            row.pop()
        yield row


def _text(cell: Any) -> str:
    # A format such as 00000 is how a sheet shows an id with its leading zeros.
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell_text(cell.value)
