import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import sitewright
from sitewright.kinds.sensors import KIND
from tests.kinds.sensors.plain import SENSOR, detection, seeded, weights


def metrics(scenario, iterations=60, **run):
    return sitewright.solve(scenario, iterations=iterations, **run)["plan"]["metrics"]


def best_pairs(scenario):
    """The cost and the best coverage of each pair of candidates, over a lattice of aims."""
    aims = np.array(list(itertools.product(range(0, 360, 10), range(-10, 21, 5))))
    sites, weight = scenario["candidates"]["points"], weights(scenario)
    misses = [1 - detection(scenario, x, y, aims[:, :1], aims[:, 1:]) for x, y, _ in sites]
    pairs = itertools.combinations(range(len(sites)), 2)
    return [
        (sites[a][2] + sites[b][2], 1 - ((misses[a] * weight) @ misses[b].T).min() / weight.sum()) for a, b in pairs
    ]


@pytest.mark.parametrize("seed", range(3))
def test_each_goal_is_met_as_well_as_by_enumeration(seed):
    pairs = best_pairs(seeded(seed))
    cost, coverage = max(pairs, key=lambda pair: pair[1])
    by_count, by_budget = metrics(seeded(seed, count=2), 150), metrics(seeded(seed, budget=5), 150)
    assert by_count["count"] == 2 and by_count["coverage"] >= coverage - 1e-4
    assert by_budget["cost"] <= 5 and by_budget["coverage"] >= max(c for price, c in pairs if price <= 5) - 1e-4
    by_target = metrics(seeded(seed, target_coverage=coverage - 1e-4), 150)
    assert by_target["cost"] <= cost and by_target["coverage"] >= coverage - 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_for_every_aim_and_is_near(seed):
    pairs = best_pairs(seeded(seed))
    for goal, best in (
        ({"count": 2}, max(c for _, c in pairs)),
        ({"budget": 3}, max([0, *(c for p, c in pairs if p <= 3)])),
    ):
        result = sitewright.solve(seeded(seed, **goal), iterations=100)
        bound, found = result["bound"], result["plan"]["metrics"]
        assert bound["scope"] == "candidates"
        assert bound["value"] >= max(best * found["total_weight"], found["covered_weight"])
        assert "budget" in goal or bound["gap"] < 0.15
    cost, coverage = max(pairs, key=lambda pair: pair[1])
    bound = sitewright.solve(seeded(seed, target_coverage=coverage - 1e-4), iterations=100)["bound"]
    assert bound["metric"] == "cost" and 0 < bound["value"] <= cost


def test_the_bound_counts_existing_and_pinned_sensors():
    scenario = seeded(1, count=3, existing={"points": [[700, 700]]})
    scenario["pinned"] = {"points": [scenario["candidates"]["points"][0][:2]]}
    result = sitewright.solve(scenario, iterations=100)
    assert 0 <= result["bound"]["gap"] < 0.5
    assert result["bound"]["value"] >= result["plan"]["metrics"]["covered_weight"]


def test_a_narrow_sharp_beam_finds_the_heaviest_target():
    beam = {"range_m": 900, "range_slope": 1, "pan_deg": 0.5, "pan_slope": 100, "tilt_deg": 0.5, "tilt_slope": 100}
    demand = {"columns": ["x", "y", "z", "weight"], "points": [[300, -400, 510, 3], [0, 500, 10, 2]]}
    scenario = {"kind": "sensors", "demand": demand, "candidates": {"points": [[0, 0]]}, "sensor": beam, "count": 1}
    [site] = sitewright.solve(scenario, iterations=5)["plan"]["sites"]
    assert [site["azimuth_deg"], site["tilt_deg"]] == pytest.approx([143.13, 45], abs=0.5)


def test_generated_sites_keep_to_the_region_and_beat_a_few_candidates():
    scenario = seeded(4, count=3, keep_out={"bounds": [500, 500, 1000, 1000]}, area={"bounds": [100, 100, 1400, 1400]})
    anywhere = {name: value for name, value in scenario.items() if name != "candidates"}
    result = sitewright.solve(anywhere, iterations=60)
    again = sitewright.evaluate(anywhere, result["plan"]["sites"])
    assert again["plan"] == result["plan"] and not again["warnings"]
    assert result["plan"]["metrics"]["coverage"] > metrics(scenario)["coverage"]


def test_small_clusters_far_apart_each_get_a_sensor():
    rng = np.random.default_rng(0)
    demand = rng.uniform(0, 1e5, (4, 1, 2)) + rng.uniform(0, 30, (4, 10, 2))
    scenario = {"kind": "sensors", "demand": {"points": demand.reshape(-1, 2)}, "sensor": {"range_m": 100}, "count": 4}
    assert metrics(scenario, 20)["coverage"] > 0.98


@pytest.mark.parametrize("range_m", [100, 1e8])
def test_one_target_is_soon_settled_whatever_the_range(range_m):
    scenario = {"kind": "sensors", "crs": "EPSG:4326", "demand": {"points": [[180, 0]]}, "count": 1}
    result = sitewright.solve(scenario | {"sensor": {"range_m": range_m}}, iterations=1000)
    assert result["stop_reason"] == "converged" and result["plan"]["metrics"]["coverage"] > 0.999


def test_a_new_sensor_looks_away_from_an_existing_one():
    scenario = {"kind": "sensors", "sensor": SENSOR, "count": 1, "candidates": {"points": [[0, 0]]}}
    scenario["demand"] = {"points": [[300, 0, 5], [-300, 0, 1]]}
    scenario["existing"] = {"columns": ["x", "y", "azimuth_deg", "tilt_deg"], "points": [[0, 0, 90, 0]]}
    assert sitewright.solve(scenario, iterations=5)["plan"]["sites"][0]["azimuth_deg"] == pytest.approx(270, abs=1)


@pytest.mark.parametrize(
    ("fields", "count"),
    [
        ({"count": 0}, 0),
        ({"budget": 0.5}, 0),
        ({"target_coverage": 0}, 0),
        ({"count": 50}, 6),
        ({"target_coverage": 1}, 6),
        ({"count": 2, "sensor": {"range_m": 1}}, 0),
        ({"count": 2, "candidates": {"points": [[700, 700]]}, "demand": {"points": [[700, 700, 1], [700, 700, 0]]}}, 1),
    ],
)
def test_corner_cases(fields, count):
    assert metrics(seeded(0, **fields), 10)["count"] == count


def test_one_seed_gives_one_plan_and_a_warm_start_keeps_it():
    scenario = seeded(5, 80, 30, count=5)
    first, second = (sitewright.solve(scenario, iterations=80, seed=3)["plan"] for _ in "ab")
    assert first == second
    assert metrics(scenario, 1, sites=first["sites"])["coverage"] >= first["metrics"]["coverage"] - 1e-6
    assert metrics(scenario | {"count": 2}, 1, sites=[*first["sites"], [3, 3]])["count"] == 2


def test_a_front_rises_with_the_count_and_has_intervals():
    result = sitewright.solve(seeded(6, count=2), iterations=10, front=True, bootstrap={"samples": 50})
    plans = result["front"]["plans"]
    assert [plan["metrics"]["count"] for plan in plans] == [1, 2, 3, 4]
    interval = result["intervals"]["metrics"]["coverage"]
    assert interval["low"] < result["plan"]["metrics"]["coverage"] < interval["high"]


def test_the_example_file_is_the_example_and_solves():
    path = Path(__file__).parents[3] / "examples/sensors.json"
    assert json.loads(path.read_text()) == KIND.example()
    assert metrics(path, 5)["coverage"] > 0.6


@pytest.mark.parametrize(("name", "known"), [("25", 0.8301), ("100", 0.8557), ("dense", 0.8252)])
def test_best_known_coverage(cases, name, known):
    assert metrics(cases / f"sensors-{name}.json", 1000)["coverage"] >= known - 0.003
