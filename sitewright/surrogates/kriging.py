"""Kriging by SMT: constant regression and Gaussian correlation, with the lengths of greatest likelihood."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sitewright.arrays import Floats, Json
from sitewright.clock import off_the_clock
from sitewright.search.stop import Stop
from sitewright.surrogates.model import KernelModel, merge_repeats, unit_scale
from sitewright.surrogates.nelder_mead import minimise
from sitewright.surrogates.parameters import TRAINING

_NUGGET = 1e-8


def fit_kriging(x: Floats, y: Floats, stop: Stop, noisy: bool = False) -> KernelModel:
    """For up to a few thousand samples. It interpolates unless `noisy`, and keeps only SMT's parameters."""
    places, means, repeats, _ = merge_repeats(x, y)
    model = KernelModel(places, means, repeats, unit_scale(places), nugget=_NUGGET, variance=float(means.var()))
    seen = np.random.default_rng(0).permutation(len(places))[: TRAINING.smt_samples]
    varies = unit_scale(places[seen]) > 0
    if len(seen) < 5 or np.ptp(means[seen]) == 0 or stop():
        return model
    unit = ((places[seen] - places[0]) * model.scale)[:, varies]
    fitted = _trained(unit, (means[seen] - means.mean()) / means.std(), noisy, stop)
    theta = fitted.optimal_theta
    scale = model.scale.copy()
    theta = theta if varies.sum() <= TRAINING.most_lengths else fitted.coeff_pls**2 @ theta
    scale[varies] *= np.sqrt(theta) / fitted.X_scale
    nugget = float(np.ravel(fitted.optimal_noise)[0]) if noisy else _NUGGET
    return replace(model, scale=scale, nugget=nugget, variance=float(fitted.optimal_par["sigma2"][0] * means.var()))


def _trained(x: Floats, y: Floats, noisy: bool, stop: Stop) -> Any:
    with off_the_clock():
        from smt.surrogate_models import KPLS, KRG

    options = {"print_global": False, "hyper_opt": "Cobyla", "n_start": 1, "theta_bounds": [1e-6, 1e3]}
    options |= {"eval_noise": True, "noise0": [0.01], "noise_bounds": [_NUGGET, 1e2]} if noisy else {"nugget": _NUGGET}
    model: Any = KRG(**options) if x.shape[1] <= TRAINING.most_lengths else KPLS(n_comp=2, **options)
    # SMT's hook for another optimiser. Its own cannot be cancelled, and take several times as long.
    model._create_optimizer = lambda: _Optimiser(stop, noisy)
    model.set_training_values(x, y)
    model.train()
    return model


@dataclass(frozen=True)
class _Optimiser:
    stop: Stop
    noisy: bool

    def optimize(self, objective: Callable[[Floats], float], theta_starts: Floats, bounds: Any, **_: Any) -> Json:
        """The parameters are logarithms: the lengths' thetas, and then the noise if there is any."""
        lengths = np.arange(theta_starts.shape[1]) < theta_starts.shape[1] - self.noisy
        starts = [np.where(lengths, power, theta_starts[0]) for power in TRAINING.theta_starts]
        evaluations = TRAINING.evaluations_a_theta * len(lengths)
        return {"x": minimise(objective, starts, np.array(bounds), evaluations, self.stop)[0]}
