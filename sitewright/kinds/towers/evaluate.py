"""The exact evaluator: demand within `radius_m` of a site on the ground, the edge included, is covered."""

import numpy as np

from sitewright.errors import InputError
from sitewright.kinds.network_figures import under_rules
from sitewright.kinds.towers.problem import Towers
from sitewright.model.plan import Evaluation, Sites, coverage_metrics, site_shares


def evaluate(problem: Towers, sites: Sites) -> Evaluation:
    scene = problem.scene
    network = problem.network(sites)
    starts = network.cover.starts[: len(sites) + len(scene.existing) + 1]
    served, columns = site_shares(starts, network.cover.points, scene.demand.weight)
    if problem.links is None:
        columns["range_m"] = np.full(len(sites) + len(scene.existing), problem.radius_m)
    return under_rules(scene, sites, Evaluation(coverage_metrics(scene, served), served, columns), network)


def check_sites(problem: Towers, sites: Sites) -> None:
    if problem.links is not None and sites.candidate is not None and (sites.candidate < 0).any():
        raise InputError("Is not a candidate, so 'links' has no distances for it.", f"/{sites.candidate.argmin()}")
