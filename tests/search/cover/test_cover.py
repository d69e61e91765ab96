"""The covering core against enumeration."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from sitewright.engine.files import FileSources
from sitewright.search.context import Search
from sitewright.search.cover import Cover, CoverGoal, Rule, solve_cover
from sitewright.search.cover.arrays import arrays_of
from sitewright.search.cover.dominance import undominated
from sitewright.search.cover.exact import best_cover
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.stop import Stop
from sitewright.threads import using_threads

SITES, POINTS = 10, 30


def search(seed, iterations=150):
    return Search(Stop(iterations=iterations), np.random.default_rng(seed), {}, FileSources(Path()))


def random_cover(seed, rule):
    rng = np.random.default_rng(seed)
    dense = (rng.random((SITES, POINTS)) < 0.25) * (1 if rule == Rule.ANY else rng.random((SITES, POINTS)))
    matrix = sparse.csr_array(dense.astype(np.float32))
    weight = rng.integers(0, 9, POINTS) * (1.0 if seed % 2 else rng.random(POINTS))
    cost = rng.integers(0 if seed % 5 == 0 else 1, 6, SITES) * (1.0 if seed % 3 else rng.random(SITES))
    group = rng.integers(0, 7, SITES) if seed % 4 == 1 else None
    places, spacing = (rng.random((SITES, 2)), 0.2) if seed % 4 == 2 else (None, 0.0)
    cover = Cover(matrix.indptr, matrix.indices, weight, matrix.data, rule, cost, group, places, spacing)
    return cover, matrix.toarray().astype(float)


def value_of(cover, dense, sites):
    rows = dense[list(sites)]
    earned = 1 - np.prod(1 - rows, axis=0) if cover.rule == Rule.CHANCE else rows.max(axis=0, initial=0)
    return earned @ cover.weight


def allowed(cover, sites):
    pairs = list(combinations(sites, 2))
    if cover.group is not None and any(cover.group[a] == cover.group[b] for a, b in pairs):
        return False
    return not cover.spacing or all(np.hypot(*(cover.places[a] - cover.places[b])) >= cover.spacing for a, b in pairs)


def all_plans(cover, dense):
    plans = [list(s) for size in range(SITES + 1) for s in combinations(range(SITES), size) if allowed(cover, s)]
    return np.array([(value_of(cover, dense, s), cover.cost[s].sum(), len(s)) for s in plans]).T


@pytest.mark.parametrize("rule", list(Rule))
@pytest.mark.parametrize("seed", range(12))
def test_every_goal_reaches_the_optimum_and_no_bound_cuts_it_off(seed, rule):
    cover, dense = random_cover(seed, rule)
    values, costs, sizes = all_plans(cover, dense)
    price, target = values.max() / 8, values.max() * 0.8
    goals = [
        (CoverGoal(count=3), values[sizes <= 3].max(), lambda sites: len(sites) <= 3),
        (CoverGoal(budget=6.5), values[costs <= 6.5].max(), lambda sites: cover.cost[sites].sum() <= 6.5),
        (CoverGoal(count=6, price=price), (values - price * sizes)[sizes <= 6].max(), lambda sites: len(sites) <= 6),
    ]
    for goal, optimum, fits in goals:
        choice = solve_cover(cover, goal, search(seed))
        assert fits(choice.sites) and allowed(cover, choice.sites)
        assert choice.value == pytest.approx(value_of(cover, dense, choice.sites))
        assert choice.value - (goal.price or 0) * len(choice.sites) == pytest.approx(optimum)
        assert choice.bound >= optimum - 1e-9

    choice = solve_cover(cover, CoverGoal(target=target), search(seed))
    least = costs[values >= target].min()
    assert value_of(cover, dense, choice.sites) >= target and allowed(cover, choice.sites)
    assert cover.cost[choice.sites].sum() == pytest.approx(least)
    assert choice.bounds_cost and choice.bound <= least + 1e-9


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 7])
def test_small_cases_are_proved_and_end_early(seed):
    cover, _ = random_cover(seed, Rule.ANY)
    for goal in (CoverGoal(count=3), CoverGoal(budget=6.5), CoverGoal(target=cover.weight.sum() / 2)):
        running = search(seed, iterations=10**6)
        assert solve_cover(cover, goal, running).proved
        assert running.stop.ticks < 1000


def test_a_target_out_of_reach_gives_all_that_can_be_reached_at_least_cost():
    cover = Cover(np.array([0, 1, 2, 4]), np.array([0, 1, 0, 1]), np.ones(3), cost=np.array([1.0, 1.0, 3.0]))
    choice = solve_cover(cover, CoverGoal(target=3), search(0))
    assert choice.sites.tolist() == [0, 1]
    assert (choice.bound, choice.bounds_cost) == (2, False)


def test_a_plan_comes_even_when_there_is_no_time():
    cover, dense = random_cover(3, Rule.ANY)
    choice = solve_cover(cover, CoverGoal(count=1), search(0, iterations=0))
    assert choice.value == pytest.approx((dense @ cover.weight).max())


@pytest.mark.parametrize("seed", range(5))
def test_a_site_is_dropped_only_for_one_that_serves_its_points_at_no_more_cost(seed):
    rng = np.random.default_rng(seed)
    dense, cost = rng.random((60, 7)) < 0.4, rng.integers(1, 3, 60).astype(float)
    dense[np.arange(60), rng.integers(7, size=60)] = True
    rows = sparse.csr_array(dense)
    as_good = (dense[:, None] <= dense[None]).all(axis=2) & (cost[:, None] >= cost[None])
    beaten = as_good & (~as_good.T | np.tri(60, k=-1, dtype=bool))
    kept = undominated(arrays_of(Cover(rows.indptr, rows.indices, np.ones(7), cost=cost)))
    assert kept.tolist() == np.flatnonzero(~beaten.any(axis=1)).tolist()


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 7, 8, 9])
def test_branch_and_bound_finds_the_optimum_and_cut_short_still_bounds_it(seed):
    cover, dense = random_cover(seed, Rule.ANY)
    values, costs, _ = all_plans(cover, dense)
    optimum, knapsack = values[costs <= 7].max(), Knapsack(7.0, 0.0)
    sites, bound = best_cover(cover, knapsack, optimum / 2, Stop(), pivots=10**6)
    assert value_of(cover, dense, sites) == pytest.approx(optimum) and bound == pytest.approx(optimum)
    assert best_cover(cover, knapsack, optimum + 0.5, Stop(), pivots=10**6) == (None, optimum + 0.5)
    assert all(best_cover(cover, knapsack, 0, Stop(), pivots)[1] >= optimum - 1e-6 for pivots in range(0, 80, 5))


@pytest.mark.parametrize(("rule", "goal"), [(0, {"count": 25}), (0, {"target": 1500}), (1, {"count": 25})])
def test_with_iterations_the_number_of_threads_changes_nothing(rule, goal):
    rng = np.random.default_rng(0)
    xy = rng.random((900, 2))
    near = sparse.csr_array(np.linalg.norm(xy[:, None] - xy, axis=2) < 0.1)
    cover = Cover(near.indptr, near.indices, rng.integers(1, 4, 900) * 1.0, np.full(near.nnz, 0.8), Rule(rule))

    def course(threads):
        plans, counts = [], []
        with using_threads(lambda: threads):
            running = replace(search(0, iterations=1500), count=counts.append)
            solve_cover(cover, CoverGoal(**goal), running, None, lambda sites, _: plans.append(sites.tolist()), False)
        return plans, sum(counts)

    assert len(course(1)[0]) > 2
    assert course(1) == course(2) == course(5)
