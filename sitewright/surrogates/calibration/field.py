"""Simple Kriging of residuals from their nearest cells. Away from the readings it returns to 0."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel
from sitewright.surrogates.calibration.parameters import PARAMETERS

# Groups are laid this far apart along a third axis, so that one tree serves them all.
_APART_M = 1e8
_LENGTHS_IN_REACH = 8


@dataclass(frozen=True)
class Field:
    """Rows of `cells` are x, y, the group, the mean residual and the readings that it counts for."""

    cells: Floats
    length_m: float = 100.0
    nugget: float = 1.0

    @classmethod
    def of(cls, xy: Floats, group: Ints, residuals: Floats, cell: Ints) -> "Field":
        times = np.bincount(cell)
        means = [np.bincount(cell, column) / times for column in (*xy.T, group, residuals)]
        return cls(np.column_stack([*means, times / (1 + PARAMETERS.alike * (times - 1))]))

    def predict(self, xy: Floats, group: Ints) -> tuple[Floats, Floats]:
        """The mean, and the share of the field's variance that is left."""
        return self.given(xy, self.nearest(xy, group))

    def nearest(self, xy: Floats, group: Ints) -> Ints:
        places, reach = np.column_stack([xy, group * _APART_M]), _LENGTHS_IN_REACH * self.length_m
        return self._tree.query(places, PARAMETERS.neighbours, distance_upper_bound=reach)[1]

    def given(self, xy: Floats, nearest: Ints) -> tuple[Floats, Floats]:
        return _kriged(self.cells, np.ascontiguousarray(xy), nearest, float(self.length_m), float(self.nugget))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.cells[:, :3] * [1, 1, _APART_M], balanced_tree=False)


def best_settings(trials: list[tuple[Field, Floats, Ints, Floats]]) -> tuple[float, float] | None:
    """The length and nugget with which each field best predicts its held-out places, groups and residuals.

    It is None if no field at all does about as well.
    """
    near = [replace(field, length_m=max(PARAMETERS.lengths_m)).nearest(xy, group) for field, xy, group, _ in trials]

    def error(settings: tuple[float, float]) -> float:
        fields = (replace(trial[0], length_m=settings[0], nugget=settings[1]) for trial in trials)
        return sum(
            ((f.given(t[1], rows)[0] - t[3]) ** 2).sum() for f, t, rows in zip(fields, trials, near, strict=True)
        )

    least, best = min((error(settings), settings) for settings in product(PARAMETERS.lengths_m, PARAMETERS.nuggets))
    return best if least < (1 - PARAMETERS.least_gain) * sum(trial[3] @ trial[3] for trial in trials) else None


@kernel
def _kriged(cells: Floats, xy: Floats, nearest: Ints, length_m: float, nugget: float) -> tuple[Floats, Floats]:
    """With L the Cholesky factor of the cells' covariance, the mean is (L^-1 k) . (L^-1 y)."""
    mean, left, size = np.zeros(len(xy)), np.ones(len(xy)), nearest.shape[1]
    factor, towards, values = np.empty((size, size)), np.empty(size), np.empty(size)
    for point in range(len(xy)):
        for i in range(size):
            if nearest[point, i] == len(cells):
                break
            x, y, value, times = (
                cells[nearest[point, i], 0],
                cells[nearest[point, i], 1],
                cells[nearest[point, i], 3],
                cells[nearest[point, i], 4],
            )
            alike, own = (
                math.exp(-math.sqrt((x - xy[point, 0]) ** 2 + (y - xy[point, 1]) ** 2) / length_m),
                1 + nugget / times,
            )
            for j in range(i):
                other = nearest[point, j]
                entry = math.exp(-math.sqrt((x - cells[other, 0]) ** 2 + (y - cells[other, 1]) ** 2) / length_m)
                for k in range(j):
                    entry -= factor[i, k] * factor[j, k]
                factor[i, j] = entry = entry / factor[j, j]
                own, alike, value = own - entry * entry, alike - entry * towards[j], value - entry * values[j]
            factor[i, i] = math.sqrt(own)
            towards[i], values[i] = alike / factor[i, i], value / factor[i, i]
            mean[point] += towards[i] * values[i]
            left[point] -= towards[i] ** 2
    return mean, left
