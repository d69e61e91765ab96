"""Workbooks: Excel's .xlsx and .xls, and OpenDocument's .ods."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from sitewright.errors import InputError
from sitewright.files.corrupt import reading
from sitewright.files.names import find, listed
from sitewright.files.options import Options
from sitewright.files.tables.grid import Grid, cell_text
from sitewright.files.tables.header import HEAD_ROWS, Row, coordinate_header, count_numbers, filled
from sitewright.files.tables.sheet import read_sheet

# Each sheet's rows of values by its name, with the hidden sheets last.
Sheets = dict[str, Callable[[], Iterator[list[Any]]]]


def read_workbook(sheets_of: Callable[[bytes], Sheets], data: bytes, options: Options) -> Grid:
    with reading("workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets, typed = sheets_of(data), set[int]()
        name, notes = _choose(sheets, options)
        grid, names = read_sheet(_rows(sheets[name](), typed), options)
    exact = frozenset(name for position, name in enumerate(names) if position in typed)
    return replace(grid, typed=exact, warnings=notes + grid.warnings)


def xlsx_sheets(data: bytes) -> Sheets:
    import openpyxl

    def rows(sheet: Any) -> Iterator[list[Any]]:
        # Some writers state a wrong extent, which would cut rows off.
        sheet.reset_dimensions()
        return ([_shown(cell.value, cell.number_format) for cell in cells] for cells in sheet.iter_rows())

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {s.title: partial(rows, s) for s in sorted(book.worksheets, key=lambda s: s.sheet_state != "visible")}


def xls_sheets(data: bytes) -> Sheets:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype != xlrd.XL_CELL_NUMBER or not cell.value.is_integer():
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return _shown(int(cell.value), book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in cells] for cells in sheet.get_rows())

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("The workbook is protected by a password. Save it without one.")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return {sheet.name: partial(rows, sheet) for sheet in sorted(book.sheets(), key=lambda sheet: sheet.visibility)}


def _choose(sheets: Sheets, options: Options) -> tuple[str, list[str]]:
    """The first sheet with coordinates, or else with numbers, or else with anything."""
    if "sheet" in options:
        return find("sheet", options["sheet"], list(sheets)), []
    heads = {name: list(islice(_rows(rows(), set()), HEAD_ROWS)) for name, rows in sheets.items()}
    names = (
        [name for name, head in heads.items() if coordinate_header(head, options) is not None]
        or [name for name, head in heads.items() if any(map(count_numbers, head))]
        or [name for name, head in heads.items() if any(map(filled, head))]
    )
    if not names:
        raise InputError("The workbook holds no table: it is empty.")
    passed_over = f"Sheet {names[0]!r} was read, not {listed(names[1:])}. To choose, set 'sheet'."
    return names[0], [passed_over] if names[1:] else []


def _rows(rows: Iterator[list[Any]], typed: set[int]) -> Iterator[Row]:
    """Adds to `typed` the position of each column in which a fraction is stored as a number."""
    for values in rows:
        typed.update(position for position, value in enumerate(values) if isinstance(value, float))
        row = [cell_text(value) for value in values]
        while row and not row[-1]:
            row.pop()
        yield row


def _shown(value: Any, number_format: str | None) -> Any:
    # A format such as 00000 is how a sheet shows an id with its leading zeros.
    if type(value) is int and number_format and re.fullmatch("00+", number_format):
        return str(value).zfill(len(number_format))
    return value
