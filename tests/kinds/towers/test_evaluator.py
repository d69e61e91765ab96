import numpy as np
import pytest

import sitewright
from tests.kinds.towers.cases import distances, towers

PLACES = {
    "plane": (None, (0, 0), 1000, 200),
    "longitude 0": ("EPSG:4326", (0, 51.5), 0.02, 400),
    "antimeridian": ("EPSG:4326", (180, -17), 0.5, 12_000),
    "continent": ("EPSG:4326", (15, 50), 25, 600_000),
    "pole": ("EPSG:3413", (0, 0), 50_000, 10_000),
    "feet": ("EPSG:2263", (990_000, 210_000), 5000, 300),
    "web mercator": ("EPSG:3857", (1_200_000, 8_400_000), 5000, 500),
    "sphere": ("+proj=longlat +R=6378100", (-74, 40.7), 0.03, 700),
}


def scattered(place, count, rng):
    crs, centre, spread, _ = PLACES[place]
    xy = centre + rng.uniform(-spread, spread, (count, 2))
    if crs == "EPSG:4326":
        xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
    return xy


def scenario_at(place, points, **fields):
    crs, _, _, radius = PLACES[place]
    return towers(points, radius, **fields, **({"crs": crs} if crs else {}))


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("seed", range(3))
def test_figures_equal_geodesic_brute_force(place, seed):
    rng = np.random.default_rng(seed)
    crs, _, _, radius = PLACES[place]
    points, weight = scattered(place, 400, rng), rng.integers(0, 50, 400)
    sites, built = scattered(place, 6, rng), scattered(place, 2, rng)
    scenario = scenario_at(place, np.column_stack([points, weight]), count=6, existing={"points": built.tolist()})

    plan = sitewright.evaluate(scenario, sites.tolist())["plan"]

    covers = distances(np.vstack([sites, built]), points, crs) <= radius
    assert plan["metrics"]["covered_weight"] == covers.any(axis=0) @ weight
    assert [s["covered_weight"] for s in plan["sites"]] == (covers @ weight).tolist()
    assert [s["unique_weight"] for s in plan["sites"]] == (covers @ (weight * (covers.sum(axis=0) == 1))).tolist()
    assert plan["metrics"]["count"] == 6


@pytest.mark.parametrize("place", PLACES)
def test_solved_plans_hold_when_rescored_and_beat_towers_on_the_points(place):
    crs, _, _, radius = PLACES[place]
    points = scattered(place, 60, np.random.default_rng(1))

    result = sitewright.solve(scenario_at(place, points, count=3), iterations=100)

    sites = [[s["x"], s["y"]] for s in result["plan"]["sites"]]
    covered = (distances(sites, points, crs) <= radius).any(axis=0).sum()
    on_points = scenario_at(place, points, count=3, candidates={"points": points.tolist()})
    assert result["bound"]["value"] >= result["plan"]["metrics"]["covered_weight"] == covered
    assert covered >= sitewright.solve(on_points, iterations=100)["plan"]["metrics"]["covered_weight"]


@pytest.mark.parametrize("radius", [50.0, 10_000.0, 2_000_000.0])
def test_the_edge_is_covered_and_a_millimetre_beyond_is_not(radius):
    import pyproj

    bearings = np.arange(0, 360, 15.0)
    metres = radius + np.where(np.arange(24) % 2, 0.001, 0)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(np.full(24, 10.0), np.full(24, 45.0), bearings, metres)
    scenario = towers(np.column_stack([lon, lat, 1 + 99 * (metres > radius)]), radius, count=1, crs="EPSG:4326")
    assert sitewright.evaluate(scenario, [[10, 45]])["plan"]["metrics"]["covered_weight"] == 12
