"""What ITM takes from a terrain profile: horizons, effective heights and the irregularity of the ground."""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats
from sitewright.compiled import inner_kernel
from sitewright.propagation.numerics import Single, larger, ranked, unranked

ROOM = 512
# An end of a fit that lies on a point of the profile takes that point, whatever the rounding.
_ROUNDING = 1e-9
_LANES, _HUGE, _TIE_M = 32, Single(1e30), Single(1e-6)


class Terminal(NamedTuple):
    """An antenna's structural and effective height, and the distance and elevation of its horizon."""

    height: float
    effective: float
    horizon: float
    angle: float


class Path(NamedTuple):
    """`curvature` is the earth's effective one, and `refractivity` that at the path's elevation."""

    length: float
    tx: Terminal
    rx: Terminal
    irregularity: float
    curvature: float
    refractivity: float


@inner_kernel
def analyse(ground: Floats, metres: float, tx_m: float, rx_m: float, sea_level_n: float, room: Floats) -> Path:
    """Section 1.3. Places along the path are counted in steps."""
    steps = len(ground) - 1
    step = metres / steps
    refractivity = sea_level_n * math.exp(-_mean(ground[steps // 10 : steps + 1 - steps // 10]) / 9460)
    curvature = 157e-9 * (1 - 0.04665 * math.exp(refractivity / 179.3))
    tx_angle, tx_steps, rx_angle, rx_steps = _horizons(ground, step, ground[0] + tx_m, ground[-1] + rx_m, curvature)
    # The ground at the foot of each antenna is left out.
    start, end = min(15 * tx_m / step, 0.1 * tx_steps), steps - min(15 * rx_m / step, 0.1 * rx_steps)
    irregularity = _interdecile(ground, start, end, room) / seen_share((end - start) * step)
    if tx_steps + rx_steps <= 1.5 * steps:
        tx_base, rx_base = _fit(ground, start, 0.9 * tx_steps)[0], _fit(ground, steps - 0.9 * rx_steps, end)[1]
        tx = Terminal(tx_m, tx_m + max(ground[0] - tx_base, 0.0), tx_steps * step, tx_angle)
        rx = Terminal(rx_m, rx_m + max(ground[-1] - rx_base, 0.0), rx_steps * step, rx_angle)
        return Path(metres, tx, rx, irregularity, curvature, refractivity)
    tx_base, rx_base = _fit(ground, start, end)
    tx = _in_sight(tx_m, tx_m + max(ground[0] - tx_base, 0.0), irregularity, curvature)
    rx = _in_sight(rx_m, rx_m + max(ground[-1] - rx_base, 0.0), irregularity, curvature)
    shortfall = metres / (tx.horizon + rx.horizon)
    if shortfall >= 1:
        tx = _in_sight(tx_m, tx.effective * shortfall**2, irregularity, curvature)
        rx = _in_sight(rx_m, rx.effective * shortfall**2, irregularity, curvature)
    return Path(metres, tx, rx, irregularity, curvature, refractivity)


@inner_kernel
def seen_share(metres: float) -> float:
    """Equation 3.9: the share of the terrain's irregularity that shows within a distance."""
    return 1 - 0.8 * math.exp(-metres / 50_000)


@inner_kernel
def _in_sight(height: float, effective: float, irregularity: float, curvature: float) -> Terminal:
    """Equations 3.3 and 3.4: a path in sight has no horizons, so they are estimated as for an area."""
    smooth, shrink = math.sqrt(2 * effective / curvature), math.exp(0.07 * math.sqrt(irregularity / max(effective, 5)))
    return Terminal(height, effective, smooth / shrink, (0.65 * irregularity * (shrink - 1) - 2 * effective) / smooth)


@inner_kernel
def _horizons(ground: Floats, step: float, tx: float, rx: float, curvature: float) -> tuple[float, int, float, int]:
    """The elevation of each end's horizon, and the steps to it. In sight, it is the other end."""
    steps = len(ground) - 1
    whole, start, slope = np.float32(steps), np.float32(tx), np.float32((rx - tx) / steps)
    bulge, from_tx = np.float32(curvature * step**2 / 2), np.int64(-(2**63))
    from_rx = from_tx
    for i in range(steps - 1):
        before = np.float32(np.int32(i + 1))
        height = ground[i + 1] - start + before * (bulge * (whole - before) - slope)
        from_tx, from_rx = max(from_tx, ranked(height / before, i)), max(from_rx, ranked(height / (whole - before), i))
    (tx_rise, first), (rx_rise, last) = unranked(from_tx), unranked(from_rx)
    climb, dip = (rx - tx) / (steps * step), curvature * steps * step / 2
    if tx_rise <= 0:
        return climb - dip, steps, -climb - dip, steps
    return tx_rise / step + climb - dip, first + 1, rx_rise / step - climb - dip, steps - last - 1


@inner_kernel
def _mean(heights: Floats) -> float:
    total = 0.0
    for i in range(len(heights)):
        total += heights[i]
    return total / len(heights)


@inner_kernel
def _fit(ground: Floats, start: float, end: float) -> tuple[float, float]:
    """The least-squares line through the points that span `start` to `end`, at the two ends of the whole profile.

    The first and last of those points have half weight.
    """
    steps = len(ground) - 1
    first, last = int(start + _ROUNDING), steps - int(max(steps - end, 0.0) + _ROUNDING)
    if last <= first:
        first, last = max(first - 1, 0), min(last + 1, steps)
    part, length = ground[first : last + 1], last - first
    total, moment = -(np.float64(part[0]) + part[-1]) / 2, (np.float64(part[0]) - part[-1]) * length / 4
    for i in range(len(part)):
        total += part[i]
        moment += part[i] * (np.int32(i) - length / 2)
    slope, centre = 12 * moment / ((length**2 + 2) * length), (first + last) / 2
    return total / length - slope * centre, total / length + slope * (steps - centre)


@inner_kernel
def _interdecile(ground: Floats, start: float, end: float, room: Floats) -> float:
    """The range between the deciles of the ground about its line, taken from 35 to 245 equally spaced points."""
    if end - start < 2:
        return 0.0
    tenth = min(max(int(0.1 * (end - start + 8) + _ROUNDING), 4), 25)
    points, spare = room[: 10 * tenth - 5], room[ROOM // 2 :]
    # Places count in 2^-32 of a step.
    at, spacing = np.uint64(start * 2.0**32), np.uint64((end - start - _ROUNDING) / (len(points) - 1) * 2.0**32)
    for i in range(len(points)):
        cell, share = at >> np.uint64(32), Single(np.int32(np.uint32(at) >> np.uint32(8))) * Single(2.0**-24)
        points[i], at = ground[cell] + share * (ground[cell + np.uint64(1)] - ground[cell]), at + spacing
    low, high = _fit(points, 0.0, len(points) - 1.0)
    slope = np.float32((high - low) / (len(points) - 1))
    for i in range(len(points)):
        points[i] -= slope * np.float32(np.int32(i))
    return _nth_largest(points, np.float32(1), tenth, spare) + _nth_largest(points, np.float32(-1), tenth, spare)


@inner_kernel
def _nth_largest(values: Floats, sign: np.float32, n: int, spare: Floats) -> float:
    """Of `sign` times the values, by counting those above a guess, which vectorises as no partition does."""
    padded, low, high = spare[: len(values) + -len(values) % _LANES], -_HUGE, -_HUGE
    for i in range(len(values)):
        padded[i] = sign * values[i]
    for i in range(len(values), len(padded)):
        padded[i] = padded[0]
    for i in range(len(padded)):
        low, high = larger(low, -padded[i]), larger(high, padded[i])
    low, wanted, over_high, over_low = -low, Single(n), Single(0), Single(len(values))
    for i in range(len(values), len(padded)):
        padded[i] = low
    while over_high + Single(1) < wanted:
        share = (wanted - Single(0.5) - over_high) / (over_low - over_high)
        guess, over = high - (high - low) * min(max(share, Single(0.2)), Single(0.8)), Single(0)
        if not low + _TIE_M < guess < high:
            break
        for i in range(len(padded)):
            over += Single(1) if padded[i] > guess else Single(0)
        if over >= wanted:
            low, over_low = guess, over
        else:
            high, over_high = guess, over
    for i in range(len(padded)):
        low = larger(low, padded[i] - (_HUGE if padded[i] > high else Single(0)))
    return float(low)
