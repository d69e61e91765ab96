"""Nelder and Mead's search over a model's few hyperparameters. It can be stopped between any two evaluations."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from sitewright.arrays import Floats
from sitewright.search.stop import Stop


class _Stopped(Exception):
    pass


def minimise(
    loss: Callable[[Floats], float], starts: Sequence[Floats], bounds: Floats, evaluations: int, stop: Stop
) -> tuple[Floats, float]:
    """The best point of Nelder and Mead's search from the best of `starts`, and its loss."""
    best = (np.clip(starts[0], *bounds.T), math.inf)

    def watched(point: Floats) -> float:
        nonlocal best
        if stop():
            raise _Stopped
        value = float(np.nan_to_num(loss(point), nan=1e100, posinf=1e100))
        best = min(best, (point.copy(), value), key=lambda found: found[1])
        return value

    with suppress(_Stopped):
        for start in starts:
            watched(np.clip(start, *bounds.T))
        steps = np.diag(np.where(best[0] > bounds.mean(axis=1), -0.5, 0.5))
        options = {"initial_simplex": np.vstack([best[0], best[0] + steps]), "maxfev": evaluations}
        minimize(watched, best[0], method="Nelder-Mead", bounds=bounds, options=options | {"xatol": 0.05, "fatol": 1})
    return best
