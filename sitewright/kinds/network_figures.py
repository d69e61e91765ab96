"""What the network rules make of a plan: coverage, loads, backhaul chains, build order and the worst failure."""

from collections import ChainMap
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.model.ids import site_ids, some_of
from sitewright.model.plan import Evaluation, Sites, coverage_metrics
from sitewright.model.scene import Scene
from sitewright.search.network.build_order import plain_order, ruled_order
from sitewright.search.network.chains import hop_counts, parents
from sitewright.search.network.failures import plain_losses
from sitewright.search.network.rules import Network
from sitewright.search.network.score import Service


def under_rules(scene: Scene, sites: Sites, evaluation: Evaluation, network: Network) -> Evaluation:
    """The kind's own evaluation of a plan, corrected for the rules. `network` is the plan's, from `network_of`."""
    if network.plain:
        return replace(evaluation, completed=partial(_plainly_completed, scene, network))
    service, rows = Service(network), len(sites) + len(scene.existing)
    served = service.served()
    metrics = {**evaluation.metrics, **coverage_metrics(scene, served)}
    columns, breaches, serving = dict(evaluation.site_columns), list(evaluation.breaches), evaluation.serving
    warnings = list(evaluation.warnings)
    demand: dict[str, Array] = {} if network.redundancy is None else {"masts": service.masts[service.class_of]}
    if service.flow is not None:
        metrics["reached_weight"] = float(service.reached.sum())
        columns["load"], serving = service.flow.loads()[:rows], service.carriers()
    parent = np.full(len(network.cover), -1)
    if network.backhaul is not None:
        hops, ids = hop_counts(network.backhaul, np.ones(len(parent), bool)), site_ids(scene, sites)
        parent = parents(network.backhaul, hops)
        columns["parent"] = np.array([*ids, None], dtype=object)[parent[:rows]]
        columns["hops"] = np.where(hops >= 0, hops.astype(object), np.array(None))[:rows]
        lost, pinned = hops[: len(sites)] < 0, sites.pins(scene) >= 0
        breaches += _unchained([ids[row] for row in np.flatnonzero(lost & ~pinned)], "sites")
        warnings += _unchained([ids[row] for row in np.flatnonzero(lost & pinned)], "pinned sites")
        serving = None if serving is None else np.where(np.append(service.serving, True)[serving], serving, -1)
    # The kind's own columns may be worked out only when read.
    both = ChainMap(demand, cast(Any, evaluation.demand_columns))
    completed = partial(_completed, scene, service, parent)
    return Evaluation(metrics, served, columns, serving, both, warnings, breaches, completed)


def _unchained(ids: list[str], what: str) -> list[str]:
    fault = f"{len(ids)} of the {what} have no backhaul chain to a gateway, and serve nobody: {some_of(ids)}."
    return [fault] if ids else []


def _plainly_completed(scene: Scene, network: Network, evaluation: Evaluation) -> Evaluation:
    left = evaluation.metrics["covered_weight"] - plain_losses(network)
    return _with_order(scene, evaluation, *plain_order(network), left)


def _completed(scene: Scene, service: Service, parent: Ints, evaluation: Evaluation) -> Evaluation:
    left = service.without_each_mast(service.network.choices + len(scene.existing))
    lost = {"unique_weight": np.maximum(evaluation.metrics["covered_weight"] - left, 0)}
    evaluation = replace(evaluation, site_columns={**evaluation.site_columns, **lost})
    return _with_order(scene, evaluation, *ruled_order(service, parent), left)


def _with_order(scene: Scene, evaluation: Evaluation, order: Ints, values: Floats, left: Floats) -> Evaluation:
    position, coverage = np.argsort(order), evaluation.metrics["coverage"]
    after = np.minimum(values / scene.total_weight, coverage)
    after[-1:] = coverage
    columns = {"build_order": position + 1, "coverage_after": after[position]}
    worst = {"worst_failure_coverage": float(np.clip(left / scene.total_weight, 0, 1).min(initial=coverage))}
    if len(left):
        columns["worst_failure"] = np.where(
            np.arange(len(left)) == left.argmin(), np.array(True, object), np.array(None)
        )
    metrics, columns = {**evaluation.metrics, **worst}, {**evaluation.site_columns, **columns}
    return replace(evaluation, metrics=metrics, site_columns=columns, completed=None)
