"""What the trials say of each figure at any settings: a mean and a deviation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.stats import qmc

from sitewright.arrays import Floats
from sitewright.studies.parameters import PARAMETERS
from sitewright.studies.study import Study
from sitewright.surrogates.matern import Prior, Process, fit_process

_KERNEL_ENTRIES = 400_000


@dataclass(frozen=True)
class Belief:
    """One metric. Its mean and deviation over the uncertain inputs are taken at equally likely `nodes`."""

    process: Process
    nodes: Floats

    def at(self, x: Floats, of_spread: bool = False) -> tuple[Floats, Floats]:
        """The metric's mean, or its deviation over the uncertain inputs; and the doubt in that."""
        if not self.nodes.size:
            return self.process.predict(x)
        size = max(1, _KERNEL_ENTRIES // (len(self.nodes) * len(self.process.x)))
        parts = [self._integrated(x[start : start + size], of_spread) for start in range(0, len(x), size)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def believing(self, inputs: Floats) -> "Belief":
        return replace(self, process=self.process.believing(inputs))

    def draws(self, x: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Whole curves over the nodes at one place, drawn from the model given the trials."""
        process, joined = self.process, self._joined(x[None])
        across = process.covariance(joined, process.x)
        whitened = across @ process.whitener.T
        values, vectors = np.linalg.eigh(process.covariance(joined, joined) - whitened @ whitened.T)
        wander = rng.standard_normal((count, len(joined))) * np.sqrt(values.clip(min=0)) @ vectors.T
        return process.level + across @ process.weights + wander

    def _integrated(self, x: Floats, of_spread: bool) -> tuple[Floats, Floats]:
        """The deviation is not linear in the process, so its doubt is that of its tangent."""
        process, count = self.process, len(self.nodes)
        across = process.covariance(self._joined(x), process.x).reshape(len(x), count, -1)
        curves = across @ process.weights
        value, shares = process.level + curves.mean(axis=1), np.full(curves.shape, 1 / count)
        if of_spread:
            value = curves.std(axis=1)
            shares = (curves - curves.mean(axis=1, keepdims=True)) / (count * value[:, None] + 1e-300)
        prior = np.sum(shares @ self._among_nodes * shares, axis=1)
        return value, process.deviation((shares[:, None] @ across)[:, 0], prior)

    def _joined(self, x: Floats) -> Floats:
        return np.hstack([np.repeat(x, len(self.nodes), axis=0), np.tile(self.nodes, (len(x), 1))])

    @cached_property
    def _among_nodes(self) -> Floats:
        joined = self._joined(np.zeros((1, self.process.x.shape[1] - self.nodes.shape[1])))
        return self.process.covariance(joined, joined)


def nodes_of(study: Study, count: int) -> Floats:
    """A Latin hypercube of midpoints, paired as Sobol's points are."""
    if not len(study.uncertain):
        return np.empty((1, 0))
    sobol = qmc.Sobol(len(study.uncertain), seed=0).random_base2(math.ceil(math.log2(count)))[:count]
    nodes = study.uncertain.drawn((sobol.argsort(axis=0).argsort(axis=0) + 0.5) / count)
    # Midpoints miss the tails, so they are spread until their deviation is the distribution's.
    fine = study.uncertain.drawn(np.tile((np.arange(4096)[:, None] + 0.5) / 4096, len(study.uncertain)))
    return 0.5 + (nodes - 0.5) * fine.std(axis=0) / nodes.std(axis=0)


def fitted(x: Floats, y: Floats, inputs: int, noisy: bool, like: Process | None = None) -> Process:
    noise = PARAMETERS.noisy_noise if noisy else PARAMETERS.exact_noise
    prior = Prior(PARAMETERS.lengths[noisy] * math.sqrt(inputs), PARAMETERS.length_spread, *noise)
    return fit_process(x, y, prior, PARAMETERS.fitted_trials, PARAMETERS.fit_steps, like)


def telling(costs: Floats, rng: np.random.Generator) -> Sequence[int]:
    """The rows to model, in an order whose every beginning has the best trials and a fair sample of the rest."""
    if len(costs) <= PARAMETERS.fitted_trials:
        return range(len(costs))
    rank = costs.argsort(axis=0).argsort(axis=0).min(axis=1)
    return np.argsort(np.minimum(rank, rng.permutation(len(costs))))[: PARAMETERS.modelled_trials].tolist()
