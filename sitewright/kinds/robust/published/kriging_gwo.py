"""The paper's method: the grey wolf optimiser, on Kriging models of a single link."""

from collections.abc import Mapping

import numpy as np
from marshmallow import validate
from scipy.spatial.distance import cdist

from sitewright.arrays import Floats
from sitewright.kinds.robust.formulas import figures, overlaps
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.published.crossed_array import train_models
from sitewright.kinds.robust.published.encoding import Encoding
from sitewright.kinds.robust.published.gwo import GwoOptions, run_repeats
from sitewright.model.common import about
from sitewright.model.plan import Outcome
from sitewright.schema import Whole
from sitewright.search.context import Search
from sitewright.surrogates import Surrogate

_DISTANCE_STEPS, _POWER_STEPS = 255, 63


class KrigingGwoOptions(GwoOptions):
    scenarios = Whole(load_default=30, validate=validate.Range(2, 10_000), metadata=about("Gains in the outer array."))
    receivers = Whole(
        load_default=1000, validate=validate.Range(1, 10_000), metadata=about("The most test points, drawn at random.")
    )


def solve(problem: Problem, search: Search) -> Outcome:
    models, entries = train_models(problem, search)
    encoding = Encoding(problem, search)
    predicted = _Predicted(encoding, models, search)
    details = run_repeats(encoding, predicted, search)
    return Outcome(encoding.best.sites, surrogates=entries, claims=predicted(encoding.best.plan), details=details)


class _Predicted:
    """Step 7. The models are read from a fine table, which is filled once.

    They describe one link, so the plan's deviation is the mean of its receivers'. That treats all receivers as
    rising and falling together, and overstates it.
    """

    def __init__(self, encoding: Encoding, models: Mapping[str, Surrogate], search: Search) -> None:
        self._encoding, self._problem = encoding, encoding.problem
        scene = encoding.problem.scene
        self._receivers, self._weight = _test_points(encoding.problem, search)
        self._existing = scene.plane.project(scene.existing.xy)
        self._step_m = (models["coverage_mean"].ranges[0][1] or 1.0) / _DISTANCE_STEPS
        self._powers = np.linspace(encoding.problem.least_mw, encoding.problem.most_mw, _POWER_STEPS + 1)
        grid = np.stack(np.meshgrid(np.arange(_DISTANCE_STEPS + 1) * self._step_m, self._powers), -1).reshape(-1, 2)
        links = np.array([models[f"coverage_{name}"].model.mean(grid) for name in ("mean", "std")])
        self._links = links.clip(0, 1).reshape(2, _POWER_STEPS + 1, -1)
        self._links[..., -1] = 0
        self._ranges = [models[f"range_m_{name}"].model.mean(self._powers[:, None]) for name in ("mean", "std")]

    def __call__(self, member: Floats) -> dict[str, float]:
        problem, rows = self._problem, self._encoding.layout(member)[0]
        new = self._encoding.places.powers_mw(rows)
        xy, power = np.vstack([rows[:, :2] * problem.unit_m, self._existing]), np.append(new, problem.existing_mw)
        # Free space scales: a site of a power that the table lacks is one that it has, at another distance.
        level = np.searchsorted(self._powers, power).clip(1, _POWER_STEPS)
        stretch = np.sqrt(np.maximum(power, 1e-20) / self._powers[level])
        mean, std = self._receiver_moments(cdist(xy, self._receivers) / stretch[:, None], level)
        ranges = (np.maximum(table[level] * stretch, 0) for table in self._ranges)
        metrics = figures(problem, float(self._weight @ mean), float(self._weight @ std), new)
        return metrics | {"overlap": float(overlaps(cdist(xy, xy), *ranges).sum())}

    def _receiver_moments(self, metres: Floats, level: np.ndarray) -> tuple[Floats, Floats]:
        step = np.minimum(metres / self._step_m + 0.5, _DISTANCE_STEPS).astype(int)
        mean, std = self._links[:, level[:, None], step]
        if self._problem.shared and len(level):
            strongest = mean.argmax(axis=0), np.arange(mean.shape[1])
            return mean[strongest], std[strongest]
        miss = np.prod(1 - mean, axis=0)
        return 1 - miss, np.sqrt(np.maximum(np.prod(np.minimum(std**2 + (1 - mean) ** 2, 1), axis=0) - miss**2, 0))


def _test_points(problem: Problem, search: Search) -> tuple[Floats, Floats]:
    """Step 8: all the demand, or a sample drawn by weight."""
    scene, most = problem.scene, search.options["receivers"]
    xy, share = scene.demand.xy, scene.demand.weight / scene.total_weight
    if len(xy) > most:
        xy, share = xy[search.rng.choice(len(xy), most, p=share)], np.full(most, 1 / most)
    return scene.plane.project(xy), share
