"""Projected BFGS: gradient descent from a layout to a nearby local optimum."""

import math

import numpy as np

from sitewright.arrays import Floats
from sitewright.compiled import kernel, lean_kernel
from sitewright.kinds.robust.smooth.gradients import independent_moments, shared_moments
from sitewright.kinds.robust.smooth.merit import CAPPED, Criterion, Workspace, complete, merit
from sitewright.kinds.robust.smooth.search_data import SearchData


def assess(data: SearchData, criterion: Criterion, rows: Floats) -> tuple[Floats, Floats]:
    """The figures of a layout, and each receiver's chance of a miss."""
    return descend(data, criterion, rows.copy(), np.array([rows, rows]), np.zeros(CAPPED), 1.0, 1, 0.0)[:2]


def descend(
    data: SearchData,
    criterion: Criterion,
    rows: Floats,
    box: Floats,
    multipliers: Floats,
    penalty: float,
    steps: int,
    tolerance: float,
) -> tuple[Floats, Floats, int]:
    """Moves `rows` within `box` (lower, upper); gives the figures and misses there, and the evaluations spent.

    The caps enter as an augmented Lagrangian with the multipliers `multipliers`.
    """
    sites, size = np.ascontiguousarray(np.concatenate([rows, data.existing])), rows.size
    found = Workspace(np.empty(CAPPED + 1), np.empty((CAPPED + 1, *sites.shape)), np.empty(len(data.x)))
    inverse = np.eye(size if steps > 1 else 0) * (0.03 * len(rows))
    work = np.zeros((8, size))
    work[:2], work[2] = box.reshape(2, size), rows.ravel()
    spent = _bfgs(data, criterion, sites, found, multipliers, penalty, inverse, work, steps, tolerance)
    rows[:] = sites[: len(rows)]
    return found.figures, found.miss, spent


@kernel
def _bfgs(
    data: SearchData,
    criterion: Criterion,
    sites: Floats,
    found: Workspace,
    multipliers: Floats,
    penalty: float,
    inverse: Floats,
    work: Floats,
    steps: int,
    tolerance: float,
) -> int:
    """Projected BFGS with a weak Wolfe search, which follows the creases where a receiver changes hands.

    It is one loop of evaluations, the last at the best point: a second call of the moments doubles compile time.
    """
    lower, upper, here, slope, there, slope_there = work[0], work[1], work[2], work[3], work[4], work[5]
    direction, scratch = work[6], work[7]
    value, length, short, long, spent, attempts, idle, last = math.inf, 0.0, 0.0, math.inf, 0, 0, 0, steps <= 1
    while True:
        _step(here, direction, 0.0 if last else length, lower, upper, there, sites)
        found.slopes[:] = 0.0
        if data.shared:
            mean, variance = shared_moments(data, sites, found.miss, found.slopes)
        else:
            mean, variance = independent_moments(data, sites, found.miss, found.slopes)
        complete(criterion, sites, len(here) // 3, data.spread, mean, variance, found)
        spent, attempts = spent + 1, attempts + 1
        if last:
            return spent
        value_there, promised = merit(criterion, found, multipliers, penalty, slope_there), _along(slope, here, there)
        if spent > 1 and not value_there < value + 1e-4 * min(promised, 0.0):
            long, length = length, short + 0.4 * (length - short)
        elif spent > 1 and attempts < 6 and _along(slope_there, here, there) < 0.9 * promised:
            short, length = length, 3 * length if long == math.inf else length + 0.4 * (long - length)
        else:
            _update_inverse(inverse, here, there, slope, slope_there, direction, scratch)
            idle, value = idle + 1 if value - value_there < tolerance else 0, value_there
            short, long, attempts = 0.0, math.inf, 0
            length = _direction(inverse, here, slope, lower, upper, scratch, direction)
        last = spent + 1 >= steps or idle >= 3 or attempts >= 14 or length == 0


@lean_kernel
def _step(
    here: Floats, direction: Floats, length: float, lower: Floats, upper: Floats, there: Floats, sites: Floats
) -> None:
    for k in range(len(here)):
        there[k] = sites[k // 3, k % 3] = min(max(here[k] + length * direction[k], lower[k]), upper[k])


@lean_kernel
def _direction(
    inverse: Floats, here: Floats, slope: Floats, lower: Floats, upper: Floats, free: Floats, direction: Floats
) -> float:
    """Fills `direction`, holding what presses on a bound. The step that it gives moves nothing over half a range."""
    for k in range(len(here)):
        held = (here[k] <= lower[k] and slope[k] > 0) or (here[k] >= upper[k] and slope[k] < 0)
        free[k] = 0.0 if held else slope[k]
    longest = 0.0
    for k in range(len(here)):
        direction[k] = -_dot(inverse[k], free) if free[k] != 0 else 0.0
        longest = max(longest, abs(direction[k]))
    return min(1.0, 0.5 / longest) if longest > 0 else 0.0


@lean_kernel
def _update_inverse(
    inverse: Floats, here: Floats, there: Floats, slope: Floats, slope_there: Floats, step: Floats, image: Floats
) -> None:
    """Moves `here` and `slope` on, with the BFGS update of the inverse Hessian. It overwrites `there`."""
    change = there
    for k in range(len(here)):
        step[k], here[k] = there[k] - here[k], there[k]
        change[k], slope[k] = slope_there[k] - slope[k] if step[k] != 0 else 0.0, slope_there[k]
    curvature = _dot(step, change)
    if curvature > 1e-14:
        for k in range(len(step)):
            image[k] = _dot(inverse[k], change) / curvature
        stretch = (1 + _dot(change, image)) / curvature
        for k in range(len(step)):
            along, across, row = stretch * step[k] - image[k], step[k], inverse[k]
            for j in range(len(step)):
                row[j] += along * step[j] - across * image[j]


@lean_kernel
def _along(slope: Floats, here: Floats, there: Floats) -> float:
    total = 0.0
    for k in range(len(slope)):
        total += slope[k] * (there[k] - here[k])
    return total


@lean_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total
