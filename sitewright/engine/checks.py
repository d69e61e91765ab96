"""Every plan is held against its goal, its rules and its bound here, from the exact score alone."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sitewright.analysis.front import Scored
from sitewright.kinds.kind import Kind
from sitewright.model.ids import some_of
from sitewright.model.plan import Bound

_ROUNDING = 1e-9


class SolverFault(RuntimeWarning):
    """The exact evaluator contradicts a solver. The user gets the exact figures and a warning; a test fails."""


def checked(kind: Kind[Any], plan: Scored) -> Scored:
    """A solver's plan with a warning for each of its faults. Any fault also voids the bound."""
    outcome, bound = plan.outcome, plan.outcome.bound
    faults = [*breaches(plan), *_contradictions(kind, plan)]
    for fault in faults:
        warnings.warn(f"{kind.name}: {fault}", SolverFault, stacklevel=2)
    if faults or (bound is not None and _on_cost(bound) and not meets_target(plan)):
        bound = None
    return replace(plan, outcome=replace(outcome, bound=bound, warnings=[*outcome.warnings, *faults]))


def breaches(plan: Scored) -> Iterator[str]:
    """Where the plan does what its scenario forbids."""
    scene, sites, cost = plan.problem.scene, plan.sites, plan.evaluation.metrics["cost"]
    if barred := np.sum(~scene.region.allows(sites.xy)):
        yield f"{barred} of the sites are outside 'area' or in 'keep_out'."
    if sites.candidate is not None and (strays := np.sum(sites.candidate < 0)):
        yield f"{strays} of the sites are not among the candidates; each is costed at 1."
    if scene.goal.count is not None and len(sites) > scene.goal.count:
        yield f"The plan has {len(sites)} sites, more than the count of {scene.goal.count}."
    if scene.goal.budget is not None and cost > scene.goal.budget * (1 + _ROUNDING):
        yield f"The plan costs {cost:g}, more than the budget of {scene.goal.budget:g}."
    if len(scene.pinned) and len(missing := np.setdiff1d(np.arange(len(scene.pinned)), sites.pins(scene))):
        yield f"The plan lacks {len(missing)} of the pinned sites: {some_of(scene.pinned.names()[missing])}."
    yield from plan.evaluation.breaches


def meets_target(plan: Scored, target: float | None = None) -> bool:
    """That of the plan's own goal by default. With no target, it does."""
    target = plan.problem.scene.goal.target_coverage if target is None else target
    return target is None or plan.evaluation.metrics.get("coverage", math.inf) >= target - 1e-12


def shortfall(plan: Scored) -> Iterator[str]:
    """A warning if the plan misses its target, with how much demand it leaves out."""
    scene, metrics = plan.problem.scene, plan.evaluation.metrics
    if not meets_target(plan):
        missed = np.sum((plan.evaluation.served < 0.5) & (scene.demand.weight > 0))
        which = f" {missed} demand points are out of its reach; the export layer 'uncovered' lists them."
        target = f"target_coverage {scene.goal.target_coverage:g} was not reached"
        yield f"{target}: the plan covers {metrics['coverage']:.4f}.{which if missed else ''}"


def gap(plan: Scored, bound: Bound) -> float:
    """As a share of the bound; 0 within rounding."""
    reached = plan.evaluation.metrics[bound.metric]
    if math.isclose(bound.value, reached, rel_tol=_ROUNDING):
        return 0.0
    return abs(bound.value - reached) / (abs(bound.value) or abs(reached))


def is_optimal(plan: Scored) -> bool:
    """Of a plan that has been `checked`. With a target, only a bound on the cost proves it."""
    bound = plan.outcome.bound
    if bound is None or bound.scope == "generated" or gap(plan, bound) > 0:
        return False
    return plan.problem.scene.goal.target_coverage is None or (_on_cost(bound) and meets_target(plan))


def _contradictions(kind: Kind[Any], plan: Scored) -> Iterator[str]:
    outcome, metrics, (objective, sense) = plan.outcome, plan.evaluation.metrics, kind.objective
    if outcome.value is not None:
        least = outcome.tolerance * (plan.problem.scene.total_weight if objective == "covered_weight" else 1)
        if not math.isclose(outcome.value, metrics[objective], rel_tol=outcome.tolerance, abs_tol=least):
            yield f"The search took {objective} for {outcome.value:.10g}, but it is exactly {metrics[objective]:.10g}."
    if (bound := outcome.bound) is not None and gap(plan, bound) > 0:
        lower = _on_cost(bound) or (bound.metric, sense) == (objective, "min")
        if (metrics[bound.metric] < bound.value) == lower and (meets_target(plan) or not _on_cost(bound)):
            yield f"The plan's {bound.metric}, {metrics[bound.metric]:.10g}, beats its bound of {bound.value:.10g}."


def _on_cost(bound: Bound) -> bool:
    return bound.metric in ("cost", "count")
