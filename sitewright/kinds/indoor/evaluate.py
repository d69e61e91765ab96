"""The exact figures of an indoor plan."""

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.kinds.indoor.problem import Indoor
from sitewright.model.plan import Evaluation, Sites, coverage_metrics


def evaluate(problem: Indoor, sites: Sites) -> Evaluation:
    """Coverage is that of the union. A point is served by its strongest site, or without `radio` its nearest."""
    scene, weight = problem.scene, problem.scene.demand.weight
    xy = np.vstack([problem.plane.project(sites.xy), problem.existing])
    times, serving = np.zeros(len(weight), dtype=np.int32), np.full(len(weight), -1)
    best, covered = np.full(len(weight), -np.inf), np.zeros(len(xy))
    for site in range(len(xy)):
        points, merit = _reached(problem, xy[site])
        better = merit > best[points]
        best[points[better]], serving[points[better]] = merit[better], site
        times[points] += 1
        covered[site] = weight[points].sum()
    unique = np.bincount(serving[times == 1], weight[times == 1], len(xy)).astype(float)
    served, best = (times > 0).astype(float), np.where(times > 0, best, np.nan)
    columns = {"level_dbm": best} if problem.radio else {"distance_m": -best}
    warnings = _walled(problem, xy[covered == 0]) + crowding(problem, sites)
    shares = {"covered_weight": covered, "unique_weight": unique}
    return Evaluation(coverage_metrics(scene, served), served, shares, serving, columns, warnings)


def crowding(problem: Indoor, sites: Sites) -> list[str]:
    """A warning if a new site is nearer to another site than `beta` allows."""
    if not (problem.beta and len(sites)):
        return []
    xy, spacing = problem.plane.project(sites.xy), problem.spacing_m(len(sites))
    closest = KDTree(np.vstack([xy, problem.existing])).query(xy, [2])[0].min()
    return [f"Two sites are {closest:.4g} m apart, but 'beta' asks for {spacing:.4g} m."] if closest < spacing else []


def _reached(problem: Indoor, site: Floats) -> tuple[Ints, Floats]:
    _, points, power = problem.paths(site[None], problem.points)
    offset = problem.points[points] - site
    distance = np.sqrt(offset[:, 0] ** 2 + offset[:, 1] ** 2)
    return points, problem.radio.level_dbm(distance, power) if problem.radio else -distance


def _walled(problem: Indoor, idle: Floats) -> list[str]:
    walled = np.sum(problem.floor.in_solid(idle)) if len(idle) else 0
    return [f"{walled} of the sites are in or on an opaque obstacle, and cover nothing."] if walled else []
