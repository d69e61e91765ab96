"""The draws behind a radio plan's intervals."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sitewright.analysis.bootstrap import Sample, resample_demand
from sitewright.arrays import Floats
from sitewright.kinds.radio.calibration.draws import drawn_coverage
from sitewright.kinds.radio.problem import Radio
from sitewright.model.plan import Evaluation, Sites

_DRAWS = 400
_DRAWN_POINTS = 2_000


def resample(problem: Radio, sites: Sites, evaluation: Evaluation, settings: Mapping[str, Any]) -> Sample:
    """With shadowing, the interval is for the coverage under one draw of it, as its mean is known exactly.

    The mean of n resampled rows varies sqrt(n) times less than a row, so the rows are spread that much wider.
    """
    if problem.correction is not None:
        drawn = drawn_coverage(
            problem, sites, settings.get("draws", _DRAWS), np.random.default_rng([settings["seed"], 1])
        )
        rows = evaluation.metrics["coverage"] + np.append(0, drawn - drawn.mean())
        return Sample("calibration", rows[:, None], lambda values: {"coverage": values[:, 0].clip(0, 1)}, draws=True)
    if not problem.by_chance:
        return resample_demand(problem, sites, evaluation, settings)
    share, draws = problem.scene.demand.weight / problem.scene.total_weight, settings.get("draws", _DRAWS)
    drawn = _draw_coverage(share, evaluation.served, draws, np.random.default_rng([settings["seed"], 1]))
    rows = evaluation.metrics["coverage"] + (drawn - drawn.mean()) * draws / np.sqrt(draws - 1)
    return Sample("shadowing", rows[:, None], lambda means: {"coverage": means[:, 0].clip(0, 1)})


def _draw_coverage(share: Floats, served: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """Up to a constant. The points that vary most are drawn one by one, and the sum of the rest as a normal."""
    variance = share**2 * served * (1 - served)
    most, rest = np.split(np.argsort(-variance), [_DRAWN_POINTS])
    drawn = np.array([share[most] @ (rng.random(len(most)) < served[most]) for _ in range(draws)])
    return drawn + rng.normal(0, np.sqrt(variance[rest].sum()), draws)
