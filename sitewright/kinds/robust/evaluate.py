"""Exact figures for a plan, integrated over the gain's distribution with no random draws."""

import numpy as np

from sitewright.arrays import Floats
from sitewright.kinds.robust.formulas import figures, overlaps
from sitewright.kinds.robust.links import Links, distances, find_links
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.variance import independent_variance, shared_variance
from sitewright.model.plan import Evaluation, Sites, coverage_metrics


def evaluate(problem: Problem, sites: Sites) -> Evaluation:
    scene, links = problem.scene, find_links(problem, sites)
    miss, share = links.all_miss(problem.shared), scene.demand.weight / scene.total_weight
    variance = shared_variance(miss, share) if problem.shared else independent_variance(links, share)
    metrics = coverage_metrics(scene, 1 - miss)
    metrics |= figures(problem, metrics["coverage"], float(np.sqrt(variance)), problem.powers_mw(sites))
    metrics["overlap"] = float(site_overlaps(problem, sites).sum())
    power, weight = problem.transmitters(sites)[1], scene.demand.weight[links.point]
    columns = {
        "power_mw": power,
        "range_m": problem.ranges_m[0] * np.sqrt(power),
        "covered_weight": np.bincount(links.site, weight * (1 - links.miss), links.sites),
        "unique_weight": np.bincount(links.site, weight * _alone(links, miss, problem.shared), links.sites),
    }
    return Evaluation(metrics, 1 - miss, columns, warnings=_warnings(problem, sites, metrics["overlap"]))


def site_overlaps(problem: Problem, sites: Sites) -> Floats:
    """They sum to the plan's overlap."""
    (xy, power), (mean, std) = problem.transmitters(sites), problem.ranges_m
    return overlaps(distances(problem.scene.frame, xy), mean * np.sqrt(power), std * np.sqrt(power))


def _alone(links: Links, miss: Floats, shared: bool) -> Floats:
    """The chance that a link holds and no other to its point does."""
    least = links.all_miss(shared=True)
    leads = links.miss == least[links.point]
    sole = leads & (np.bincount(links.point, leads, links.points)[links.point] == 1)
    others = links.where(~sole).all_miss(shared)[links.point]
    if shared:
        return np.where(sole, others - links.miss, 0.0)
    return (1 - links.miss) * np.where(sole, others, miss[links.point] / np.maximum(links.miss, 1e-300))


def _warnings(problem: Problem, sites: Sites, overlap: float) -> list[str]:
    found, power = [], problem.powers_mw(sites)
    if overlap > problem.max_overlap + 1e-9:
        found.append(f"The overlap is {overlap:.4g}, which passes max_overlap {problem.max_overlap:g}.")
    if strays := np.sum((power < problem.least_mw) | (power > problem.most_mw)):
        found.append(f"{strays} of the sites have a power outside 'power_mw'.")
    if unset := np.isnan(sites.settings.get("power_mw", power)).sum():
        found.append(f"{unset} of the sites have no power_mw; each is scored at {problem.most_mw:g}.")
    if np.isnan(problem.scene.existing.setting("power_mw")).any():
        found.append(f"The existing sites have no power_mw column; each is scored at {problem.most_mw:g}.")
    return found
