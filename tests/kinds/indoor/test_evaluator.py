import numpy as np
import pyproj
import pytest
import shapely

from sitewright import evaluate
from tests.kinds.indoor.plans import (
    feature,
    metrics,
    outside,
    paths,
    points,
    random_shapes,
    rooms,
    scenario,
    sight,
    wall,
)

RADIO = {"frequency_mhz": 2400, "eirp_dbm": 10, "threshold_dbm": -62}


def by_site(result, name):
    return [site[name] for site in result["plan"]["sites"]]


def covered(features, site, point, **fields):
    return metrics(evaluate(scenario(*features, demand=points([point]), count=1, **fields), [site]))["coverage"] == 1


@pytest.mark.parametrize("seed", range(15))
def test_line_of_sight_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    shapes, demand, sites = random_shapes(rng), rng.uniform(0, 40, (300, 2)), rng.uniform(0, 40, (6, 2))
    result = evaluate(scenario(*map(feature, shapes), demand=points(demand), radius_m=30, count=6), sites)
    kept = outside(shapes, demand)
    seen = sight(shapes, sites, kept) & (shapely.length(paths(sites, kept)) <= 30)
    assert metrics(result)["total_weight"] == len(kept)
    assert metrics(result)["covered_weight"] == seen.any(axis=0).sum()
    assert by_site(result, "covered_weight") == seen.sum(axis=1).tolist()
    assert by_site(result, "unique_weight") == (seen & (seen.sum(axis=0) == 1)).sum(axis=1).tolist()


@pytest.mark.parametrize("seed", range(15))
def test_paths_that_graze_corners_or_run_along_walls_agree_with_shapely(seed):
    rng = np.random.default_rng(seed)
    corners = rng.integers(0, 10, (7, 2))
    shapes = [shapely.box(*c, *(c + rng.integers(1, 3, 2))) for c in corners[:4]]
    shapes += [shapely.LineString([c, c + step]) for c, step in zip(corners[4:], [(3, 0), (0, 2), (2, 2)], strict=True)]
    lattice = np.mgrid[-1:12, -1:12].reshape(2, -1).T
    sites = rng.choice(lattice, 25)
    result = evaluate(scenario(*map(feature, shapes), demand=points(lattice), count=25), sites.tolist())
    assert by_site(result, "covered_weight") == sight(shapes, sites, outside(shapes, lattice)).sum(axis=1).tolist()


@pytest.mark.parametrize("seed", range(10))
def test_link_budget_agrees_with_counting_crossings(seed):
    rng = np.random.default_rng(seed)
    shapes, demand, sites = random_shapes(rng), rng.uniform(0, 40, (200, 2)), rng.uniform(0, 40, (5, 2))
    losses, lines = rng.uniform(1, 9, len(shapes)), paths(sites, demand)
    loss = 20 * np.log10(shapely.length(lines) / 1000) + 20 * np.log10(2400) + 32.44778
    for shape, each in zip(shapes, losses, strict=True):
        crossings = shapely.get_num_coordinates(shapely.intersection(lines, shape.boundary if shape.area else shape))
        loss += each * (np.ceil(crossings / 2) if shape.area else crossings)
    features = [feature(shape, loss_db=each) for shape, each in zip(shapes, losses, strict=True)]
    result = evaluate(scenario(*features, demand=points(demand), radio=RADIO, count=5), sites)
    assert by_site(result, "covered_weight") == (10 - loss >= -62).sum(axis=1).tolist()


def test_nothing_leaks_through_a_hair_thin_wall_or_a_diagonal_joint():
    assert not covered([feature(shapely.box(5, -9, 5 + 1e-7, 9))], [0, 0], [9, 1])
    joint = [feature(shapely.box(0.1, 0.2, 0.3, 0.4)), feature(shapely.box(0.3, 0.4, 0.5, 0.6))]
    assert not covered(joint, [0.3 - 0.7, 0.4 + 0.7], [0.3 + 0.1, 0.4 - 0.1])


@pytest.mark.parametrize(("loss_db", "reached"), [(11.9, True), (12.0, False)])
def test_a_path_through_the_joint_of_two_lossy_walls_pays_once(loss_db, reached):
    # Free space takes 60.05 of the 72 dB over these 10 m.
    halves = [wall((5, -5), (5, 0), loss_db=loss_db), wall((5, 0), (5, 5), loss_db=loss_db)]
    assert covered(halves, [0, 0], [10, 0], radio=RADIO) == reached


def test_a_loss_comes_from_the_feature_then_its_material_then_the_scenario():
    def through(fields=None, **properties):
        return covered([wall((5, -5), (5, 5), **properties)], [0, 0], [10, 0], radio=RADIO, **fields or {})

    assert not through()
    assert through(material="Brick")
    assert not through(material="Reinforced concrete")
    assert through(material="metal", loss_db="3")
    assert through({"wall_material": "drywall"})
    assert not through({"wall_loss_db": 1}, material="opaque")


def test_without_radio_a_lossy_wall_blocks_sight_and_a_warning_says_so():
    result = evaluate(scenario(wall((5, -5), (5, 5), loss_db=1), demand=points([[10, 0]]), count=1), [[0, 0]])
    assert metrics(result)["coverage"] == 0
    assert "line of sight" in result["warnings"][0]


def test_a_site_on_its_demand_point_covers_it_and_one_in_a_wall_covers_nothing():
    block = [feature(shapely.box(4, 4, 6, 6))]
    assert covered(block, [1, 1], [1, 1], radio=RADIO)
    result = evaluate(scenario(*block, demand=points([[1, 1], [9, 5]]), count=2), [[5, 5], [6, 5]])
    assert metrics(result)["coverage"] == 0
    assert "2 of the sites are in or on an opaque obstacle" in result["warnings"][0]


def test_a_plan_in_degrees_scores_as_the_same_plan_in_metres():
    rng = np.random.default_rng(3)
    shapes, demand, sites = random_shapes(rng), rng.uniform(0, 40, (300, 2)), rng.uniform(0, 40, (4, 2))
    local = pyproj.Proj(proj="aeqd", lon_0=10, lat_0=60, ellps="WGS84")

    def degrees(xy):
        return np.column_stack(local(*xy.T, inverse=True))

    flat = scenario(*map(feature, shapes), demand=points(demand), radius_m=18, count=4)
    turned = scenario(*map(feature, shapely.transform(shapes, degrees)), demand=points(degrees(demand)))
    on_earth = evaluate(flat | turned | {"crs": "EPSG:4326"}, degrees(sites))
    assert metrics(on_earth) == metrics(evaluate(flat, sites))


def test_a_given_plan_that_breaks_the_spacing_gets_a_warning():
    assert "'beta' asks for 15.81 m" in evaluate(rooms(count=2, beta=1), [[9, 5], [11, 5]])["warnings"][0]
