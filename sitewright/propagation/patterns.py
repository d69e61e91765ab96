"""Antenna patterns, as losses from the peak in a horizontal and a vertical cut."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats
from sitewright.compiled import lean_kernel

PER_DEGREE = 10
_ANGLES = np.arange(360 * PER_DEGREE + 2) / PER_DEGREE


class Pattern(NamedTuple):
    """The cuts are tables over a full turn from the boresight, clockwise and downwards. Their sum is capped at
    `deepest_db`."""

    horizontal: Floats
    vertical: Floats
    deepest_db: float
    gain_dbi: float


class Patterns(NamedTuple):
    """A row for each antenna, as kernels take them."""

    horizontal: Floats
    vertical: Floats
    deepest_db: Floats
    gain_dbi: Floats


def stacked(patterns: Iterable[Pattern]) -> Patterns:
    return Patterns._make(map(np.array, zip(*patterns, strict=True)))


OMNI = Pattern(np.zeros(len(_ANGLES)), np.zeros(len(_ANGLES)), 0.0, 0.0)


def sector_pattern(
    beamwidth_deg: float, vertical_beamwidth_deg: float, front_to_back_db: float, gain_dbi: float
) -> Pattern:
    """min(12 (azimuth / beamwidth)^2 + 12 (elevation / vertical beamwidth)^2, front to back), as in 3GPP TR 38.901,
    table 7.3-1."""
    off = (_ANGLES + 180) % 360 - 180
    cuts = 12 * (off / beamwidth_deg) ** 2, 12 * (off / vertical_beamwidth_deg) ** 2
    return Pattern(*cuts, float(front_to_back_db), float(gain_dbi))


def measured_pattern(horizontal: Floats, vertical: Floats, gain_dbi: float) -> Pattern:
    """From two cuts, each with rows of angle and loss. No direction is weaker than the deepest measured."""
    across, down = (np.interp(_ANGLES, cut[:, 0], cut[:, 1], period=360) for cut in (horizontal, vertical))
    return Pattern(across, down, float(max(across.max(), down.max())), float(gain_dbi))


@lean_kernel
def off_axis_db(pattern: Pattern, right_deg: float, down_deg: float) -> float:
    """The loss towards a point that lies so far to the right of the boresight, and below it."""
    return min(_read(pattern.horizontal, right_deg) + _read(pattern.vertical, down_deg), pattern.deepest_db)


@lean_kernel
def _read(cut: Floats, degrees: float) -> float:
    at = (degrees - 360 * np.floor(degrees / 360)) * PER_DEGREE
    row = int(at)
    return cut[row] + (at - row) * (cut[row + 1] - cut[row])
