"""Solves and scores plans within one run's allowance. A front asks it for many, and a plain run for one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sitewright.analysis.bootstrap import intervals
from sitewright.analysis.front import Scored
from sitewright.clock import now
from sitewright.engine.checks import checked
from sitewright.engine.report import completed, score
from sitewright.engine.request import Request
from sitewright.engine.scenario import Scenario
from sitewright.engine.sites import with_ids_of
from sitewright.engine.watch import Watch
from sitewright.limits import limit
from sitewright.model.plan import Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.stop import Stop, StopReason

_RESAMPLE_S = 2e-5
# Of the time left, the most that scoring a best plan so far may be expected to take.
_PREVIEW_SHARE = 0.25


class Runner:
    """`reasons` says why each search ended."""

    def __init__(self, scenario: Scenario, request: Request, watch: Watch) -> None:
        self.scenario, self.request, self.watch = scenario, request, watch
        self.reasons: list[StopReason] = []
        self.warnings: list[str] = []
        self._deadline = request.time_limit_s or limit("time_limit_s")
        self._memo: dict[Any, Any] = {}
        self._scoring_s = 0.0

    def search(self, start: Sites | None, share: float) -> Search:
        """With `share` of the time that is left."""
        left = self._seconds_left() * share if self.request.time_limit_s else math.inf
        stop = Stop(left, self.request.iterations or math.inf, self.interrupted)
        self.watch.fraction = self._progress(stop)
        rng = np.random.default_rng([self.request.seed, len(self.reasons)])
        search = Search(stop, rng, self.request.options, self.scenario.sources, start, memo=self._memo)
        return replace(search, count=self.watch.count, warn=self.warnings.append, expect_scoring=self._expect_scoring)

    def solve(self, problem: Any, search: Search, parameters: Mapping[str, float] | None = None) -> Scored:
        outcome = self.scenario.kind.solvers[self.request.solver].run(problem, search)
        if outcome.sites.candidate is None:
            outcome = replace(outcome, sites=replace(outcome.sites, xy=problem.scene.frame.wrapped(outcome.sites.xy)))
        nearly_out = search.stop.timed and search.stop.fraction > 0.9
        self.reasons.append(search.stop.why() or ("time_limit" if nearly_out else "converged"))
        return checked(self.scenario.kind, self.score(problem, outcome, parameters))

    def score(self, problem: Any, outcome: Outcome, parameters: Mapping[str, float] | None = None) -> Scored:
        began = now()
        sites = with_ids_of(self.request.sites, outcome.sites, problem.scene)
        plan = score(self.scenario.kind, problem, replace(outcome, sites=sites), parameters)
        self._scoring_s = now() - began
        return plan

    def reported(self, plan: Scored) -> Scored:
        """With its build order and worst failure, and the intervals if they are wanted."""
        plan = completed(plan)
        if self.request.bootstrap is None or plan.intervals:
            return plan
        settings = self.request.bootstrap | {"seed": self.request.seed}
        sample = self.scenario.kind.resample(plan.problem, plan.sites, plan.evaluation, settings)
        return replace(plan, intervals=intervals(sample, settings, np.random.default_rng([self.request.seed, 2**32])))

    def interrupted(self) -> StopReason | None:
        return self.watch.poll() or ("time_limit" if self._seconds_left() <= 0 else None)

    def _expect_scoring(self, seconds: float) -> None:
        self.watch.previewing = seconds <= _PREVIEW_SHARE * max(self._seconds_left(), 0)

    def _seconds_left(self) -> float:
        """Less what it will take to score the plan and give it intervals."""
        resampling_s = min(_RESAMPLE_S * (self.request.bootstrap or {}).get("samples", 0), self._deadline / 2)
        return self._deadline - self.watch.elapsed - self._scoring_s - resampling_s

    def _progress(self, stop: Stop) -> Callable[[], float]:
        return lambda: min(1.0, self.watch.elapsed / self._deadline) if stop.timed else stop.fraction
