"""The method of Parnianifard et al. 2021 (doi 10.32604/cmc.2021.015730).

One transmitter is simulated on a grid, an RBF C is fitted to its coverage, and a swarm maximises the sum of
C(x_k, y_k) with every two sites at least beta x diagonal / count apart (Eq. 5 to 7), under a death penalty.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from marshmallow import validate
from scipy.spatial import KDTree

from sitewright.arrays import Bools, Floats, Json
from sitewright.errors import InputError
from sitewright.kinds.indoor.evaluate import evaluate
from sitewright.kinds.indoor.predicted import predicted
from sitewright.kinds.indoor.problem import Indoor
from sitewright.limits import check_limit
from sitewright.model.common import about
from sitewright.model.network import refuse_rule_columns
from sitewright.model.plan import Outcome, Sites
from sitewright.schema import Schema, Whole
from sitewright.search.context import Search
from sitewright.search.goals import site_count
from sitewright.search.phases import phase
from sitewright.search.pso import Inertia, Swarm, fly, records
from sitewright.surrogates import Surrogate, fit_rbf, reuse_or_train

_DRAWS = 200


class SwarmOptions(Schema):
    particles = Whole(load_default=100, validate=validate.Range(2, 1000), metadata=about("The size of the swarm."))
    patience = Whole(load_default=20, validate=validate.Range(min=1), metadata=about("Idle generations that end it."))


class Options(SwarmOptions):
    grid = Whole(load_default=112, validate=validate.Range(2, 1000), metadata=about("Simulated places along a side."))


def check(problem: Indoor, options: Json) -> None:
    refuse_rule_columns(problem.scene, "rbf_pso")
    if problem.radio and problem.radio.interferes:
        raise InputError("The solver 'rbf_pso' cannot honour 'min_sinr_db'. Remove it, or use 'auto'.", "/solver")
    check_limit("count", (site_count(problem.scene.goal) or 0) * options["particles"] / 10, "/options/particles")


def solve(problem: Indoor, search: Search) -> Outcome:
    count = site_count(problem.scene.goal)
    if not count:
        return Outcome(Sites(np.empty((0, 2))))
    if problem.surrogate is not None:
        return _swarmed(problem, count, partial(predicted, problem), search)
    surrogate, entry = trained(problem, search)
    outcome, wanted = _swarmed(problem, count, surrogate.model.mean, search), search.options["grid"] ** 2
    hurried = [f"Time allowed only {entry['rows']} of the {wanted} simulations."] if entry["id"] is None else []
    return replace(outcome, surrogates=[entry], warnings=[*outcome.warnings, *hurried])


def trained(problem: Indoor, search: Search) -> tuple[Surrogate, Json]:
    weight, side = problem.scene.demand.weight, search.options["grid"]
    reach = [problem.radius_m, problem.radio.open_range_m if problem.radio else None]
    recipe = ["indoor coverage", side, problem.box, problem.points, weight, *problem.floor.walls, reach]
    sampling = phase(search, 0.8)
    return search.cached("rbf", lambda: reuse_or_train(sampling, recipe, lambda: _fitted(problem, side, sampling)))


def _fitted(problem: Indoor, side: int, search: Search) -> Surrogate:
    """The places are simulated in a mixed order, so that a run that is cut short has samples from all over."""
    grid = np.stack(np.meshgrid(*np.linspace(problem.box[0], problem.box[1], side).T), axis=-1).reshape(-1, 2)
    grid = np.random.default_rng(0).permutation(grid)
    blocked, coverage = problem.floor.in_block(grid), []
    for paths in problem.batches(grid, problem.points):
        coverage.append(paths.totals(problem.scene.demand.weight) / problem.scene.total_weight)
        if search.stop():
            break
    done = np.concatenate(coverage)
    search.count(len(done))
    return Surrogate.of(fit_rbf(grid[: len(done)], done * ~blocked[: len(done)]), ["x_m", "y_m"], "coverage")


def _swarmed(problem: Indoor, count: int, single: Callable[[Floats], Floats], search: Search) -> Outcome:
    def cost(positions: Floats) -> Floats:
        costs = np.full(len(positions), np.inf)
        alive = np.flatnonzero(_feasible(problem, positions))
        for rows in np.array_split(alive, 1 + len(alive) * count // 2000) if len(alive) else ():
            costs[rows] = -single(positions[rows].reshape(-1, 2)).reshape(len(rows), -1).sum(axis=1)
            if search.stop():
                break
        return costs

    swarm = _first_swarm(problem, count, search)
    generations = fly(swarm, cost, Inertia(), search) if _feasible(problem, swarm.position).any() else iter(())
    for swarm in records(generations, search.options["patience"]):
        sites = Sites(problem.plane.unproject(swarm.leader.reshape(-1, 2)))
        value = -swarm.record if problem.surrogate else evaluate(problem, sites).metrics["covered_weight"]
        search.report(value, partial(replace, sites))
    xy = problem.spaced(swarm.leader.reshape(-1, 2))
    warnings = [f"The swarm found no way to place {count} sites under the rules, so the plan has {len(xy)}."]
    claims = {"predicted_sum": float(single(xy).sum()) if len(xy) else 0.0}
    return Outcome(Sites(problem.plane.unproject(xy)), claims=claims, warnings=warnings if len(xy) < count else ())


def _first_swarm(problem: Indoor, count: int, search: Search) -> Swarm:
    """A death penalty gives no direction, so each site that breaks a rule is drawn again before the flight."""
    lower, upper = np.tile(problem.box, count)
    swarm = Swarm.scattered(search.options["particles"], lower, upper, search.rng)
    sites = swarm.position.reshape(len(swarm.position), count, 2)
    for _ in range(_DRAWS):
        faulty = _faulty(problem, sites)
        if not faulty.any() or search.stop():
            break
        sites[faulty] = problem.scattered(int(faulty.sum()), search.rng)
    return swarm


def _feasible(problem: Indoor, positions: Floats) -> Bools:
    return _faulty(problem, positions.reshape(len(positions), -1, 2)).sum(axis=1) == 0


def _faulty(problem: Indoor, plans: Floats) -> Bools:
    """For each site of each plan: whether it stands where none may, or too near another."""
    xy = plans.reshape(-1, 2)
    faulty = ~problem.allows(xy)
    if problem.beta:
        # A third axis keeps the plans away from each other, so that one tree serves them all.
        stacked = np.column_stack([xy, np.repeat(np.arange(len(plans)), plans.shape[1]) * 2 * problem.apart_m])
        faulty |= KDTree(stacked).query(stacked, [2])[0][:, 0] < problem.apart_m
    return faulty.reshape(plans.shape[:2])
