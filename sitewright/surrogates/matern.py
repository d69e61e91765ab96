"""Kriging with a Matérn 5/2 correlation and priors on its lengths, for a few costly samples in the unit cube.

SMT's Kriging, which the papers' methods use, has neither priors nor gradients, and takes seconds where this takes
milliseconds.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular
from scipy.optimize import minimize

from sitewright.arrays import Floats

_LENGTHS, _VARIANCES, _NUGGETS = (0.005, 200.0), (0.02, 1e4), (1e-10, 10.0)


@dataclass(frozen=True)
class Prior:
    """The median, and the deviation of the logarithm, of a length and of the noise's share of the samples' variance."""

    length: float
    length_spread: float
    noise: float
    noise_spread: float


@dataclass(frozen=True)
class Process:
    """`variance` and `noise` are variances, in the units of `y`. `evidence` is the fit's log posterior density."""

    x: Floats
    y: Floats
    lengths: Floats
    level: float
    variance: float
    noise: float
    evidence: float = 0.0

    def covariance(self, a: Floats, b: Floats) -> Floats:
        root = _roots(a / self.lengths, b / self.lengths)
        return self.variance * (1 + root * (1 + root / 3)) * np.exp(-root)

    @cached_property
    def whitener(self) -> Floats:
        """The inverse of the Cholesky factor of the samples' covariance."""
        factor = _cholesky(self.covariance(self.x, self.x), self.noise)
        return solve_triangular(factor, np.eye(len(factor)), lower=True, check_finite=False)

    @cached_property
    def weights(self) -> Floats:
        return self.whitener.T @ (self.whitener @ (self.y - self.level))

    def predict(self, x: Floats) -> tuple[Floats, Floats]:
        """The mean and the deviation, without the noise."""
        across = self.covariance(x, self.x)
        return self.level + across @ self.weights, self.deviation(across, self.variance)

    def deviation(self, across: Floats, prior: Floats | float) -> Floats:
        """Of linear functions of the process, from their covariances with the samples and their prior variances."""
        explained = np.square(across @ self.whitener.T).sum(axis=1)
        return np.sqrt(np.maximum(prior - explained, 1e-14 * self.variance))

    def believing(self, x: Floats) -> "Process":
        """As if its own predictions at `x` had been observed, which takes away the doubt there and nothing else."""
        return replace(self, x=np.vstack([self.x, x]), y=np.append(self.y, self.predict(x)[0])) if len(x) else self


def fit_process(x: Floats, y: Floats, prior: Prior, most: int, steps: int, like: Process | None = None) -> Process:
    """The lengths, variance and noise of greatest posterior density, given the first `most` samples.

    The search starts from those of `like`.
    """
    centre, spread, inputs = float(y.mean()), float(y.std()) or 1.0, x.shape[1]
    medians = np.log([*[prior.length] * inputs, 1.0, prior.noise])
    spreads = np.array([*[prior.length_spread] * inputs, 2.0, prior.noise_spread])
    seen, unit, level = x[:most] - 0.5, (y[:most] - centre) / spread, 0.0

    def loss(logs: Floats) -> tuple[float, Floats]:
        nonlocal level
        value, gradient, level = _misfit(seen, unit, np.exp(logs))
        surprise = (logs - medians) / spreads
        return value + surprise @ surprise / 2, gradient + surprise / spreads

    bounds = np.log([*[_LENGTHS] * inputs, _VARIANCES, _NUGGETS])
    start = np.append(medians[:-1], max(medians[-1], math.log(1e-4)))
    if like is not None:
        start[:-1] = np.log([*like.lengths, like.variance / (like.y.var() or 1.0)])
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": steps, "ftol": 1e-5})
    *lengths, variance, noise = np.exp(best.x)
    evidence = -loss(best.x)[0] - len(seen) * math.log(spread)
    return Process(x, y, np.array(lengths), centre + level * spread, variance * spread**2, noise * spread**2, evidence)


def _misfit(x: Floats, y: Floats, settings: Floats) -> tuple[float, Floats, float]:
    """Minus the log likelihood at the best level, its gradient in the settings' logarithms, and that level."""
    scaled, (variance, noise) = x / settings[:-2], settings[-2:]
    root = _roots(scaled, scaled)
    decay = variance * np.exp(-root)
    signal = (1 + root * (1 + root / 3)) * decay
    factor = _cholesky(signal, noise)
    whitener = lapack.dtrtri(factor, lower=True)[0]
    inverse = whitener.T @ whitener
    level = float(inverse.sum(axis=0) @ y / inverse.sum())
    weights = inverse @ (y - level)
    slope = (inverse - np.outer(weights, weights)) / 2
    pull = slope * (5 / 3) * (1 + root) * decay
    by_length = 2 * (pull.sum(axis=1) @ scaled**2 - np.sum(scaled * (pull @ scaled), axis=0))
    gradient = np.append(by_length, [np.vdot(slope, signal), noise * np.trace(slope)])
    return float(weights @ (y - level) / 2 + np.log(factor.diagonal()).sum()), gradient, level


def _roots(a: Floats, b: Floats) -> Floats:
    """The distances, times the root of 5."""
    squares = np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T
    return np.sqrt(5 * np.maximum(squares, 0))


def _cholesky(signal: Floats, noise: float) -> Floats:
    """With more noise, if repeated samples need it."""
    noise = max(noise, 1e-12 * signal[0, 0])
    while True:
        factor, failed = lapack.dpotrf(signal + noise * np.eye(len(signal)), lower=True)
        if not failed:
            return factor
        noise *= 10
