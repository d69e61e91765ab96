"""The exact figures of a relay plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sitewright.analysis.bootstrap import Sample
from sitewright.arrays import Floats, Ints
from sitewright.geo.frame import EDGE_M
from sitewright.geo.reach import pairs_within
from sitewright.kinds.relays.problem import Relays
from sitewright.model.plan import Evaluation, Sites, coverage_metrics, site_shares
from sitewright.model.scene import Scene
from sitewright.threads import in_threads

_SENSORS_A_SLICE = 100_000


def evaluate(problem: Relays, sites: Sites) -> Evaluation:
    """Each sensor uses its nearest relay, if that is in range. With no relay at all, `energy` is infinite."""
    scene, weight = problem.scene, problem.scene.demand.weight
    xy = np.vstack([sites.xy, scene.existing.xy])
    distance, nearest = nearest_relay(scene, xy)
    served = distance <= problem.radius_m + EDGE_M
    metrics = coverage_metrics(scene, served.astype(float))
    metrics["energy"] = float(weight @ distance / scene.total_weight / problem.radius_m) if len(xy) else np.inf
    metrics["objective"] = problem.objective(len(sites), metrics["energy"], metrics["coverage"])
    _, shares = site_shares(*pairs_within(scene.frame, xy, scene.demand.xy, problem.radius_m), weight)
    columns = shares | {"range_m": np.full(len(xy), problem.radius_m)}
    return Evaluation(metrics, served.astype(float), columns, np.where(served, nearest, -1), {"distance_m": distance})


def nearest_relay(scene: Scene, xy: Floats) -> tuple[Floats, Ints]:
    """Each sensor's ground distance to the nearest of `xy`, and which that is."""
    if not len(xy):
        return np.full(len(scene.demand), np.inf), np.full(len(scene.demand), -1)
    frame, tree = scene.frame, KDTree(scene.frame.to_space(xy))

    def look_up(sensors: Floats) -> tuple[Floats, Ints]:
        nearest = tree.query(frame.to_space(sensors))[1]
        return frame.distance(sensors, xy[nearest]), nearest

    parts = in_threads(look_up, np.array_split(scene.demand.xy, 1 + len(scene.demand) // _SENSORS_A_SLICE))
    distance, nearest = map(np.concatenate, zip(*parts, strict=True))
    return distance, nearest


def resample(problem: Relays, sites: Sites, evaluation: Evaluation, settings: Mapping[str, Any]) -> Sample:
    """Sensors are the observations, and the plan stays fixed."""
    weight, distance = problem.scene.demand.weight, evaluation.demand_columns["distance_m"]
    linked = bool(np.isfinite(distance).all())
    rows = np.column_stack([evaluation.served, distance / problem.radius_m if linked else 0 * weight, 1 + 0 * weight])

    def metrics(means: Floats) -> dict[str, Floats]:
        coverage, energy = means[:, 0] / means[:, 2], means[:, 1] / means[:, 2]
        more = {"energy": energy, "objective": problem.objective(len(sites), energy, coverage)} if linked else {}
        return {"coverage": coverage, **more}

    return Sample("demand", (rows * weight[:, None])[weight > 0], metrics)
