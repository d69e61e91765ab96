"""Steps 2 to 6 of the paper: crossed arrays of designs and gains, and four validated Kriging models of them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sitewright.arrays import Floats, Json
from sitewright.kinds.robust.problem import Problem
from sitewright.search.context import Search
from sitewright.surrogates import Surrogate, fit_kriging, reuse_or_train

_DISTANCES, _POWERS, _RADIUS_POWERS = 25, 10, 50
_STATISTICS: dict[str, Callable[..., Floats]] = {"mean": np.mean, "std": np.std}


def train_models(problem: Problem, search: Search) -> tuple[dict[str, Surrogate], list[Json]]:
    """The mean and deviation of one link's coverage and of one site's range, by name, and their entries."""
    scenarios = search.options["scenarios"]
    gains = np.maximum(problem.gain.quantile((np.arange(scenarios) + 0.5) / scenarios), 0)
    powers = np.linspace(problem.least_mw, problem.most_mw, _RADIUS_POWERS)[:, None]
    ranges = problem.reach_m * np.sqrt(powers * gains)
    axes = np.linspace(0, 1.05 * ranges.max(), _DISTANCES), np.linspace(problem.least_mw, problem.most_mw, _POWERS)
    links = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    covered = links[:, :1] <= problem.reach_m * np.sqrt(links[:, 1:] * gains)
    arrays = ("coverage", links, ["distance_m", "power_mw"], covered), ("range_m", powers, ["power_mw"], ranges)
    models, entries = {}, []
    for response, design, inputs, crossed in arrays:
        for statistic, over_gains in _STATISTICS.items():
            name, values = f"{response}_{statistic}", over_gains(crossed, axis=1)
            fit = partial(_fit, design, values, inputs, name, search)
            models[name], entry = reuse_or_train(search, ["kriging", inputs, name, design, values], fit)
            entries.append(entry)
    return models, entries


def _fit(design: Floats, values: Floats, inputs: list[str], name: str, search: Search) -> Surrogate:
    return Surrogate.of(fit_kriging(design, values, search.stop), inputs, name, inner=True)
