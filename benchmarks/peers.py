"""General optimisers from other packages, run on one of our cost functions for a fixed time."""

import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from benchmarks.harness import Row
from sitewright.arrays import Floats

Cost = Callable[[Floats], float]


class _OutOfTimeError(Exception):
    pass


class _Record:
    """Wraps a cost: keeps the best point and when it came, and ends the search on time."""

    def __init__(self, cost: Cost, seconds: float) -> None:
        self._cost, self._seconds, self._began = cost, seconds, time.perf_counter()
        self.row: Row = {"cost": np.inf, "x": None, "steps": [], "evaluations": 0}

    def __call__(self, x: Floats) -> float:
        value = float(self._cost(np.asarray(x)))
        elapsed = time.perf_counter() - self._began
        self.row["evaluations"] += 1
        if value < self.row["cost"]:
            self.row |= {"cost": value, "x": np.array(x)}
            self.row["steps"].append((elapsed, value))
        if elapsed > self._seconds:
            raise _OutOfTimeError
        return value

    def run(self, search: Callable[[], object]) -> Row:
        with suppress(_OutOfTimeError):
            search()
        return self.row


def pymoo_minimum(cost: Cost, low: Floats, high: Floats, seconds: float, seed: int) -> Row:
    """pymoo's default genetic algorithm. The row has `cost`, `x`, `evaluations`, and `steps` of seconds and cost."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    record = _Record(cost, seconds)
    problem = FunctionalProblem(len(low), [record], xl=low, xu=high)
    return record.run(lambda: minimize(problem, GA(), ("n_gen", 10**9), seed=seed))


def mealpy_minimum(cost: Cost, low: Floats, high: Floats, seconds: float, seed: int) -> Row:
    """mealpy's SHADE, an adaptive differential evolution, with 50 members. The row is as for pymoo."""
    from mealpy import SHADE, FloatVar

    record = _Record(cost, seconds)
    problem = {"obj_func": record, "bounds": FloatVar(lb=low, ub=high), "minmax": "min", "log_to": None}
    return record.run(lambda: SHADE.OriginalSHADE(epoch=100_000, pop_size=50).solve(problem, seed=seed))
