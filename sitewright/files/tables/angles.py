"""Degrees, minutes and seconds, such as 48°52'12"N, W 73 59 8.5 or 48.87°."""

import re

import numpy as np

from sitewright.arrays import Floats

_NUMBER = r"(\d{1,3}+(?:\.\d++)?+)"
_SECONDS = _NUMBER + r""" ?(?:"|''|(?<=\d)s)?"""
_MINUTES = rf"{_NUMBER}(?: ?['m:-] ?| )?(?:{_SECONDS})?"
_ANGLE = re.compile(rf"([NSEW-])? ?{_NUMBER}(?: ?[°d:-] ?| )?(?:{_MINUTES})? ?([NSEW])?")
_LOOK_ALIKES = str.maketrans("º\u02da\u2032\u2019\u00b4\u2033\u201d\u2212\u00a0,new", "°°'''\"\"- .NEW")
_HEMISPHERES = {"x": "EW", "y": "NS"}


def read_angles(cells: str, axis: str) -> Floats | tuple[int, str]:
    """A column with a cell on each line as degrees, or the position of the first bad cell and what is wrong."""
    lines = cells.translate(_LOOK_ALIKES).split("\n")
    degrees = np.empty(len(lines))
    for position, cell in enumerate(lines):
        try:
            degrees[position] = _degrees(cell, axis)
        except ValueError as error:
            return position, str(error)
    return degrees


def _degrees(cell: str, axis: str) -> float:
    # A small s is seconds after an m, and otherwise south.
    match = _ANGLE.fullmatch(cell if "m" in cell else cell.replace("s", "S"))
    if not match or (match[1] and match[5]) or not _well_formed(cell, [p for p in match.group(2, 3, 4) if p]):
        raise ValueError("which is not a number")
    side = match[1] or match[5] or ""
    if side not in ("", "-", *_HEMISPHERES[axis]):
        raise ValueError("which belongs to the other axis; if the axes are swapped, name them with 'x' and 'y'")
    size = sum(float(part or 0) / 60**place for place, part in enumerate(match.group(2, 3, 4)))
    return -size if side in ("-", "S", "W") else size


def _well_formed(cell: str, parts: list[str]) -> bool:
    # A dash may be a minus or part of a date, so it separates only where a hemisphere is given.
    if cell[-1] in "-:" or ("-" in cell[1:] and not re.search("[NSEWs]", cell)):
        return False
    apart = re.findall(r"[\d.]+", cell) == parts
    return apart and all("." not in part for part in parts[:-1]) and all(float(part) <= 60 for part in parts[1:])
