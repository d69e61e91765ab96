import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import sitewright
from sitewright.engine.local import open_scenario
from sitewright.kinds.robust import KIND
from sitewright.kinds.robust.smooth.bfgs import assess, descend
from sitewright.kinds.robust.smooth.merit import CAPPED, OBJECTIVE, criterion_of
from sitewright.kinds.robust.smooth.places import find_places
from sitewright.kinds.robust.smooth.search_data import search_data
from tests.kinds.robust.scenarios import NORMAL, SAMPLES, UNIFORM, candidates, metrics, square


@pytest.mark.parametrize(
    ("count", "side", "best"),
    [(2, 120, 2.6052), (3, 120, 1.5965), (4, 120, 0.9197), (6, 160, 1.2022), (10, 200, 1.0867)],
)
def test_reaches_the_best_known_objectives(count, side, best):
    assert metrics(sitewright.solve(square(side, count=count), iterations=60))["objective"] < best + 0.001


def test_twenty_transmitters_keep_the_rules_and_one_seed_gives_one_plan():
    first, second = (sitewright.solve(square(280, count=20, max_overlap=0.01), iterations=3, seed=4) for _ in "12")
    assert first["plan"] == second["plan"]
    assert (metrics(first)["count"], first["warnings"]) == (20, [])
    assert metrics(first)["coverage"] > 0.85


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize("gain", [UNIFORM, NORMAL, SAMPLES])
def test_the_search_reckons_as_the_evaluator_does(gain, shared):
    problem = open_scenario(square(count=3, gain=gain | {"shared": shared})).problem
    places = find_places(problem, 0)
    rows = np.random.default_rng(0).uniform(*places.box, (3, 3))
    exact = KIND.evaluate(problem, places.sites(rows, np.full(3, -1))).metrics
    missed, std, overlap, _, objective = assess(search_data(problem, 1000), criterion_of(problem), rows)[0]
    wanted = [exact[name] for name in ("coverage", "coverage_std", "overlap", "objective")]
    assert [1 - missed, std, overlap, objective] == pytest.approx(wanted, abs=2e-4)


@pytest.mark.parametrize("shared", [True, False])
def test_descent_ends_where_finite_differences_find_no_slope(shared):
    problem = open_scenario(square(count=2, max_overlap=1, gain=NORMAL | {"shared": shared})).problem
    data, criterion, rows = (
        search_data(problem, 1000),
        criterion_of(problem),
        np.array([[0.5, 0.6, 0.7], [1.9, 1.5, 0.8]]),
    )
    descend(data, criterion, rows, np.array([np.full((2, 3), 0.1), rows + 2]), np.zeros(CAPPED), 1.0, 500, 1e-10)
    slope = approx_fprime(rows.ravel(), lambda flat: assess(data, criterion, flat.reshape(2, 3))[0][OBJECTIVE], 1e-3)
    assert np.abs(slope).max() < 0.04


def test_budget_and_target_agree_with_enumeration():
    scenario = square(candidates=candidates(6), power_mw={"min": 2, "max": 2}, max_overlap=1)
    given = open_scenario(scenario | {"count": 6}).problem
    places, cost = find_places(given, 0), given.scene.candidates.cost
    plans = [np.array(some) for size in range(1, 7) for some in combinations(range(6), size)]
    scored = [(cost[p].sum(), KIND.evaluate(given, places.sites(np.ones((len(p), 3)), p)).metrics) for p in plans]
    within = metrics(sitewright.solve(scenario | {"budget": 6}, iterations=100))
    assert within["objective"] == pytest.approx(min(found["objective"] for spent, found in scored if spent <= 6))
    cheapest = metrics(sitewright.solve(scenario | {"target_coverage": 0.6}, iterations=100))
    assert cheapest["cost"] == min(spent for spent, found in scored if found["coverage"] >= 0.6)


@pytest.mark.parametrize("step", [10, 2])
def test_a_target_is_met_by_the_fewest_sites(step):
    scenario = square(demand={"grid_m": step})
    found = metrics(sitewright.solve(scenario | {"target_coverage": 0.9}, iterations=20))
    assert metrics(sitewright.solve(scenario | {"count": 2, "alpha": 20}, iterations=20))["coverage"] < 0.9
    assert found["count"] == 3
    assert found["coverage"] >= 0.9


def test_a_target_out_of_reach_gives_the_best_plan_and_a_warning():
    result = sitewright.solve(square(target_coverage=0.99, candidates={"points": [[0, 0], [120, 0]]}), iterations=10)
    assert metrics(result)["total_power_mw"] == 5
    assert "was not reached" in result["warnings"][0]


@pytest.mark.parametrize("solver", KIND.solvers)
def test_sites_keep_out(solver):
    result = sitewright.solve(square(count=3, keep_out={"bounds": [20, 20, 100, 100]}), solver, iterations=10)
    assert (metrics(result)["count"], result["warnings"]) == (3, [])
    assert all(40 < max(abs(site["x"] - 60), abs(site["y"] - 60)) <= 60 for site in result["plan"]["sites"])


def test_count_zero_and_more_sites_than_points():
    lone = {"kind": "robust", "demand": {"points": [[3, 4, 1], [3, 4, 2], [900, 900, 0]]}}
    assert metrics(sitewright.solve(lone | {"count": 0}, iterations=2, bootstrap=True))["coverage"] == 0
    found = metrics(sitewright.solve(lone | {"count": 4}, iterations=10))
    assert (found["coverage"], found["total_power_mw"]) == pytest.approx((1, 2))


def test_a_warm_start_is_never_made_worse():
    first = sitewright.solve(square(160, count=6), iterations=60)
    again = sitewright.solve(square(160, count=6), iterations=1, seed=9, sites=first["plan"]["sites"])
    assert metrics(again)["objective"] <= metrics(first)["objective"] + 1e-5


def test_the_example_file_is_the_kinds_own():
    assert json.loads((Path(__file__).parents[3] / "examples/robust.json").read_text()) == KIND.example()
