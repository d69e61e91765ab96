"""One plan of a result, with the problem that it was found for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Json
from sitewright.engine.report import score
from sitewright.engine.scenario import Scenario
from sitewright.engine.sites import read_sites
from sitewright.errors import InputError
from sitewright.model.plan import Evaluation, Outcome, Sites
from sitewright.model.scene import Scene
from sitewright.search.context import Search
from sitewright.search.stop import Stop


@dataclass(frozen=True)
class Chosen:
    """`sites` and `metrics` are as the result gives them: new sites first, then the existing ones."""

    scenario: Scenario
    problem: Any
    sites: list[Json]
    metrics: Json
    result: Json
    index: int | None = None

    @property
    def scene(self) -> Scene:
        return self.problem.scene

    @property
    def title(self) -> str:
        return self.scenario.document.get("name") or f"{self.scenario.kind.name.capitalize()} plan"

    @property
    def xy(self) -> Floats:
        return np.array([[site["x"], site["y"]] for site in self.sites], dtype=float).reshape(-1, 2)

    @property
    def ids(self) -> Array:
        """With None last, which is what a row of -1 picks."""
        return np.array([*(site["id"] for site in self.sites), None], dtype=object)

    @cached_property
    def placed(self) -> Sites:
        """The plan as the evaluator takes it."""
        wanted = {"id", "existing", *self.scenario.kind.site_schema().fields}
        given = [{name: site[name] for name in site.keys() & wanted} for site in self.sites]
        return read_sites(given, replace(self.scenario, problem=self.problem))

    @cached_property
    def evaluation(self) -> Evaluation:
        """A result keeps nothing for each demand point, so the plan is scored again."""
        return score(self.scenario.kind, self.problem, Outcome(self.placed)).evaluation

    @property
    def uncovered(self) -> Bools:
        return (self.evaluation.served < 0.5) & (self.scene.demand.weight > 0)


def choose_plan(scenario: Scenario, result: Json, index: int | None) -> Chosen:
    problem = scenario.kind.fit(
        scenario.problem, Search(Stop(), np.random.default_rng(0), {}, scenario.sources)
    ).problem
    if index is None:
        return Chosen(scenario, problem, result["plan"]["sites"], result["plan"]["metrics"], result)
    front = result.get("front")
    if not front:
        raise InputError("This result has no front to choose a plan from.", "/plan")
    plan = next((plan for plan in front["plans"] if plan["index"] == index), None)
    if plan is None:
        raise InputError(f"The front's plans have an index from 0 to {len(front['plans']) - 1}.", "/plan")
    over = scenario.kind.sweeps[front["over"]]
    value = plan["parameters"].get(over.field)
    problem = problem if value is None else over.apply(problem, value)
    return Chosen(scenario, problem, plan["sites"], plan["metrics"], result, index)
