"""Fronts of coverage, its deviation and total power: what they run over, and how many plans they hold."""

from dataclasses import replace

import numpy as np

from sitewright.clock import now
from sitewright.kinds.kind import Sweep
from sitewright.kinds.robust.evaluate import evaluate
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.sweeps import goal_sweeps
from sitewright.model.plan import Sense, Sites
from sitewright.search.context import Search
from sitewright.search.phases import phase

ALPHAS = (-2.0, -1.0, 0.0, 1.0, 2.0)
_MOST_PLANS = 100
_TRADED: dict[str, Sense] = {"coverage": "max", "coverage_std": "min", "total_power_mw": "min"}

SWEEPS: dict[str, Sweep[Problem]] = {
    "alpha": Sweep("alpha", lambda problem, alpha: replace(problem, alpha=alpha), _TRADED, lambda *_: ALPHAS),
    **goal_sweeps(_TRADED),
}


def front_size(problem: Problem, sites: Sites, search: Search) -> tuple[int, Search]:
    """How many plans there will be time to score exactly, and a search that leaves that time."""
    if not search.stop.timed:
        return _MOST_PLANS, search
    began = now()
    evaluate(problem, sites)
    each = 3 * (now() - began) + 0.002
    size = int(np.clip(0.4 * search.stop.seconds_left / each, len(ALPHAS), _MOST_PLANS))
    return size, phase(search, max(1 - size * each / max(search.stop.seconds_left, 1e-9), 0))
