"""The sheets of an OpenDocument spreadsheet. GDAL's reader settles the header itself, and would lose title rows."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from sitewright.files.tables.workbook import Sheets
from sitewright.limits import check_limit

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)


def ods_sheets(content: bytes) -> Sheets:
    """`content` is the archive's content.xml."""
    tables = ElementTree.fromstring(content).iter(f"{_TABLE}table")
    return {table.get(f"{_TABLE}name", ""): partial(_rows, table) for table in tables}


def _rows(table: Element) -> Iterator[list[Any]]:
    """Empty rows and cells are written as one with a count, which at the end runs to the edge of the sheet."""
    blank = 0
    for row in table.iter(f"{_TABLE}table-row"):
        values, times = _cells(row), int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if values:
            check_limit("points", blank + times)
            yield from [[]] * blank + [values] * times
        blank = 0 if values else blank + times


def _cells(row: Element) -> list[Any]:
    values: list[Any] = []
    blank = 0
    for cell in row:
        value, times = _value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if value != "":
            check_limit("columns", len(values) + blank + times)
            values += [None] * blank + [value] * times
        blank = blank + times if value == "" else 0
    return values


def _value(cell: Element) -> Any:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    stored = cell.get(f"{_OFFICE}value")
    if stored is None or (shown.isdigit() and shown.startswith("0") and float(shown) == float(stored)):
        return cell.get(f"{_OFFICE}boolean-value", shown)
    return int(number) if (number := float(stored)).is_integer() else number
