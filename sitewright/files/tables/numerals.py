"""Columns of numbers as people spell them. A column is one string with a cell on each line."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from sitewright.arrays import Floats
from sitewright.schema import LARGEST

_EXPONENT = r"(?:[eE][-+]?[0-9]++)?+"
_PLAIN = rf"[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++){_EXPONENT}"
_GROUPS = r"[-+]?+[1-9][0-9]{0,2}(?:(?:G[0-9]{3})++|(?:G[0-9]{2}(?=G))++G[0-9]{3})(?:\.[0-9]*+)?+"
_WITH_MARK = {
    ".": f"{_PLAIN}|{_GROUPS}".replace("G", "[, ']"),
    ",": f"{_PLAIN}|{_GROUPS}".replace(r"\.", ",").replace("G", "[. ']"),
}
_EITHER_WAY = r"[-+]?+[1-9][0-9]{0,2}[.,][0-9]{3}"
_ANY = "|".join(_WITH_MARK.values())
_MISSING = r"(?i:n/?a|#n/a|nan|null|none|-|\?)"
_CURRENCY = "[$€£¥₹]"
_LOOK_ALIKES = str.maketrans("\u2212\u2013\u2019", "--'")
_NUMBERS: tuple[type[Any], ...] = (float, int, np.integer, np.floating)


@dataclass(frozen=True)
class Numerals:
    """A column whose every cell is a number or empty.

    `mark` is the decimal mark that the cells prove, "both" if they differ, or None. `doubt` is a cell such as
    1,234 that nothing in the column settles.
    """

    cells: str
    mark: str | None = None
    doubt: str | None = None

    def values(self, decimal: str) -> Floats:
        """NaN for an empty cell. `decimal` settles the cells in doubt."""
        if self.mark == "both":
            cells = "\n".join(_plain(cell, _own_mark(cell) or decimal) for cell in self.cells.split("\n"))
        else:
            cells = _plain(self.cells, self.mark or decimal)
        return np.fromstring(f"\n{cells}\n".replace("\n\n", "\nnan\n").replace("\n\n", "\nnan\n"), sep="\n")

    def fractions(self) -> Floats:
        """The values of a column that never reaches the thousands, so that either mark is a decimal one."""
        pointed = self.cells.replace(",", ".")
        settled = self.doubt is None and ("," not in self.cells or "." not in self.cells)
        return (self if settled or _misfit(_PLAIN, pointed) else Numerals(pointed)).values(".")


def read_numerals(cells: str) -> Numerals | int:
    """The column as numerals, or the position of its first cell that is not one."""
    if misfit := _misfit(_PLAIN, cells):
        if not is_missing(misfit[1]) and not is_number(misfit[1]):
            return misfit[0]
        cells = _tidied(cells)
    elif "." not in cells:
        return Numerals(cells)
    marks = [m for m, pattern in _WITH_MARK.items() if (m == "." and not misfit) or not _misfit(pattern, cells)]
    if len(marks) == 1:
        return Numerals(cells, marks[0])
    if not marks and (misfit := _misfit(_ANY, cells)):
        return misfit[0]
    doubt = re.search(f"^{_EITHER_WAY}$", cells, re.MULTILINE)
    return Numerals(cells, None if marks else "both", doubt[0] if doubt else None)


def is_missing(cell: str) -> bool:
    return not _tidied(cell)


def is_number(cell: str) -> bool:
    return re.fullmatch(_ANY, _tidied(cell.strip())) is not None


def is_finite(value: Any) -> bool:
    """Whether a value from JSON or Python is a number that can be computed with."""
    return isinstance(value, _NUMBERS) and not isinstance(value, bool) and -LARGEST <= value <= LARGEST


def _misfit(pattern: str, cells: str) -> tuple[int, str] | None:
    match = _lines(pattern).match(cells + "\n")
    end = match.end() if match else 0
    return None if end > len(cells) else (cells.count("\n", 0, end), cells[end : end + 1000].partition("\n")[0])


@cache
def _lines(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:(?>(?:{pattern})\n|\n))*+")


def _tidied(cells: str) -> str:
    if not cells.isascii() or "$" in cells:
        cells = unicodedata.normalize("NFKC", cells).translate(_LOOK_ALIKES)
        cells = re.sub(f"^{_CURRENCY} ?| ?{_CURRENCY}$", "", cells, flags=re.MULTILINE)
    return re.sub(f"\n{_MISSING}(?![^\n])", "\n", "\n" + cells)[1:]


def _own_mark(cell: str) -> str | None:
    marks = [mark for mark, pattern in _WITH_MARK.items() if re.fullmatch(pattern, cell)]
    return marks[0] if len(marks) == 1 else None


def _plain(cells: str, decimal: str) -> str:
    for separator in " '" + ("," if decimal == "." else "."):
        cells = cells.replace(separator, "")
    return cells.replace(",", ".")
