"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise, zip_longest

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
# The apostrophe with which an export keeps a spreadsheet from running a cell as a formula.
_GUARD = re.compile(r"(?m)(?:^|(?<=[;\t]))'(?=\s*[=+\-@])")


def read_delimited(text: str, options: Options) -> Grid:
    declared = _DECLARED.match(text)
    data = text[declared.end() if declared else 0 :].rstrip("\x1a").encode(errors="replace")
    delimiter = _chosen(options) or (declared[1] if declared else _sniffed(data, options))
    if delimiter == " " and not _chosen(options) and (aligned := _aligned(data)):
        return replace(read_sheet(aligned, options)[0], delimiter=delimiter)
    try:
        grid, _ = read_sheet(csv.reader(_lines(data), delimiter=delimiter, skipinitialspace=True, strict=True), options)
    except csv.Error:
        grid, _ = read_sheet(_line_by_line(data, delimiter), options)
    columns = {name: _GUARD.sub("", cells) if "'" in cells else cells for name, cells in grid.columns.items()}
    return replace(grid, columns=columns, delimiter=delimiter)


def _chosen(options: Options) -> str | None:
    delimiter = _SPELLED.get(options.get("delimiter", ""), options.get("delimiter"))
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n\0'):
        raise InputError(f"'delimiter' must be one character, 'tab' or 'space', not {delimiter[:50]!r}.")
    return delimiter


def _sniffed(data: bytes, options: Options) -> str:
    heads = {d: list(islice(_line_by_line(data, d), HEAD_ROWS)) for d in _DELIMITERS if d.encode() in data[:100_000]}
    scores = {d: (coordinate_header(head, options) is not None, _even_rows(head)) for d, head in heads.items()}
    tidy = any(d != " " and _even_rows(head) == sum(bool(filled(row)) for row in head) > 1 for d, head in heads.items())
    likely = [d for d, (named, even) in scores.items() if (named and not tidy if d == " " else named or even)]
    return max(likely, key=lambda delimiter: scores[delimiter], default=" ")


def _aligned(data: bytes) -> Iterator[Row] | None:
    """Rows of a table whose cells hold single spaces, and stand two or more apart or under each other."""
    head = [line.rstrip() for line in islice(_lines(data), HEAD_ROWS) if line.strip()]
    if len({len(row) for row in islice(_line_by_line(data, " "), HEAD_ROWS) if filled(row)}) < 2 or len(head) < 2:
        return None
    if len(widths := {len(re.split(r"\s{2,}", line.strip())) for line in head}) == 1 and widths != {1}:
        return (re.split(r"\s{2,}", line.strip()) for line in _lines(data))
    inked = "".join(" " if set(column) == {" "} else "x" for column in zip_longest(*head, fillvalue=" "))
    cuts = [0, *(gap.end() - 1 for gap in re.finditer(r"(?<=x) {2,}", inked)), None]
    return ([line[a:b].strip() for a, b in pairwise(cuts)] for line in _lines(data)) if len(cuts) > 2 else None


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
