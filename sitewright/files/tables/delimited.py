"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from sitewright.errors import InputError
from sitewright.files.options import Options
from sitewright.files.tables.grid import Grid
from sitewright.files.tables.header import HEAD_ROWS, Row, coordinate_header, filled
from sitewright.files.tables.sheet import read_sheet

# Commas and spaces come last, as they also stand within numbers.
_DELIMITERS = "\t;|, "
_SPELLED = {"tab": "\t", "\\t": "\t", "space": " "}
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_LONGEST_LINE = 1_000_000


def read_delimited(text: str, options: Options) -> Grid:
    declared = _DECLARED.match(text)
    data = text[declared.end() if declared else 0 :].rstrip("\x1a").encode(errors="replace")
    delimiter = _chosen(options) or (declared[1] if declared else _sniffed(data, options))
    try:
        grid, _ = read_sheet(csv.reader(_lines(data), delimiter=delimiter, skipinitialspace=True, strict=True), options)
    except csv.Error:
        grid, _ = read_sheet(_line_by_line(data, delimiter), options)
    return replace(grid, delimiter=delimiter)


def _chosen(options: Options) -> str | None:
    delimiter = _SPELLED.get(options.get("delimiter", ""), options.get("delimiter"))
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n\0'):
        raise InputError(f"'delimiter' must be one character, 'tab' or 'space', not {delimiter[:50]!r}.")
    return delimiter


def _sniffed(data: bytes, options: Options) -> str:
    heads = {d: list(islice(_line_by_line(data, d), HEAD_ROWS)) for d in _DELIMITERS if d.encode() in data[:100_000]}
    scores = {d: (coordinate_header(head, options) is not None, _even_rows(head)) for d, head in heads.items()}
    likely = [d for d, (named, even) in scores.items() if named or (even and d != " ")]
    return max(likely, key=lambda delimiter: scores[delimiter], default=" ")


def _even_rows(head: list[Row]) -> int:
    """How many rows have the usual number of cells, if that is more than one."""
    widths = Counter(len(row) for row in head if len(row) > 1 and filled(row))
    return max(widths.values(), default=0)


def _line_by_line(data: bytes, delimiter: str) -> Iterator[Row]:
    """For files with stray quotes, where one left open must not swallow the rows after it."""
    for number, line in enumerate(_lines(data), start=1):
        try:
            yield next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            raise InputError(f"Row {number} has a cell of more than {csv.field_size_limit():,} characters.") from None


def _lines(data: bytes) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    return chain.from_iterable(map(_short, iter(lambda: stream.readlines(2**16), [])))


def _short(lines: list[str]) -> list[str]:
    # A batch ends with the line that fills it, so only that one can be long.
    if len(lines[-1]) > _LONGEST_LINE:
        raise InputError(f"A line is over {_LONGEST_LINE:,} characters long, so this is not a table.")
    return lines
