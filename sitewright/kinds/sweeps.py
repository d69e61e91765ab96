"""Sweeps that several kinds offer: over the goal, and over the number of channels."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sitewright.kinds.kind import Sweep
from sitewright.model.plan import Sense
from sitewright.model.scene import Goal

CHANNELS = Sweep[Any](
    "channels",
    lambda problem, value: replace(problem, channels=int(value)),
    {"coverage": "max", "channels": "min"},
    lambda problem, _: range(1, max(problem.channels or 1, 3) + 2),
)


def goal_sweeps(objectives: Mapping[str, Sense] | None = None) -> dict[str, Sweep[Any]]:
    """Fronts over `count` and `cost`, each traded against `objectives`, which is coverage by default."""
    gains = objectives or {"coverage": "max"}
    return {
        "count": Sweep("count", lambda p, v: with_goal(p, Goal(count=int(v))), {**gains, "count": "min"}, _counts),
        "cost": Sweep("budget", lambda p, v: with_goal(p, Goal(budget=v)), {**gains, "cost": "min"}, _budgets),
    }


def with_goal(problem: Any, goal: Goal) -> Any:
    return replace(problem, scene=replace(problem.scene, goal=goal))


def _counts(_: Any, metrics: Mapping[str, float]) -> list[int]:
    count = max(int(metrics["count"]), 1)
    if count <= 6:
        return list(range(1, count + 3))
    return sorted({round(count * fifth / 5) for fifth in range(1, 8)})


def _budgets(problem: Any, metrics: Mapping[str, float]) -> list[float]:
    budget = problem.scene.goal.budget or metrics["cost"] or 1.0
    return (budget * (np.arange(1, 8) / 5)).tolist()
