"""What a descent minimises: the objective of Eq. 19, with penalties for figures that pass their caps."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sitewright.arrays import Floats
from sitewright.compiled import lean_kernel
from sitewright.kinds.robust.formulas import LEAST_COVERAGE
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.smooth.gradients import overlap

# The figures of a layout. The first four can be capped: MISSED is 1 - coverage, and LOAD is the mean power over
# the greatest.
MISSED, STD, OVERLAP, LOAD, OBJECTIVE = range(5)
CAPPED = 4
_DECIBELS = 10 / math.log(10)


class Criterion(NamedTuple):
    """Minimise share x snr + (1 - share) x the power term, with each figure at most its cap."""

    share: float
    omega: float
    caps: Floats


class Workspace(NamedTuple):
    """The figures, the derivatives of each by each site's row, and each receiver's chance of a miss."""

    figures: Floats
    slopes: Floats
    miss: Floats


def criterion_of(problem: Problem) -> Criterion:
    caps = np.full(CAPPED, np.inf)
    caps[OVERLAP] = problem.max_overlap if problem.max_overlap < 1 else np.inf
    if problem.scene.goal.target_coverage is not None:
        caps[MISSED] = 1 - problem.scene.goal.target_coverage
    return Criterion(float(expit(problem.alpha)), float(problem.omega), caps)


@lean_kernel
def complete(
    criterion: Criterion, sites: Floats, new: int, spread: float, mean: float, variance: float, found: Workspace
) -> None:
    """Fills in `found`, whose first two slopes come in as those of the mean and the variance."""
    figures, slopes = found.figures, found.slopes
    figures[MISSED], figures[STD], figures[LOAD] = 1 - mean, math.sqrt(max(variance, 1e-18)), 0.0
    figures[OVERLAP] = overlap(sites, spread, slopes[OVERLAP]) if criterion.caps[OVERLAP] < 1 else 0.0
    for i in range(new):
        figures[LOAD] += sites[i, 2] * sites[i, 2] / new
        slopes[LOAD, i, 2] = 2 * sites[i, 2] / new
    inverse = 1 / max(mean, LEAST_COVERAGE)
    ratio, power = inverse * inverse + criterion.omega * variance, 1 + figures[LOAD] * figures[LOAD]
    figures[OBJECTIVE] = _DECIBELS * (criterion.share * math.log(ratio) + (1 - criterion.share) * math.log(power))
    for i in range(new):
        for axis in range(3):
            slopes[MISSED, i, axis] *= -1.0
            of_ratio = (
                criterion.omega * slopes[STD, i, axis] + 2 * slopes[MISSED, i, axis] * inverse * inverse * inverse
            )
            of_power = 2 * figures[LOAD] * slopes[LOAD, i, axis]
            slopes[OBJECTIVE, i, axis] = _DECIBELS * (
                criterion.share * of_ratio / ratio + (1 - criterion.share) * of_power / power
            )
            slopes[STD, i, axis] /= 2 * figures[STD]


@lean_kernel
def merit(criterion: Criterion, found: Workspace, multipliers: Floats, penalty: float, slope: Floats) -> float:
    value = found.figures[OBJECTIVE]
    for k in range(len(slope)):
        slope[k] = found.slopes[OBJECTIVE, k // 3, k % 3]
    for figure in range(CAPPED):
        push = multipliers[figure] + penalty * (found.figures[figure] - criterion.caps[figure])
        if push > 0:
            value += push * push / (2 * penalty)
            for k in range(len(slope)):
                slope[k] += push * found.slopes[figure, k // 3, k % 3]
    return value
