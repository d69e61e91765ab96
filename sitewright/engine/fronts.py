"""The front that a run asked for."""

from dataclasses import replace
from itertools import zip_longest

from sitewright.analysis.front import Scored, pareto_front, sweep
from sitewright.arrays import Json
from sitewright.engine.checks import checked, meets_target, shortfall
from sitewright.engine.report import bound_json, plan_json
from sitewright.engine.runner import Runner
from sitewright.model.pins import beyond_goal
from sitewright.model.plan import Outcome, Sites


class Front:
    def __init__(self, runner: Runner, asked: Json) -> None:
        self._runner, self._asked = runner, asked
        kind, fields = runner.scenario.kind, runner.scenario.fields
        self._over = over = kind.sweeps[asked["over"]]
        self._stated = (fields if over.within is None else fields[over.within]).get(over.field)
        self._target = fields.get("target_coverage")
        self.by_solver = "values" not in asked and asked["over"] in kind.solvers[runner.request.solver].own_fronts

    def around(self, main: Scored) -> Json:
        main = replace(main, parameters={} if self._stated is None else {self._over.field: self._stated})
        plans = [main, *self._others(main)] if self.by_solver else self._swept(main) or [main]
        objectives = {name: sense for name, sense in self._over.objectives.items() if plans[0].has(name)}
        kept, knee = pareto_front(plans, objectives)
        entries = [self._entry(self._runner.reported(plan), n, n == knee) for n, plan in enumerate(kept)]
        if missed := sum(not meets_target(plan) for plan in kept):
            self._runner.warnings.append(f"{missed} of the front's plans miss the target; see their 'meets_target'.")
        return {"over": self._asked["over"], "objectives": objectives, "plans": entries}

    def _others(self, main: Scored) -> list[Scored]:
        runner, plans, field = self._runner, [], self._over.field
        for sites, label in zip_longest(main.outcome.others, main.outcome.labels):
            problem = self._over.apply(main.problem, label[field]) if label else main.problem
            if label or self._over.field not in ("count", "budget"):
                plans.append(checked(runner.scenario.kind, runner.score(problem, Outcome(sites), label)))
            else:
                plans.append(runner.score(problem, Outcome(sites)))
        return plans

    def _swept(self, main: Scored) -> list[Scored]:
        runner, over = self._runner, self._over
        values = sorted(set(self._asked.get("values") or over.defaults(main.problem, main.evaluation.metrics)))
        values = [value for value in values if not beyond_goal(over.apply(main.problem, value).scene)]

        def solve(value: float, start: Sites, share: float) -> Scored | None:
            if runner.interrupted():
                return None
            return runner.solve(over.apply(main.problem, value), runner.search(start, share), {over.field: value})

        plans = sweep([value for value in values if value != self._stated], main, solve)
        plans += [main] if self._stated in values else []
        if len(plans) < len(values):
            runner.reasons.append(runner.interrupted() or "time_limit")
            runner.warnings.append(f"The run ended after {len(plans)} of the front's {len(values)} values.")
        return plans

    def _entry(self, plan: Scored, index: int, knee: bool) -> Json:
        entry: Json = {"index": index, "knee": knee, "parameters": dict(plan.parameters), **plan_json(plan)}
        traded = [name for name in self._over.objectives if plan.has(name) and name not in entry["metrics"]]
        entry["metrics"] |= {name: plan.value(name) for name in traded}
        if self._target is not None:
            entry["meets_target"] = bool(meets_target(plan, self._target))
        warnings = [*plan.outcome.warnings, *shortfall(plan)]
        return entry | {"bound": bound_json(plan), "intervals": plan.intervals, "warnings": warnings}
