"""The table within the rows of a sheet or text file, less its titles, empty rows, index and totals."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from sitewright.arrays import Ints
from sitewright.errors import InputError
from sitewright.files.names import listed
from sitewright.files.options import Options
from sitewright.files.tables.footer import without_footer
from sitewright.files.tables.grid import Grid, joined, tidy, unique_names
from sitewright.files.tables.header import HEAD_ROWS, Row, count_numbers, filled, find_header
from sitewright.files.tables.numerals import is_missing, is_number
from sitewright.limits import check_limit

_CHUNK_ROWS = 500
_RULE = re.compile(r"(?=.*[-=]{3})[-=+:| ]+")
_SPLIT_NUMBER = re.compile(r"\n\d{1,3}\n\d{3}\n")


def read_sheet(rows: Iterator[Row], options: Options) -> tuple[Grid, list[str]]:
    """The table, and the name of the column at each position in a row."""
    head = [[] if _RULE.fullmatch("".join(row[:2000]).strip()) else row for row in islice(rows, HEAD_ROWS)]
    if not any(map(filled, head)):
        raise InputError("The file holds no table: it is empty.")
    header = find_header(head, options)
    start, warnings = _data_start(head, header, options)
    given = [""] * max(map(len, head)) if header is None else _with_index(head[header], head[start:])
    names = unique_names(given)
    columns, places = _gather(chain(head[start:], rows), len(names), start + 1)
    if not len(places):
        raise InputError("The table has a header but no rows of data.")
    kept = {n: cells for i, (n, cells) in enumerate(zip(names, columns, strict=True)) if _counts(given, i, cells)}
    if nameless := [n for n, cell in zip(names, given, strict=True) if any(given) and n in kept and not cell.strip()]:
        warnings.append(f"The header has no name for {listed(nameless)}. Check that no row's cells have shifted.")
    return without_footer(Grid(kept, places, warnings=warnings)), names


def _data_start(head: list[Row], header: int | None, options: Options) -> tuple[int, list[str]]:
    if header is None:
        guess = "The first row looks like data, so the columns are named 'column 1' and so on. If not, set 'header'."
        return 0, [] if "header" in options else [guess]
    warnings = []
    if "header" not in options and any(_like_data(row, head[header]) for row in head[:header]):
        warnings.append(f"The rows above row {header + 1} are taken as a title and left out. If not, set 'header'.")
    below = head[header + 1 : header + 3]
    if len(below) == 2 and _holds_units(*below):
        return header + 2, [*warnings, f"Row {header + 2} has no number, so it is taken as units and left out."]
    return header + 1, warnings


def _like_data(row: Row, header: Row) -> bool:
    return count_numbers(row) > (0 if len(filled(row)) >= len(filled(header)) else 1)


def _holds_units(row: Row, data: Row) -> bool:
    over_numbers = [cell.strip() for cell, below in zip(row, data, strict=False) if is_number(below)]
    plain = not count_numbers(row) and not any(re.search(r"\d.*\d", cell[:200]) for cell in over_numbers)
    # A name beside nothing but gaps is a row of data that lacks its numbers.
    return plain and (not all(map(is_missing, over_numbers)) or set(filled(row)) == {"-"})


def _with_index(header: Row, body: list[Row]) -> list[str]:
    # R writes its row numbers with no cell above them.
    numbered = [len(row) == len(header) + 1 and row[0] == str(n) and row[-1] for n, row in enumerate(body, start=1)]
    named = [cell for cell in header if cell.strip().lower() in ("id", "fid", "objectid")]
    return ["", *header] if len(body) > 2 and all(numbered) and header[0] not in named else list(header)


def _gather(rows: Iterator[Row], width: int, first: int) -> tuple[list[str], Ints]:
    pieces: list[list[str]] = [[] for _ in range(width)]
    places: list[Ints] = [np.empty(0, np.int32)]
    seen = 0
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        numbers: Ints = np.arange(first + seen, first + seen + len(chunk), dtype=np.int32)
        seen += len(chunk)
        check_limit("points", seen)
        check_limit("table_cells", seen * width)
        cells = list(zip(*chunk, strict=True)) if set(map(len, chunk)) == {width} else []
        if not cells or not all(map(str.strip, cells[0])):
            numbers, cells = _regular(chunk, numbers, width)
        places.append(numbers)
        for piece, column in zip(pieces, cells, strict=False):
            piece.append(joined(column))
    return [tidy("\n".join(pieces.pop(0))) for _ in range(width)], np.concatenate(places)


def _regular(chunk: list[Row], numbers: Ints, width: int) -> tuple[Ints, list[tuple[str, ...]]]:
    uneven = any(len(row) == width for row in chunk)
    for number, row in zip(numbers.tolist(), chunk, strict=True):
        if len(row) > width and (filled(row[width:]) or (uneven and _SPLIT_NUMBER.search("\n".join(["", *row])))):
            raise InputError(
                f"Row {number} has {len(row)} cells, but the header has {width}. A number or text that holds the "
                "delimiter needs quotes around it; otherwise check 'delimiter' and 'header'."
            )
    kept = [position for position, row in enumerate(chunk) if "".join(row).strip()]
    padded = ([*chunk[position][:width], *[""] * (width - len(chunk[position]))] for position in kept)
    return numbers[kept], list(zip(*padded, strict=True))


def _counts(header: list[str], position: int, cells: str) -> bool:
    """False for a column with no name that is empty, or that numbers the rows as a data frame's index does."""
    if not re.fullmatch(r"(Unnamed: \d+)?", header[position].strip()):
        return True
    index = position == 0 and any(header) and cells.replace("\n", "").isdigit()
    return bool(cells.strip()) and not index
