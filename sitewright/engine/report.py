"""Scored plans as the JSON of a result."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sitewright.analysis.front import Scored
from sitewright.arrays import Json
from sitewright.kinds.kind import Kind
from sitewright.model.plan import Outcome, Sites
from sitewright.model.scene import Scene

_ROUNDING = 1e-9


def score(kind: Kind[Any], problem: Any, outcome: Outcome, parameters: Mapping[str, float] | None = None) -> Scored:
    """The one road from sites to figures: the kind's exact evaluator."""
    sites = outcome.sites
    evaluation = kind.evaluate(problem, sites)
    metrics = {**evaluation.metrics, "count": len(sites), "cost": float(sites.costs(problem.scene).sum())}
    return Scored(problem, outcome, replace(evaluation, metrics=metrics), parameters or {})


def plan_json(plan: Scored, lists_serving: bool = False) -> Json:
    sites = sites_json(plan)
    body = {"sites": sites, "metrics": {name: _plain(value) for name, value in plan.evaluation.metrics.items()}}
    if lists_serving and plan.evaluation.serving is not None:
        ids = [*(site["id"] for site in sites), None]
        body["assignment"] = [ids[row] for row in plan.evaluation.serving.tolist()]
    return body


def sites_json(plan: Scored) -> list[Json]:
    """New sites, then the existing ones."""
    scene, new = plan.problem.scene, plan.sites
    places = np.vstack([new.xy, scene.existing.xy]).tolist()
    sites = [
        {"id": name, "x": x, "y": y, "existing": row >= len(new)}
        for row, (name, (x, y)) in enumerate(zip(_ids(new, scene), places, strict=True))
    ]
    costs = {} if scene.candidates is None else {"cost": new.costs(scene)}
    for name, values in {**costs, **new.settings, **plan.evaluation.site_columns}.items():
        for site, value in zip(sites, values.tolist(), strict=False):
            site[name] = _plain(value)
    return [{name: value for name, value in site.items() if value is not None} for site in sites]


def bound_json(plan: Scored) -> Json | None:
    """The gap is a share of the bound."""
    bound = plan.outcome.bound
    if bound is None:
        return None
    reached = plan.evaluation.metrics[bound.metric]
    value = reached if math.isclose(bound.value, reached, rel_tol=_ROUNDING) else bound.value
    gap = 0.0 if value == reached else abs(value - reached) / (abs(value) or abs(reached))
    return {"metric": bound.metric, "value": float(value), "gap": float(gap), "scope": bound.scope}


def shortfall(plan: Scored) -> list[str]:
    """A warning if the plan misses its target, with how much demand it leaves out."""
    scene, metrics = plan.problem.scene, plan.evaluation.metrics
    target = scene.goal.target_coverage
    if target is None or metrics.get("coverage", math.inf) >= target - 1e-12:
        return []
    missed = np.sum((plan.evaluation.served < 0.5) & (scene.demand.weight > 0))
    which = f" {missed} demand points are out of its reach; the export layer 'uncovered' lists them." if missed else ""
    return [f"target_coverage {target:g} was not reached: the plan covers {metrics['coverage']:.4f}.{which}"]


def _ids(new: Sites, scene: Scene) -> list[str]:
    names = None if scene.candidates is None else scene.candidates.names()
    ids = [f"n{n}" for n in range(1, len(new) + 1)]
    if names is not None and new.candidate is not None:
        ids = [str(names[row]) if row >= 0 else own for row, own in zip(new.candidate, ids, strict=True)]
    built = scene.existing
    return ids + ([f"e{n}" for n in range(1, len(built) + 1)] if built.ids is None else built.ids.tolist())


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
