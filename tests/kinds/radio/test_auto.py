import json
import sys
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

import sitewright
from sitewright.engine.local import run_locally
from sitewright.engine.watch import Observer
from sitewright.kinds.radio import KIND
from sitewright.kinds.radio.auto import link_matrix
from tests.kinds.radio.cases import BUDGET, SECTOR, chances, covered, flat, hills


def solved(scenario, iterations=60, **run):
    result = sitewright.solve(scenario, iterations=iterations, **run)
    return result, result["plan"]["metrics"]


def every_plan(scenario):
    """The count, cost and covered weight of each subset of the candidates."""
    sites = scenario["candidates"]["points"]
    built = [chances(scenario, *xy) for xy in scenario["existing"]["points"]]
    rows = [chances(scenario, x, y) for x, y, _ in sites]
    subsets = [s for size in range(len(sites) + 1) for s in combinations(range(len(sites)), size)]
    return np.array(
        [(len(s), sum(sites[j][2] for j in s), covered(scenario, built + [rows[j] for j in s])) for s in subsets]
    ).T


@pytest.mark.parametrize("shadowing_db", [0, 5])
@pytest.mark.parametrize("goal", [{"count": 3}, {"budget": 6}, {"target_coverage": 0.45}])
@pytest.mark.parametrize("seed", range(3))
def test_plans_and_bounds_match_enumeration(seed, goal, shadowing_db):
    scenario = flat(seed, 80, 9, shadowing_db=shadowing_db, existing={"points": [[500, 500]]}, **goal)
    count, cost, value = every_plan(scenario)
    result, metrics = solved(scenario)
    assert result["bound"]["scope"] == "candidates"
    if "target_coverage" in goal:
        least = cost[value >= 0.45 * metrics["total_weight"]].min()
        assert result["bound"]["value"] <= least == metrics["cost"]
    else:
        most = value[count <= 3].max() if "count" in goal else value[cost <= 6].max()
        assert metrics["covered_weight"] == pytest.approx(most, rel=1e-4)
        assert result["bound"]["value"] >= most * (1 - 1e-9)


@pytest.mark.parametrize("shadowing_db", [0, 4])
def test_sectors_do_as_well_as_a_grid_of_aims_and_stay_under_the_bound(shadowing_db):
    scenario = flat(5, 300, 4, count=2, antenna=SECTOR, sectors=1, shadowing_db=shadowing_db, eirp_dbm=26)
    aims = list(product(range(0, 360, 10), (0, -2)))
    rows = [np.array([chances(scenario, x, y, [a]) for a in aims]) for x, y, _ in scenario["candidates"]["points"]]
    weight = np.array(scenario["demand"]["points"])[:, 2]
    grid = weight.sum() - min((((1 - a) * weight) @ (1 - b).T).min() for a, b in combinations(rows, 2))
    result, metrics = solved(scenario, 200)
    assert 0.999 * grid <= metrics["covered_weight"] <= result["bound"]["value"]
    assert len({site["id"] for site in result["plan"]["sites"]}) == 2
    assert sitewright.evaluate(scenario, result["plan"]["sites"])["plan"] == result["plan"]


def test_each_sector_finds_its_own_village_far_below():
    villages = [[900 * np.sin(a), 900 * np.cos(a)] for a in np.radians([37, 101, 263])]
    scenario = flat(0, demand={"points": villages}, candidates={"points": [[0, 0]]}, count=1, height_m=200)
    result, metrics = solved(scenario | {"antenna": SECTOR}, 200)
    aims = sorted((s["azimuth_deg"], s["tilt_deg"]) for s in result["plan"]["sites"][0]["sectors"])
    assert metrics["coverage"] == 1
    assert (np.abs(np.array(aims) - [[37, -12.4], [101, -12.4], [263, -12.4]]) < [21, 4]).all()


def test_without_candidates_the_summit_is_found():
    x, y = np.meshgrid(*[np.linspace(-5000, 5000, 101)] * 2)
    cone = np.maximum(0, 500 - np.hypot(x, y) / 4)
    ring = [[4500 * np.sin(a), 4500 * np.cos(a)] for a in np.arange(40) * np.pi / 20]
    scenario = {"kind": "radio", **BUDGET, "threshold_dbm": -88, "count": 1, "demand": {"points": ring}}
    result, metrics = solved(
        scenario | {"terrain": {"origin": [-5000, -5000], "cell_m": 100, "heights": cone.tolist()}}
    )
    assert metrics["coverage"] == 1
    assert result["plan"]["sites"][0]["elevation_m"] > 450
    assert result["bound"]["scope"] == "generated"


def test_generated_sites_keep_to_the_region_even_from_a_warm_start_that_does_not():
    region = {"area": {"bounds": [0, 0, 3000, 5000]}, "keep_out": {"bounds": [0, 2000, 3000, 3000]}}
    scenario = flat(2, 150, sectors=3, **region)
    result, _ = solved(scenario, sites=[[1500, 2500], [4000, 4000]])
    assert len(result["plan"]["sites"]) == 3
    assert all(s["x"] <= 3000 and not 2000 <= s["y"] <= 3000 for s in result["plan"]["sites"])


@pytest.mark.parametrize("fields", [{}, {"sectors": 3, "shadowing_db": 3}, {"candidates": {"points": [[5, 5]] * 3}}])
@pytest.mark.parametrize("goal", [{"count": 0}, {"count": 9}, {"budget": 0.5}, {"target_coverage": 0.9}])
def test_one_place_with_duplicates_and_zero_weights(goal, fields):
    demand = {"points": [[5, 5, 2], [5, 5, 1], [5, 5, 0]]}
    _, metrics = solved(flat(0, demand=demand, **goal, **fields), 10)
    assert metrics["coverage"] == pytest.approx(0 if goal in ({"count": 0}, {"budget": 0.5}) else 1)


def test_the_operators_table_replaces_geometry():
    rows = [["a", 0, 90], ["a", 1, 92], ["b", 1, 80], ["b", 2, 92.1], ["c", 2, 0], ["old", 3, 50]]
    scenario = {
        "kind": "radio",
        "eirp_dbm": 20,
        "threshold_dbm": -72,
        "count": 1,
        "demand": {"points": [[0, 0, 2], [1, 0, 2], [2, 0, 3], [3, 0, 10], [9, 9, 1]]},
        "candidates": {"points": [[0, 0, "a"], [1, 1, "b"], [2, 2, "c"]], "columns": ["x", "y", "id"]},
        "existing": {"points": [[7, 7, "old"]], "columns": ["x", "y", "id"]},
        "links": {"rows": rows},
    }
    result, metrics = solved(scenario)
    assert [site["id"] for site in result["plan"]["sites"]] == ["a", "old"]
    assert (metrics["covered_weight"], metrics["added_weight"], result["stop_reason"]) == (14, 4, "optimal")
    assert sitewright.evaluate(scenario, [{"id": "c"}, [50, 50]])["plan"]["metrics"]["added_weight"] == 3


def test_a_front_rises_rescores_and_repeats():
    scenario = flat(3, 200, terrain=hills(1, 52), model="terrain", eirp_dbm=10, threshold_dbm=-90, sectors=2)
    first, second = (solved(scenario, 12, front={"values": [1, 2, 4]})[0]["front"] for _ in range(2))
    assert first == second
    assert [plan["metrics"]["count"] for plan in first["plans"]] == [1, 2, 4]
    assert all(sitewright.evaluate(scenario, p["sites"])["plan"]["metrics"] == p["metrics"] for p in first["plans"])


def test_tracing_in_stages_gives_what_tracing_at_once_does(monkeypatch):
    scenario = flat(6, 3000, 60, existing={"points": [[100, 100]]})
    staged, _ = solved(scenario, 300)
    monkeypatch.setattr(link_matrix, "PARAMETERS", replace(link_matrix.PARAMETERS, first_pairs=10**9))
    whole, _ = solved(scenario, 300)
    assert staged["stop_reason"] == "optimal"
    assert staged["bound"] == whole["bound"]


def test_a_plan_from_a_sample_says_so_and_has_no_bound(monkeypatch):
    scenario = flat(6, 3000, 60)
    _, whole = solved(scenario)
    monkeypatch.setattr(link_matrix, "PARAMETERS", replace(link_matrix.PARAMETERS, most_links=10_000))
    result, metrics = solved(scenario)
    assert result["bound"] is None
    assert "chosen on that sample" in result["warnings"][0]
    assert metrics["coverage"] > 0.9 * whole["coverage"]


@pytest.mark.parametrize("fields", [{}, {"sectors": 3}])
def test_a_run_cancelled_at_once_still_has_a_plan(fields):
    _, result = run_locally(flat(7, 3000, **fields), {}, Observer(cancelled=lambda: True))
    assert result["stop_reason"] == "cancelled"
    assert result["plan"]["metrics"]["coverage"] > 0


def test_the_bundled_example_runs_on_real_terrain():
    path = Path(__file__).parents[3] / "examples" / "radio.json"
    assert json.loads(path.read_text()) == KIND.example()
    result, metrics = solved(path, 10)
    heights = np.array(KIND.example()["terrain"]["heights"])
    assert 0.5 < metrics["coverage"] < 1
    assert np.mean([site["elevation_m"] for site in result["plan"]["sites"]]) > np.median(heights)


def test_with_nowhere_to_stand_the_plan_is_empty():
    result, metrics = solved(flat(0, area={"bounds": [0, 0, 10, 10]}, keep_out={"bounds": [-5, -5, 20, 20]}))
    assert metrics["count"] == 0
    assert "No place was found" in result["warnings"][0]


@pytest.mark.parametrize("fields", [{}, {"sectors": 3, "shadowing_db": 4}])
def test_a_target_is_met_with_no_site_to_spare(fields):
    result, metrics = solved(flat(8, 100, target_coverage=0.8, **fields), 30)
    least_useful = min(site["unique_weight"] for site in result["plan"]["sites"])
    assert metrics["coverage"] >= 0.8 > (metrics["covered_weight"] - least_useful) / metrics["total_weight"]
    assert result["bound"]["value"] <= metrics["cost"]


@pytest.mark.parametrize(("scoring_s", "shown"), [(1, True), (6, False)])
def test_no_best_plan_so_far_is_scored_if_that_would_eat_the_time_limit(monkeypatch, scoring_s, shown):
    monkeypatch.setattr("sitewright.engine.watch._FIRST_PREVIEW_S", 0)
    for module in ("sitewright.kinds.radio.auto", "sitewright.kinds.radio.auto.prepare"):
        monkeypatch.setattr(sys.modules[module], "scoring_s", lambda *_: scoring_s)
    previews = []
    _, result = run_locally(flat(6, 3000, 60), {"time_limit_s": 20}, Observer(improved=previews.append))
    assert bool(previews) == shown
    assert result["plan"]["metrics"]["coverage"] > 0
