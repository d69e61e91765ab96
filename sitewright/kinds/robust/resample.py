"""The sample behind a plan's intervals: its coverage under random draws of the gain."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sitewright.analysis.bootstrap import Sample
from sitewright.arrays import Floats
from sitewright.kinds.robust.formulas import snr_db
from sitewright.kinds.robust.links import Links, find_links
from sitewright.kinds.robust.problem import Problem
from sitewright.limits import check_limit
from sitewright.model.plan import Evaluation, Sites

_DRAWS = 300


def resample_gain(problem: Problem, sites: Sites, evaluation: Evaluation, settings: Mapping[str, Any]) -> Sample:
    rng, draws = np.random.default_rng([settings["seed"], 2**32 + 1]), settings.get("draws", _DRAWS)
    share = problem.scene.demand.weight / problem.scene.total_weight
    if problem.shared:
        coverage = _shared(1 - evaluation.served, share, rng.random(draws))
    else:
        coverage = _independent(find_links(problem, sites), share, draws, rng)
    centre = coverage.mean()

    def metrics(means: Floats) -> dict[str, Floats]:
        mean = np.clip(centre + means[:, 0], 0, 1)
        std = np.sqrt(np.maximum(means[:, 1] - means[:, 0] ** 2, 0) * draws / (draws - 1))
        return {"coverage": mean, "coverage_std": std, "snr_db": snr_db(mean, std, problem.omega)}

    rows = np.column_stack([coverage - centre, (coverage - centre) ** 2])
    return Sample("gain", rows, metrics, limits={"coverage_std": (0, 0.5)}, joint=("coverage", "coverage_std"))


def _shared(miss: Floats, share: Floats, quantiles: Floats) -> Floats:
    order = np.argsort(miss)
    return np.append(0, np.cumsum(share[order]))[np.searchsorted(miss[order], quantiles)]


def _independent(links: Links, share: Floats, draws: int, rng: np.random.Generator) -> Floats:
    check_limit("pairs", draws * len(links.miss) / 100, "/bootstrap/draws")

    def coverage(quantiles: Floats) -> float:
        served = np.zeros(links.points, dtype=bool)
        served[links.point[links.miss < quantiles[links.site]]] = True
        return float(share @ served)

    return np.array([coverage(rng.random(links.sites)) for _ in range(draws)])
