"""The predictor behind both Kriging and RBF: a constant plus a weighted sum of kernels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from sitewright.arrays import Floats, Ints
from sitewright.surrogates.kernels import KERNELS

LEAST_NUGGET = 1e-10
_BATCH_CELLS = 250_000
_EXACT_SEARCH_INPUTS = 5


@dataclass(frozen=True)
class KernelModel:
    """Solves [K + nugget/repeats, 1; 1', 0] [w; c] = [y; 0] and predicts k'w + c, which is ordinary Kriging.

    `x` holds distinct places, and `y` the mean of the `repeats` samples at each. Inputs are multiplied by
    `scale`. With `neighbours`, each prediction solves the system of only that many nearest places, so memory
    does not grow with the square of the samples. `variance` is that of the process, and None for an RBF.
    """

    x: Floats
    y: Floats
    repeats: Ints
    scale: Floats
    kernel: str = "gaussian"
    nugget: float = LEAST_NUGGET
    neighbours: int | None = None
    variance: float | None = None

    def refit(self, x: Floats, y: Floats) -> Self:
        """The same kernel on other samples."""
        places, means, repeats, _ = merge_repeats(x, y)
        return replace(self, x=places, y=means, repeats=repeats)

    def mean(self, points: Floats) -> Floats:
        if self.neighbours:
            return self._batched(self._locally, points)[0]
        return self._batched(lambda part: (self._correlations(part) @ self._weights)[None], points)[0]

    def predict(self, points: Floats) -> tuple[Floats, Floats | None]:
        """The mean, and for Kriging the deviation of a new sample from it, noise included."""
        if self.variance is None:
            return self.mean(points), None
        mean, variance = self._batched(self._locally if self.neighbours else self._globally, points)
        return mean, np.sqrt(self.variance * np.maximum(variance, self.nugget))

    def left_out(self, places: Ints) -> tuple[Floats, Floats]:
        """The mean and the variance, as a multiple of the process's, at each place when it is left out.

        With A the inverse of the whole system, the residual is w_i / A_ii and its variance 1 / A_ii.
        """
        if self.neighbours:
            mean, variance = self._batched(lambda part: self._locally(part, skip=1), self.x[places])
        else:
            diagonal = np.maximum(lu_solve(self._factors, np.eye(len(self.x) + 1))[places, places], 1e-300)
            mean = self.y[places] - self._weights[places] / diagonal
            variance = 1 / diagonal + self.nugget * (1 - 1 / self.repeats[places])
        return mean, np.maximum(variance, self.nugget)

    def _batched(self, work: Callable[[Floats], Floats], points: Floats) -> Floats:
        size = max(1, _BATCH_CELLS // (self.neighbours**2 if self.neighbours else len(self.x)))
        return np.hstack([work(self._scaled(points[at : at + size])) for at in range(0, max(len(points), 1), size)])

    def _globally(self, points: Floats) -> Floats:
        correlations = self._correlations(points)
        explained = np.sum(correlations * lu_solve(self._factors, correlations.T).T, axis=1)
        return np.array([correlations @ self._weights, 1 + self.nugget - explained])

    def _locally(self, points: Floats, skip: int = 0) -> Floats:
        assert self.neighbours
        slack = 0 if len(self.scale) <= _EXACT_SEARCH_INPUTS else 2
        apart, near = (found[:, skip:] for found in self._tree.query(points, self.neighbours + skip, eps=slack))
        between = np.empty((len(points), self.neighbours, self.neighbours))
        for places, squared in zip(self._places[near], between, strict=True):
            cdist(places, places, "sqeuclidean", out=squared)
        correlations = np.column_stack([KERNELS[self.kernel](apart**2), np.ones(len(points))])
        weights = np.linalg.solve(self._system(between, self.repeats[near]), correlations[..., None])[..., 0]
        explained = np.sum(weights * correlations, axis=1)
        return np.array([np.sum(weights[:, :-1] * self.y[near], axis=1), 1 + self.nugget - explained])

    def _system(self, squared: Floats, repeats: Ints) -> Floats:
        size = repeats.shape[-1]
        system = np.ones((*repeats.shape[:-1], size + 1, size + 1))
        system[..., :size, :size] = KERNELS[self.kernel](squared)
        system[..., np.arange(size), np.arange(size)] += np.maximum(self.nugget / repeats, LEAST_NUGGET)
        system[..., size, size] = 0
        return system

    def _correlations(self, points: Floats) -> Floats:
        squared = cdist(points, self._places, "sqeuclidean")
        return np.column_stack([KERNELS[self.kernel](squared), np.ones(len(points))])

    def _scaled(self, points: Floats) -> Floats:
        return (points - self.x[0]) * self.scale

    @cached_property
    def _places(self) -> Floats:
        return self._scaled(self.x)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._places, balanced_tree=False)

    @cached_property
    def _factors(self) -> tuple[Floats, Ints]:
        # LU needs no positive definiteness, which rounding can take from a smooth kernel.
        return lu_factor(self._system(cdist(self._places, self._places, "sqeuclidean"), self.repeats))

    @cached_property
    def _weights(self) -> Floats:
        level = self.y.mean()
        weights = lu_solve(self._factors, np.append(self.y - level, 0))
        weights[-1] += level
        return weights


def merge_repeats(x: Floats, y: Floats) -> tuple[Floats, Floats, Ints, Ints]:
    """The distinct places, the mean and the number of samples at each, and the place of each sample."""
    places, place, repeats = np.unique(np.asarray(x, dtype=float), axis=0, return_inverse=True, return_counts=True)
    return places, np.bincount(place, y) / repeats, repeats, place


def unit_scale(x: Floats) -> Floats:
    """What gives each input a deviation of 1; an input that never varies is left out."""
    varies = np.ptp(x, axis=0) > 0
    return varies / np.maximum(x.std(axis=0), 1e-100)
