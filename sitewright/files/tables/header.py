"""Where the header is among the first rows of a sheet."""

from collections.abc import Sequence

from sitewright.errors import InputError
from sitewright.files.names import coordinate_pairs, key
from sitewright.files.options import Options
from sitewright.files.tables.numerals import is_number
from sitewright.limits import check_limit, limit

HEAD_ROWS = 60

Row = Sequence[str]


def find_header(head: Sequence[Row], options: Options) -> int | None:
    """The position of the row that names the columns, or None if the data starts with no such row."""
    check_limit("columns", max(map(len, head), default=0))
    if "header" in options:
        if options["header"] > len(head):
            raise InputError(f"'header' is {options['header']}, but it must be among the first {len(head)} rows.")
        return options["header"] - 1 if options["header"] else None
    named = coordinate_header(head, options)
    if named is not None:
        return named
    words = [_count_words(row) for row in head]
    wordiest = words.index(max(words))
    most_numbers = max(map(count_numbers, head))
    return None if 0 < most_numbers == count_numbers(head[wordiest]) or not words[wordiest] else wordiest


def coordinate_header(head: Sequence[Row], options: Options) -> int | None:
    """The position of the first row that names two coordinates."""
    wanted = {key(options[axis]) for axis in "xy" if axis in options}
    for position, row in enumerate(head):
        names = [cell for cell in filled(row[: limit("columns")]) if not is_number(cell)]
        named = wanted <= set(map(key, names)) if wanted else coordinate_pairs(names)
        # Beside numbers and under a fuller row, North and East are data.
        if named and not (count_numbers(row) and any(_count_words(above) > len(names) for above in head[:position])):
            return position
    return None


def filled(row: Row) -> list[str]:
    return [cell for cell in map(str.strip, row) if cell]


def count_numbers(row: Row) -> int:
    return sum(map(is_number, row))


def _count_words(row: Row) -> int:
    return len(filled(row)) - count_numbers(row)
