"""One run, from a validated request to its result."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sitewright.analysis.front import Scored
from sitewright.arrays import Json
from sitewright.cancel import Cancelled, cancellable
from sitewright.clock import now, own_clock
from sitewright.engine.assumptions import assumptions
from sitewright.engine.checks import breaches, is_optimal, shortfall
from sitewright.engine.fronts import Front
from sitewright.engine.report import bound_json, plan_json
from sitewright.engine.request import EVALUATE, Request
from sitewright.engine.runner import Runner
from sitewright.engine.scenario import Scenario
from sitewright.engine.watch import Observer, Watch
from sitewright.kinds.kind import Fitted
from sitewright.model.plan import Outcome, Sites
from sitewright.search.stop import StopReason
from sitewright.threads import using_threads

_FIT_SHARE = 0.5
_MAIN_SHARE = 0.35


def execute(
    scenario: Scenario, request: Request, observer: Observer | None = None, started: float | None = None
) -> Json:
    """`started` is the `clock.now()` from which the time limit counts, if preparation began earlier.

    A cancel gives the best plan that has been scored, and raises `Cancelled` if there is none.
    """
    observer, most = observer or Observer(), request.threads or math.inf
    with own_clock(observer.compiling):
        run = _Run(scenario, request, observer, started or now())
        try:
            with cancellable(observer.cancelled), using_threads(lambda: int(min(most, observer.threads()))):
                return run.result()
        except Cancelled:
            if run.best is None:
                raise
            return run.body(run.best) | {"final": True, "stop_reason": "cancelled"}


class _Run:
    def __init__(self, scenario: Scenario, request: Request, observer: Observer, started: float) -> None:
        self.kind, self.request = scenario.kind, request
        self.watch = Watch(observer, started, self._preview)
        self.runner = Runner(scenario, request, self.watch)
        self.front = None if request.front is None else Front(self.runner, request.front)
        self.fitted = Fitted(scenario.problem)
        self.best: Scored | None = None
        self.timings: dict[str, float] = {}

    def result(self) -> Json:
        runner, given = self.runner, self.request.sites
        self.fitted = self.kind.fit(runner.scenario.problem, runner.search(None, _FIT_SHARE))
        runner.scenario = replace(runner.scenario, problem=self.fitted.problem)
        self._lap("prepare")
        self.best = self._evaluated(given) if self.request.solver == EVALUATE and given is not None else self._solved()
        main = self.best = runner.reported(self.best)
        self.watch.note(main.evaluation.metrics.get(self.kind.objective[0], math.nan))
        self._lap("search")
        front = None
        if self.front:
            front = self.front.around(main)
            self._lap("front")
        result: Json = self.body(main) | {"final": True, "front": front, "stop_reason": self._stop_reason(main)}
        result["warnings"] += [*shortfall(main), *self._meaningless_intervals(main)]
        return result

    def body(self, plan: Scored) -> Json:
        outcome, fitted, scenario = plan.outcome, self.fitted, self.runner.scenario
        warnings = [*scenario.warnings, *fitted.warnings, *self.runner.warnings, *outcome.warnings]
        return {
            "final": False,
            "kind": self.kind.name,
            "crs": scenario.problem.scene.frame.name,
            "solver": self.request.solver,
            "seed": self.request.seed,
            "stop_reason": None,
            "plan": plan_json(plan, self.kind.lists_serving),
            "bound": bound_json(plan),
            "front": None,
            "intervals": plan.intervals,
            "assumptions": assumptions(scenario),
            **fitted.sections,
            **({} if outcome.details is None else {"solver_details": outcome.details}),
            "surrogates": [dict(surrogate) for surrogate in (*fitted.surrogates, *outcome.surrogates)],
            "surrogate_metrics": None if outcome.claims is None else dict(outcome.claims),
            "evaluations": self.watch.evaluations,
            "history": {"metric": self.kind.objective[0], "items": list(self.watch.history)},
            "warnings": list(dict.fromkeys([*warnings, *plan.evaluation.warnings])),
            "timings_s": {name: round(s, 4) for name, s in (self.timings | {"total": self.watch.elapsed}).items()},
        }

    def _evaluated(self, sites: Sites) -> Scored:
        self.watch.count(1)
        plan = self.runner.score(self.fitted.problem, Outcome(sites))
        self.runner.warnings += breaches(plan)
        return plan

    def _solved(self) -> Scored:
        problem, start = self.fitted.problem, self.request.sites
        collects = self.front is not None and self.front.by_solver
        if prepare := self.kind.solvers[self.request.solver].prepare:
            prepare(problem, replace(self.runner.search(start, 1.0), report=self.watch.report))
        search = self.runner.search(start, 1.0 if self.front is None or collects else _MAIN_SHARE)
        return self.runner.solve(problem, replace(search, report=self.watch.report, collects=collects))

    def _preview(self, sites: Sites) -> Json:
        if "search" not in self.timings:
            self.best = self.runner.score(self.fitted.problem, Outcome(sites))
        assert self.best is not None
        return self.body(self.best)

    def _meaningless_intervals(self, plan: Scored) -> Iterator[str]:
        if plan.intervals and plan.intervals["resampled"] == "demand" and self.runner.scenario.gridded:
            yield "The demand is a grid, not a random sample, so the interval from resampling it means nothing."

    def _stop_reason(self, plan: Scored) -> StopReason:
        reasons = self.runner.reasons
        if "cancelled" in reasons:
            return "cancelled"
        if is_optimal(plan):
            return "optimal"
        return reasons[0] if reasons else "converged"

    def _lap(self, phase: str) -> None:
        self.timings[phase] = self.watch.elapsed - sum(self.timings.values())
