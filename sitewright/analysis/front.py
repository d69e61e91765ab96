"""One sweep for all kinds: it shares the time, warm-starts neighbours and keeps what is not dominated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sitewright.analysis.pareto import knee, undominated
from sitewright.arrays import Json
from sitewright.model.plan import Evaluation, Outcome, Sense, Sites


@dataclass(frozen=True)
class Scored:
    """A plan for `problem`, with its exact metrics and the swept value that it was found at."""

    problem: Any
    outcome: Outcome
    evaluation: Evaluation
    parameters: Mapping[str, float]
    intervals: Json | None = None

    @property
    def sites(self) -> Sites:
        return self.outcome.sites

    def has(self, objective: str) -> bool:
        return objective in self.parameters or objective in self.evaluation.metrics

    def value(self, objective: str) -> float:
        return {**self.parameters, **self.evaluation.metrics}[objective]


def sweep(values: Sequence[float], main: Scored, solve: Callable[[float, Sites, float], Scored | None]) -> list[Scored]:
    """`solve(value, start, share)` gets that share of the time left, and gives None once there is none."""
    found: list[Scored] = []
    for position, value in enumerate(values):
        plan = solve(value, (found[-1] if found else main).sites, 1 / (len(values) - position))
        if plan is None:
            break
        found.append(plan)
    return found


def pareto_front(plans: Sequence[Scored], objectives: Mapping[str, Sense]) -> tuple[list[Scored], int]:
    """The undominated plans, from the cheapest in the last objective, and the position of the knee."""
    signs = {name: 1 if sense == "min" else -1 for name, sense in objectives.items()}
    costs = np.array([[sign * plan.value(name) for name, sign in signs.items()] for plan in plans])
    kept = undominated(costs)
    kept = kept[np.argsort(costs[kept, -1], kind="stable")]
    return [plans[row] for row in kept], knee(costs[kept])
