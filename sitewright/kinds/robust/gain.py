"""The uncertain gain of a transmitter, as a ratio."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from sitewright.arrays import Floats

_TAIL = 6.5


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def below(self, gain: Floats) -> Floats:
        """The chance of a draw under `gain`."""
        return np.clip((gain - self.low) / (self.high - self.low), 0, 1)

    def quantile(self, share: Floats) -> Floats:
        return self.low + share * (self.high - self.low)

    def knots(self) -> Floats:
        """Rising gains that span all draws, and between which `below` is straight."""
        return np.array([self.low, self.high])

    def root(self) -> tuple[float, float]:
        """The mean and deviation of the gain's square root, to which range is proportional."""
        a, b = self.low**0.5, self.high**0.5
        return 2 * (a * a + a * b + b * b) / (3 * (a + b)), (b - a) * ((a * a + 4 * a * b + b * b) / 18) ** 0.5 / (
            a + b
        )


@dataclass(frozen=True)
class Normal:
    """A draw below 0 has no range."""

    mean: float
    std: float

    def below(self, gain: Floats) -> Floats:
        z = (gain - self.mean) / self.std
        return np.where(z < -_TAIL, 0.0, ndtr(z))

    def quantile(self, share: Floats) -> Floats:
        return self.mean + self.std * ndtri(share)

    def knots(self) -> Floats:
        return np.linspace(max(self.mean - _TAIL * self.std, 0), self.mean + _TAIL * self.std, 1025)

    def root(self) -> tuple[float, float]:
        ends = np.sqrt(self.knots())
        edges = np.linspace(ends[0], ends[-1], 8193)
        roots = np.append(0, (edges[1:] + edges[:-1]) / 2)
        chances = np.diff(self.below(edges**2), prepend=0)
        mean = np.average(roots, weights=chances)
        return float(mean), float(np.sqrt(np.average((roots - mean) ** 2, weights=chances)))


@dataclass(frozen=True)
class Sampled:
    """Each of the sorted `values` is equally likely."""

    values: Floats

    def below(self, gain: Floats) -> Floats:
        return np.searchsorted(self.values, gain) / len(self.values)

    def quantile(self, share: Floats) -> Floats:
        return self.values[np.minimum(share * len(self.values), len(self.values) - 1).astype(int)]

    def knots(self) -> Floats:
        distinct = np.unique(self.values)
        return np.column_stack([distinct, distinct * (1 + 1e-12) + 1e-100]).ravel()

    def root(self) -> tuple[float, float]:
        roots = np.sqrt(self.values)
        return float(roots.mean()), float((roots - roots[0]).std())


Gain = Uniform | Normal | Sampled


def read_gain(given: Mapping[str, Any]) -> Gain:
    """A distribution with no spread to speak of is its one value."""
    if given["distribution"] == "uniform" and given["low"] < given["high"] * (1 - 1e-9):
        return Uniform(given["low"], given["high"])
    if given["distribution"] == "normal" and given["std"] > given["mean"] * 1e-9:
        return Normal(given["mean"], given["std"])
    return Sampled(np.sort(given.get("values") or [given.get("high") or given["mean"]]))
