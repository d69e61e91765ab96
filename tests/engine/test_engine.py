"""What every run gets from the engine, shown on towers."""

import numpy as np
import pytest

import sitewright
from sitewright.engine.local import run_locally
from sitewright.engine.watch import Observer
from sitewright.kinds import NAMES, find_kind
from tests.kinds.towers.cases import towers

POINTS = np.random.default_rng(0).uniform(0, 1000, (300, 2))
CITY = towers(POINTS, 90, count=12)


def test_one_seed_gives_one_result():
    first, second = (sitewright.solve(CITY, iterations=80, seed=3, front=True, bootstrap=True) for _ in range(2))
    assert all(first[part] == second[part] for part in ("plan", "bound", "front", "intervals"))


@pytest.mark.parametrize("name", NAMES)
def test_the_sites_of_a_result_can_be_posted_back_and_score_the_same(name):
    scenario = find_kind(name).warm_up_runs()[0]["scenario"]
    plan = sitewright.solve(scenario, iterations=5)["plan"]
    assert sitewright.evaluate(scenario, plan["sites"])["plan"]["metrics"] == pytest.approx(plan["metrics"])


def test_a_warm_start_is_never_made_worse():
    good = sitewright.solve(CITY, iterations=300)["plan"]
    cold, warm = (sitewright.solve(CITY, iterations=1, sites=s)["plan"]["metrics"] for s in (None, good["sites"]))
    assert cold["coverage"] < good["metrics"]["coverage"] <= warm["coverage"]


def test_a_front_rises_with_the_count_and_has_one_knee():
    front = sitewright.solve(CITY, iterations=30, front={"over": "count", "values": [200, 4, 12, 8, 300]})["front"]
    coverage = [plan["metrics"]["coverage"] for plan in front["plans"]]
    assert [plan["metrics"]["count"] for plan in front["plans"]][:3] == [4, 8, 12]
    assert coverage == sorted(set(coverage)) and coverage[-1] == 1
    assert sum(plan["knee"] for plan in front["plans"]) == 1


def test_a_front_over_radius_scores_each_plan_at_its_own_radius():
    for plan in sitewright.solve(CITY, iterations=20, front={"over": "radius", "values": [50, 120]})["front"]["plans"]:
        again = sitewright.evaluate(CITY | plan["parameters"], plan["sites"])
        assert again["plan"]["metrics"]["coverage"] == plan["metrics"]["coverage"]


def test_cancelling_keeps_the_best_plan_so_far():
    seen, hard = [], towers(np.random.default_rng(0).uniform(0, 1000, (3000, 2)), 65, count=70)
    _, result = run_locally(hard, {"time_limit_s": 600}, Observer(cancelled=lambda: bool(seen), improved=seen.append))
    assert (result["stop_reason"], seen[0]["final"]) == ("cancelled", False)
    assert result["plan"]["metrics"]["coverage"] >= seen[0]["plan"]["metrics"]["coverage"] > 0


def test_scoring_warns_of_sites_that_the_scenario_forbids():
    result = sitewright.evaluate(CITY | {"count": 1, "keep_out": {"bounds": [0, 0, 9, 9]}}, [[5, 5], [50, 50]])
    assert result["warnings"] == [
        "1 of the sites are outside 'area' or in 'keep_out'.",
        "The plan has 2 sites, more than the count of 1.",
    ]


@pytest.mark.parametrize(
    ("change", "run", "pointer", "cause"),
    [
        ({"radius": 5}, {}, "/radius", "Did you mean 'radius_m'"),
        ({"kind": "tower"}, {}, "/kind", "Did you mean 'towers'"),
        ({"radius_m": "90"}, {}, "/radius_m", "not text"),
        ({"radius_m": float("nan")}, {}, "/radius_m", "not permitted"),
        ({"count": 1.5}, {}, "/count", "whole number"),
        ({"count": 10**9}, {}, "/count", "SITEWRIGHT_MAX_COUNT"),
        ({"budget": 3}, {}, "/budget", "one goal"),
        ({"crs": "EPSG:0"}, {}, "/crs", "not a known CRS"),
        ({"crs": "EPSG:4326"}, {}, "/demand", "Point 1"),
        ({"demand": {"points": [[1, 2], [3]]}}, {}, "/demand/points/1", "2 values"),
        ({"demand": {"points": [[1, True]]}}, {}, "/demand/points/0/1", "finite number"),
        ({"demand": {"points": [[1, 2, -1]]}}, {}, "/demand", "weight -1"),
        ({"demand": {"points": []}}, {}, "/demand", "nothing to cover"),
        ({"demand": {"grid_m": 5}}, {}, "/demand/grid_m", "needs an 'area'"),
        ({"demand": {"grid_m": 1e-9}, "area": {"bounds": [0, 0, 9, 9]}}, {}, "/demand/grid_m", "limit"),
        ({"area": {"bounds": [9, 0, 0, 9]}}, {}, "/area/bounds", "x0 < x1"),
        ({"candidates": {"points": [[0, 0]]}, "links": {"rows": [["a", 0, 1]]}}, {}, "/links", "Row 1 names site 'a'"),
        ({}, {"solver": "hybrid"}, "/solver", "Did you mean 'hybrid_sa'"),
        ({}, {"options": {"local_search": False}}, "/options/local_search", "Unknown field"),
        ({}, {"front": {"values": [2.5]}}, "/front/values/0", "whole number"),
        ({}, {"sites": [{"x": 1}]}, "/sites/0/y", "Missing"),
        ({}, {"solver": "evaluate"}, "/sites", "needs the sites"),
    ],
)
def test_bad_input_names_the_field_and_the_cause(change, run, pointer, cause):
    with pytest.raises(sitewright.InputError) as caught:
        sitewright.solve(CITY | change, **run)
    assert [e for e in caught.value.errors if e["pointer"] == pointer and cause in e["detail"]], caught.value
