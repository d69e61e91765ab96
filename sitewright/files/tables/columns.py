"""The numbers in a grid, with the decimal mark settled column by column."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from sitewright.arrays import Floats
from sitewright.errors import InputError
from sitewright.files.options import Options
from sitewright.files.tables.grid import Grid
from sitewright.files.tables.numerals import Numerals, read_numerals

_MARKS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}


@dataclass(frozen=True)
class Numbers:
    """`faults` says, for each column that is not all finite numbers, where it first fails."""

    values: dict[str, Floats] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_numbers(grid: Grid, options: Options, degrees: Collection[str]) -> Numbers:
    """`degrees` are the columns of angles, which never reach the thousands."""
    stated = _stated(options)
    read = {name: read_numerals(cells) for name, cells in grid.columns.items()}
    proven = {n.mark for name, n in read.items() if isinstance(n, Numerals) and name not in grid.typed} - {None}
    proven |= {n.doubt[-4] for name in degrees if isinstance(n := read.get(name), Numerals) and n.doubt}
    numbers = Numbers()
    for name, numerals in read.items():
        if not isinstance(numerals, Numerals):
            numbers.faults[name] = f"{grid.describe(name, numerals)}, which is not a number."
            continue
        if name in degrees:
            values = numerals.fractions()
        else:
            values = numerals.values(_decimal(grid, name, numerals, stated, proven, numbers.warnings))
        numbers.values[name] = values
        if not np.isfinite(values).all():
            numbers.faults[name] = f"{grid.describe(name, int(np.isfinite(values).argmin()))}, which needs a number."
    return numbers


def _stated(options: Options) -> str | None:
    if "decimal" in options and options["decimal"] not in _MARKS:
        raise InputError(f"'decimal' must be '.' or ',', not {options['decimal'][:50]!r}.")
    return _MARKS.get(options.get("decimal", ""))


def _decimal(
    grid: Grid, name: str, numerals: Numerals, stated: str | None, proven: set[str | None], warnings: list[str]
) -> str:
    cell = numerals.doubt
    if cell is None or (name in grid.typed and "." in cell):
        return "."
    if stated:
        return stated
    usual = cell[-4] if grid.delimiter == ";" or len(proven) > 1 else "."
    mark = "," if proven == {","} else "." if proven == {"."} else usual
    if "," in cell or grid.delimiter == ";" or proven - {"."}:
        value, other = Numerals(cell).values(mark)[0], ",."[mark == ","]
        warnings.append(
            f"In column {name!r}, {cell} is ambiguous and was read as {value:g}. If it means "
            f"{Numerals(cell).values(other)[0]:g}, set 'decimal' to {other!r}."
        )
    return mark
