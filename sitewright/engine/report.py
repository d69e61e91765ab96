"""Scored plans as the JSON of a result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sitewright.analysis.front import Scored
from sitewright.arrays import Json
from sitewright.engine.checks import gap
from sitewright.kinds.kind import Kind
from sitewright.model.ids import site_ids
from sitewright.model.plan import Evaluation, Outcome, Sites
from sitewright.model.scene import Scene
from sitewright.threads import cancellably

_BRIEF_PAIRS = 200_000


def score(kind: Kind[Any], problem: Any, outcome: Outcome, parameters: Mapping[str, float] | None = None) -> Scored:
    """The one road from sites to figures: the kind's exact evaluator."""
    sites = outcome.sites
    evaluation = _heeding_cancel(partial(kind.evaluate, problem, sites), problem.scene, sites)
    cost = evaluation.metrics.get("cost", float(sites.costs(problem.scene).sum()))
    metrics = {**evaluation.metrics, "count": len(sites), "cost": cost}
    return Scored(problem, outcome, replace(evaluation, metrics=metrics), parameters or {})


def completed(plan: Scored) -> Scored:
    """With the figures that only a reported plan needs."""
    complete = plan.evaluation.completed
    if complete is None:
        return plan
    return replace(plan, evaluation=_heeding_cancel(partial(complete, plan.evaluation), plan.problem.scene, plan.sites))


def _heeding_cancel(work: Callable[[], Evaluation], scene: Scene, sites: Sites) -> Evaluation:
    brief = len(scene.demand) * (len(sites) + len(scene.existing)) < _BRIEF_PAIRS
    return work() if brief else cancellably(work)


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
        for row, (name, (x, y)) in enumerate(zip(site_ids(scene, new), places, strict=False))
    ]
    columns = {"pinned": np.where(new.pins(scene) >= 0, np.array(True, object), np.array(None))}
    if scene.candidates is not None or (scene.pinned.cost != 1).any():
        columns["cost"] = new.costs(scene)
    for name, values in {**columns, **new.settings, **plan.evaluation.site_columns}.items():
        for site, value in zip(sites, values.tolist(), strict=False):
            site[name] = _plain(value)
    return [{name: value for name, value in site.items() if value is not None} for site in sites]


def bound_json(plan: Scored) -> Json | None:
    bound = plan.outcome.bound
    if bound is None:
        return None
    share = gap(plan, bound)
    value = bound.value if share else plan.evaluation.metrics[bound.metric]
    return {"metric": bound.metric, "value": float(value), "gap": float(share), "scope": bound.scope}


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
