from itertools import combinations

import numpy as np
import pytest
import shapely

import sitewright
from sitewright.search.discs import pools
from tests.kinds.towers.cases import best_weight, crossings, distances, places, planted, towers


def weighted(seed, count=14):
    rng = np.random.default_rng(seed)
    # Odd seeds lie on a lattice, where rims touch and cross in threes and fours.
    xy = rng.integers(0, 6, (count, 2)) * 20.0 if seed % 2 else rng.uniform(0, 100, (count, 2))
    return np.column_stack([xy, rng.integers(1, 10, count)])


@pytest.fixture
def coarse(monkeypatch):
    """Take the road of large cases, whatever the size."""
    monkeypatch.setattr(pools, "_complete", lambda *args: None)


@pytest.mark.parametrize("seed", range(16))
def test_anywhere_is_proved_equal_to_enumeration(seed):
    points = weighted(seed)
    optimum = best_weight(distances(crossings(points, 20), points) <= 20 + 1e-9, points[:, 2], 3)

    result = sitewright.solve(towers(points, 20, count=3), iterations=500)

    assert result["plan"]["metrics"]["covered_weight"] == optimum
    assert result["bound"] == {"metric": "covered_weight", "value": optimum, "gap": 0.0, "scope": "anywhere"}
    assert result["stop_reason"] == "optimal"


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_for_large_cases_is_never_below_the_optimum(seed, coarse):
    points = weighted(seed)
    optimum = best_weight(distances(crossings(points, 20), points) <= 20 + 1e-9, points[:, 2], 2)

    result = sitewright.solve(towers(points, 20, count=2), iterations=120)

    assert 0.8 * optimum <= result["plan"]["metrics"]["covered_weight"] <= optimum <= result["bound"]["value"]


@pytest.mark.parametrize("seed", range(8))
def test_regions_are_kept_and_their_borders_used(seed):
    points = weighted(2 * seed)
    area, lake = shapely.Polygon([(10, 5), (95, 20), (80, 90), (20, 70)]), shapely.Point(50, 45).buffer(25, 3)
    grid = np.stack(np.meshgrid(*[np.arange(0, 100, 0.25)] * 2), axis=2).reshape(-1, 2)
    grid = grid[shapely.contains_xy(area.difference(lake), *grid.T)]
    sampled = best_weight(distances(grid, points) <= 20, points[:, 2], 2)
    shapes = {"area": shapely.geometry.mapping(area), "keep_out": shapely.geometry.mapping(lake)}

    result = sitewright.solve(towers(points, 20, count=2, **shapes), iterations=500)

    assert shapely.intersects_xy(area, *places(result).T).all()
    assert not shapely.intersects_xy(lake, *places(result).T).any()
    assert result["bound"]["value"] == result["plan"]["metrics"]["covered_weight"] >= sampled


@pytest.mark.parametrize("seed", range(6))
def test_all_goals_on_costed_candidates_equal_enumeration(seed):
    rng, points = np.random.default_rng(seed), weighted(2 * seed, 40)
    sites, cost, built = rng.uniform(0, 100, (9, 2)), rng.integers(1, 6, 9), [[50, 50]]
    covers, free = distances(sites, points) <= 25, distances(built, points)[0] <= 25
    subsets = [list(s) for size in range(10) for s in combinations(range(9), size)]
    value, spent = np.array([((covers[s].any(axis=0) | free) @ points[:, 2], cost[s].sum()) for s in subsets]).T
    listed = {"columns": ["cost", "x", "y"], "points": np.column_stack([cost, sites]).tolist()}
    target = 0.9 * value.max() / points[:, 2].sum()

    def solved(**goal):
        scenario = towers(points, 25, candidates=listed, existing={"points": built}, **goal)
        result = sitewright.solve(scenario, iterations=500)
        assert (result["stop_reason"], result["bound"]["scope"]) == ("optimal", "candidates")
        return result["plan"]["metrics"]

    assert solved(count=2)["covered_weight"] == value[[len(s) <= 2 for s in subsets]].max()
    assert solved(budget=7)["covered_weight"] == value[spent <= 7].max()
    assert solved(target_coverage=target)["cost"] == spent[value >= 0.9 * value.max()].min()


@pytest.mark.parametrize(("clusters", "users"), [(10, 100), (10, 1000), (50, 500), (100, 500), (100, 1000)])
@pytest.mark.parametrize("seed", range(2))
def test_planted_clusters_are_covered_whole(clusters, users, seed):
    result = sitewright.solve(planted(clusters, users, seed), iterations=5000)
    assert (result["plan"]["metrics"]["coverage"], result["stop_reason"]) == (1, "optimal")


@pytest.mark.parametrize("target", [0.6, 1.0])
def test_a_target_is_met_on_the_true_points_of_a_large_case(target, coarse):
    points = np.random.default_rng(0).normal(0, 300, (3000, 2))
    result = sitewright.solve(towers(points, 150, target_coverage=target), iterations=100)
    assert (distances(places(result), points) <= 150).any(axis=0).mean() >= target
    assert 1 <= result["bound"]["value"] <= result["plan"]["metrics"]["cost"]


@pytest.mark.parametrize(
    ("points", "fields", "covered", "count"),
    [
        ([[5, 5]], {"count": 1}, 1, 1),
        ([[0, 0], [100, 0]], {"count": 9}, 2, 2),
        ([[0, 0], [20, 0]], {"count": 1}, 2, 1),
        ([[3, 3]] * 5 + [[90, 90]], {"count": 1}, 5, 1),
        ([[0, 0, 0], [1, 0, 0], [99, 0, 2]], {"count": 2}, 2, 1),
        ([[0, 0]], {"count": 0}, 0, 0),
        ([[0, 0]], {"target_coverage": 0}, 0, 0),
        ([[0, 0], [100, 0], [200, 0]], {"budget": 2.5}, 2, 2),
        ([[0, 0]], {"count": 3, "existing": {"points": [[1, 1]]}}, 1, 0),
        ([[0, 0]], {"count": 1, "area": {"bounds": [50, 50, 60, 60]}}, 0, 0),
        ([[179.99995, 0], [-179.99995, 0]], {"count": 1, "crs": "EPSG:4326"}, 2, 1),
        ([[-0.00005, 0], [0.00005, 0]], {"count": 1, "crs": "EPSG:4326"}, 2, 1),
        ([[0, 90], [120, -30], [-60, 30]], {"count": 3, "crs": "EPSG:4326"}, 3, 3),
    ],
)
def test_corner_cases(points, fields, covered, count):
    result = sitewright.solve(towers(points, 10, **fields), iterations=50)
    metrics = result["plan"]["metrics"]
    assert (metrics["covered_weight"], metrics["count"], result["stop_reason"]) == (covered, count, "optimal")


def test_a_target_out_of_reach_gives_the_best_there_is_and_says_so():
    scenario = towers([[0, 0], [100, 0], [500, 0]], 10, target_coverage=1, area={"bounds": [-5, -5, 200, 5]})
    result = sitewright.solve(scenario, iterations=50)
    assert (result["plan"]["metrics"]["covered_weight"], result["plan"]["metrics"]["count"]) == (2, 2)
    assert "1 demand points are out of its reach" in result["warnings"][0]


def test_links_replace_geometry():
    ids = {"columns": ["id", "x", "y"]}
    scenario = {
        "kind": "towers",
        "demand": ids | {"points": [["01", 0, 0], ["02", 0, 0], ["03", 0, 0]]},
        "candidates": ids | {"points": [["near", 0, 0], ["far", 9000, 0]]},
        "links": {"rows": [["near", "01", 5], ["near", "02", 11], ["far", "02", 10], ["far", "03", 1]]},
        "radius_m": 10,
        "count": 1,
    }
    plan = sitewright.solve(scenario, iterations=10)["plan"]
    assert ([s["id"] for s in plan["sites"]], plan["metrics"]["covered_weight"]) == (["far"], 2)


def test_san_francisco_by_road_gives_the_published_figure(data):
    folder = data / "spopt-sf"
    table = str(next(folder.glob("SF_network_*.csv")))
    scenario = {
        "kind": "towers",
        "demand": {"file": str(next(folder.glob("SF_demand_*.csv"))), "weight": "POP2000", "id": "NAME"},
        "candidates": {"file": str(next(folder.glob("SF_store_*.csv"))), "id": "NAME"},
        "links": {"file": table, "site": "name", "demand": "DestinationName"},
        "radius_m": 5000,
        "count": 4,
    }
    result = sitewright.solve(scenario, iterations=500)
    assert (result["plan"]["metrics"]["covered_weight"], result["stop_reason"]) == (875_247, "optimal")


def test_manhattan_on_the_blocks_comes_close_to_the_published_optimum(data):
    blocks = {"file": str(data / "census" / "Manhattan.csv")}
    scenario = {"kind": "towers", "crs": "+proj=longlat +R=6378100", "radius_m": 400, "count": 50}
    result = sitewright.solve(scenario | {"demand": blocks, "candidates": blocks}, iterations=500)
    assert 0.999 * 1_153_640 <= result["plan"]["metrics"]["covered_weight"] <= 1_153_640 <= result["bound"]["value"]
