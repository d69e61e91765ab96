"""The exact figures of an indoor plan."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.indoor.signal import AccessPoints
from sitewright.kinds.network import network_of
from sitewright.kinds.network_figures import under_rules
from sitewright.model.plan import Evaluation, Sites, coverage_metrics, site_shares
from sitewright.search.cover import Cover
from sitewright.search.interference.sinr import sinr_metrics

_FINER, _FINER_POINTS = 3, 60_000
# By how much a finer grid's coverage may differ before that is said.
_COARSE = 0.02


def evaluate(problem: Indoor, sites: Sites) -> Evaluation:
    """Coverage is that of the union. A point is served by its strongest site, or without `radio` its nearest."""
    scene, senders = problem.scene, AccessPoints.of(problem, sites)
    rows, serving, columns = senders.covering(problem.points)
    cover = cover_of(rows, scene.demand.weight)
    served, shares = site_shares(cover.starts, cover.points, cover.weight)
    metrics, warnings = coverage_metrics(scene, served), _walled(problem, senders.xy[shares["covered_weight"] == 0])
    if "sinr_db" in columns:
        metrics |= sinr_metrics(columns["sinr_db"], cover.weight)
        shares |= {"eirp_dbm": senders.eirp_dbm, "channel": np.asarray(senders.channel)}
    loose, pinned = crowding(problem, sites, np.flatnonzero(sites.pins(scene) < 0)), crowding(problem, sites)
    plain = Evaluation(metrics, served, shares, serving, columns, warnings + ([] if loose else pinned), loose)
    ruled = under_rules(scene, sites, plain, network_of(scene, sites, cover))
    return replace(ruled, completed=partial(_completed, senders, ruled, metrics["coverage"]))


def cover_of(rows: list[Ints], weight: Floats) -> Cover:
    return Cover(np.cumsum([0, *map(len, rows)]), np.concatenate([np.empty(0, np.int32), *rows]), weight)


def crowding(problem: Indoor, sites: Sites, rows: Ints | slice = slice(None)) -> list[str]:
    """A warning if one of these new sites is nearer to another site than `beta` allows."""
    if not (problem.beta and len(sites[rows])):
        return []
    xy, spacing = problem.plane.project(sites.xy), problem.spacing_m(len(sites))
    closest = KDTree(np.vstack([xy, problem.existing])).query(xy[rows], [2])[0].min()
    return [f"Two sites are {closest:.4g} m apart, but 'beta' asks for {spacing:.4g} m."] if closest < spacing else []


def _completed(senders: AccessPoints, ruled: Evaluation, coverage: float, evaluation: Evaluation) -> Evaluation:
    """A plan that was fitted to a coarse grid covers its nodes, and not the floor between them."""
    problem = senders.problem
    evaluation = ruled.completed(evaluation) if ruled.completed else evaluation
    if problem.grid_m is None or not len(senders.xy) or (points := _between_nodes(problem, problem.grid_m)) is None:
        return evaluation
    finer = float(np.mean(senders.covering(points)[1] >= 0))
    warning = (
        f"The grid of {problem.grid_m:g} m is too coarse for this plan: it covers {coverage:.1%} of the grid's points, "
        f"but {finer:.1%} of a grid of {problem.grid_m / _FINER:.3g} m. Use a smaller 'grid_m'."
    )
    return replace(evaluation, warnings=[*evaluation.warnings, *[warning] * (abs(finer - coverage) > _COARSE)])


def _between_nodes(problem: Indoor, step: float) -> Floats | None:
    """Nodes of a finer grid on open floor; of very many, a sample."""
    (low, high), rng = problem.scene.extent(), np.random.default_rng(0)
    shape = np.ceil((high - low) / step * _FINER).astype(np.int64)
    cells = np.arange(shape.prod()) if shape.prod() <= _FINER_POINTS else rng.integers(shape.prod(), size=_FINER_POINTS)
    points = low + (np.column_stack(np.unravel_index(cells, shape)) + 0.5) * step / _FINER
    points = points[problem.scene.region.encloses(problem.plane.unproject(points))]
    points = points[~problem.floor.in_block(points)]
    return points if len(points) else None


def _walled(problem: Indoor, idle: Floats) -> list[str]:
    walled = np.sum(problem.floor.in_solid(idle)) if len(idle) else 0
    return [f"{walled} of the sites are in or on an opaque obstacle, and cover nothing."] if walled else []
