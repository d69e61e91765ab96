import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from sitewright import evaluate, solve
from sitewright.engine.local import open_scenario
from sitewright.kinds.relays import KIND
from sitewright.kinds.relays.published.influence import Cells, hot_spots
from sitewright.kinds.relays.search_data import SearchData
from sitewright.search.stop import Stop
from tests.kinds.relays.fields import metrics, objective, places, points, scattered, scenario

SOLVERS = ["auto", "greedy_pso", "pso"]


def test_one_relay_goes_to_the_geometric_median():
    corners = [[0, 0], [30, 0], [0, 20], [45, 30]]
    assert places(solve(scenario(corners, count=1), iterations=100))[0] == pytest.approx([15, 10], abs=0.05)


def test_a_relay_stops_just_inside_the_range_of_a_far_sensor():
    x, y = places(solve(scenario([[0, 0, 3], [70, 0, 2]], count=1), iterations=100))[0]
    assert (x, y) == pytest.approx((30, 0), abs=0.05)
    assert np.hypot(70 - x, y) < 40


def test_with_no_goal_a_pair_shares_a_relay_only_if_that_saves_more_than_it_costs():
    # A relay costs 0.1 / n, and a pair d apart costs 0.3 d / 40 / n: they are equal at 13.3 m.
    sensors = [[0, 0], [13, 0], [500, 0], [514, 0]]
    assert metrics(solve(scenario(sensors), iterations=100))["count"] == 3


@pytest.mark.parametrize("goal", [{"count": 3}, {"count": 1}, {}])
def test_candidates_give_the_optimum_of_enumeration_and_a_bound_below_it(goal):
    sensors, xy = scattered(25, 300), scattered(10, 300, seed=1)
    plans = (list(p) for size in range(1, goal.get("count", 10) + 1) for p in combinations(range(10), size))
    best = min(objective(sensors, xy[plan]) for plan in plans)
    result = solve(scenario(sensors, candidates=points(xy), **goal), iterations=300)
    assert metrics(result)["objective"] == pytest.approx(best)
    assert best - 0.05 < result["bound"]["value"] <= best + 1e-12


def test_a_budget_buys_candidates_by_their_cost():
    candidates = points([[0, 0, 5], [10, 0, 2], [200, 0, 2]]) | {"columns": ["x", "y", "cost"]}
    result = solve(scenario([[0, 0], [200, 0]], candidates=candidates, budget=5), iterations=50)
    assert sorted(result["plan"]["assignment"]) == ["1", "2"]


@pytest.mark.parametrize("listed", [False, True])
def test_a_target_takes_the_fewest_relays_and_then_saves_energy(listed):
    sensors = [[x + dx, dy] for x in (0, 300, 600) for dx, dy in ((0, 0), (20, 0), (-20, 0), (0, 20), (0, -20))]
    fields = {"candidates": points(sensors)} if listed else {}
    found = metrics(solve(scenario(sensors, target_coverage=0.6, **fields), iterations=200))
    assert found["count"] == 2
    assert found["coverage"] >= 0.6
    assert found["energy"] <= (8 * 20 + 5 * 301) / 15 / 40


def test_max_count_caps_a_target():
    result = solve(scenario([[0, 0], [500, 0], [999, 0]], target_coverage=1, max_count=2), iterations=50)
    assert (metrics(result)["count"], metrics(result)["covered_weight"]) == (2, 2)
    assert "was not reached" in result["warnings"][-1]


@pytest.mark.parametrize("solver", SOLVERS)
def test_relays_keep_to_the_allowed_ground_and_one_seed_gives_one_plan(solver):
    fields = {"area": {"bounds": [0, 0, 200, 300]}, "keep_out": {"bounds": [50, 50, 150, 250]}, "count": 12}
    document = scenario(scattered(80, 300), existing=points([[250, 150]]), **fields)
    result = solve(document, solver, iterations=30)
    assert 8 <= metrics(result)["count"] <= 12
    assert evaluate(document, result["plan"]["sites"])["warnings"] == []
    assert solve(document, solver, iterations=30)["plan"] == result["plan"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("count", [0, 1, 9])
def test_one_place_of_demand_with_duplicates_and_zero_weights(solver, count):
    result = solve(scenario([[5, 5, 1], [5, 5, 2], [900, 0, 0]], count=count), solver, iterations=20)
    assert metrics(result)["covered_weight"] == (3 if count else 0)


def test_a_field_in_degrees_is_solved_as_well_as_in_metres():
    sensors = scattered(40, 200)
    degrees = sensors / [55_800.0, 111_412.0] + [179.998, 60]
    flat = metrics(solve(scenario(sensors, count=6), iterations=150))
    round_ = metrics(solve(scenario(degrees, count=6, crs="EPSG:4326"), iterations=150))
    assert round_["objective"] == pytest.approx(flat["objective"], abs=0.003)


def test_a_warm_start_is_never_made_worse():
    document = scenario(scattered(100, 350), count=15)
    good = solve(document, iterations=200)
    warm = solve(document, sites=good["plan"]["sites"], iterations=1)
    assert metrics(warm)["objective"] <= metrics(good)["objective"] + 1e-12


def test_the_front_trades_count_against_coverage_and_energy():
    front = solve(scenario(scattered(60, 300), count=8), iterations=20, front={"values": [0, 4, 8, 16]})["front"]
    assert front["objectives"] == {"coverage": "max", "energy": "min", "count": "min"}
    assert [plan["metrics"]["count"] for plan in front["plans"]] == [0, 4, 8, 16]


def test_the_hot_spots_are_those_of_recomputing_the_influence_each_time():
    data = SearchData(open_scenario(scenario(scattered(32, 200))).problem)
    cells = Cells.over(data, 4)
    grid, left = np.argwhere(np.ones(cells.shape)), cells.index(data.sensors)
    for spot, heard in zip(*hot_spots(data, cells, 1.1, Stop()), strict=True):
        near = cdist([cells.index(spot)], left)[0] <= 11
        assert near.sum() == heard * 32 == (cdist(grid, left) <= 11).sum(axis=1).max()
        left = left[~near]
    assert not len(left)


def test_the_methods_rank_as_published_and_auto_beats_them_all():
    def mean(solver, **options):
        runs = (solve(scenario(scattered(150, 430, s)), solver, options=options, iterations=120) for s in range(2))
        return np.mean([metrics(run)["objective"] for run in runs])

    plain, greedy = mean("pso"), mean("greedy_pso")
    polished = mean("pso", pattern_search=True), mean("greedy_pso", pattern_search=True)
    assert greedy < plain
    assert polished[0] < plain and polished[1] < greedy
    assert mean("auto") < min(polished)


@pytest.mark.parametrize(("name", "count", "coverage", "energy"), [(300, 53, 0.993, 0.597), (500, 121, 0.992, 0.610)])
def test_auto_reaches_the_best_known_objective(cases, name, count, coverage, energy):
    known = 0.1 * count / name + 0.3 * energy - 0.6 * coverage
    assert metrics(solve(cases / f"relays-{name}.json", iterations=400))["objective"] <= known


def test_greedy_pso_covers_as_much_as_published(cases):
    assert metrics(solve(cases / "relays-500.json", "greedy_pso", iterations=300))["coverage"] >= 0.85


def test_the_example_is_the_one_on_file():
    assert json.loads((Path(__file__).parents[3] / "examples/relays.json").read_text()) == KIND.example()
