"""Chooses a model's kernel, lengths and smoothing by how well it predicts samples that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.search.stop import Stop
from sitewright.surrogates.model import LEAST_NUGGET, KernelModel
from sitewright.surrogates.nelder_mead import minimise
from sitewright.surrogates.parameters import TRAINING


@dataclass(frozen=True)
class LeftOut:
    """Samples to predict, each with every sample at its place left out."""

    places: Ints
    values: Floats

    def residuals(self, model: KernelModel) -> tuple[Floats, Floats]:
        """With the variance that Kriging expects of each, as a multiple of the process's."""
        mean, variance = model.left_out(self.places)
        return self.values - mean, variance

    def loss(self, model: KernelModel) -> float:
        """The log of the mean squared residual; for Kriging, whose band must fit too, their negative likelihood."""
        residuals, variance = self.residuals(model)
        variance = variance if model.variance is not None else np.ones(1)
        return float(np.log(np.mean(residuals**2 / variance) + 1e-300) + np.mean(np.log(variance)))


def tune(model: KernelModel, kernels: Sequence[str], left_out: LeftOut, stop: Stop) -> KernelModel:
    """For each kernel, stretch all lengths alike; for the best, then each length alone."""
    starts = [np.array([stretch, nugget]) for stretch in TRAINING.stretch_starts for nugget in TRAINING.nugget_starts]
    found = [
        _searched(replace(model, kernel=kernel), starts, TRAINING.evaluations, left_out, stop) for kernel in kernels
    ]
    best = min(found, key=lambda pair: pair[1])[0]
    start = np.append(np.zeros(len(best.scale)), np.log10(best.nugget))
    evaluations = min(TRAINING.evaluations * len(start), TRAINING.most_evaluations)
    return _searched(best, [start], evaluations, left_out, stop)[0]


def with_fitted_variance(model: KernelModel, left_out: LeftOut) -> KernelModel:
    """With the process variance at which the residuals are as large as the model says."""
    residuals, variance = left_out.residuals(model)
    return replace(model, variance=float(np.mean(residuals**2 / variance)))


def _searched(
    model: KernelModel, starts: Sequence[Floats], evaluations: int, left_out: LeftOut, stop: Stop
) -> tuple[KernelModel, float]:
    def varied(logs: Floats) -> KernelModel:
        return replace(model, scale=model.scale * 10 ** logs[:-1], nugget=float(10 ** logs[-1]))

    stretches = [(-TRAINING.most_stretch, TRAINING.most_stretch)] * (len(starts[0]) - 1)
    bounds = np.array([*stretches, (np.log10(LEAST_NUGGET), TRAINING.most_nugget)])
    logs, loss = minimise(lambda logs: left_out.loss(varied(logs)), starts, bounds, evaluations, stop)
    return varied(logs), loss
