import numpy as np
import pytest

import sitewright
from sitewright.geo.frame import Frame
from sitewright.kinds.sensors.detection import Sensor, View, detected, joined
from tests.kinds.sensors.plain import SENSOR, detection, seeded, weights

SHARP = SENSOR | {"range_slope": 50, "pan_slope": 500, "tilt_slope": 500}


@pytest.mark.parametrize(("seed", "sensor"), [(0, SENSOR), (1, SENSOR), (2, SHARP)])
def test_figures_match_the_plain_model(seed, sensor):
    poses = np.random.default_rng(seed).uniform([0, 0, -360, -20, 5], [1500, 1500, 360, 20, 40], (5, 5)).tolist()
    names = ["x", "y", "azimuth_deg", "tilt_deg", "height_m"]
    scenario = seeded(seed, count=4, sensor=sensor, existing={"columns": names, "points": poses[4:]})
    plan = sitewright.evaluate(scenario, [dict(zip(names, pose, strict=True)) for pose in poses[:4]])["plan"]
    chances, weight = np.array([detection(scenario, *pose) for pose in poses]), weights(scenario)
    assert plan["metrics"]["coverage"] == pytest.approx(1 - weight @ np.prod(1 - chances, axis=0) / weight.sum())
    alone = [weight @ (chances[n] * np.prod(1 - np.delete(chances, n, axis=0), axis=0)) for n in range(5)]
    assert [site["unique_weight"] for site in plan["sites"]] == pytest.approx(alone, abs=1e-9)
    assert [site["covered_weight"] for site in plan["sites"]] == pytest.approx(chances @ weight, abs=1e-9)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263"])
def test_range_is_in_ground_metres_and_azimuth_from_true_north(crs):
    frame = Frame(crs)
    site = frame.from_crs(np.array([[-72.0, 41.0]]), "EPSG:4326")
    target = frame.travel(site, np.array([100.0]), np.array([900.0]))
    scenario = {"kind": "sensors", "crs": crs, "demand": {"points": target.tolist()}, "count": 1}
    scenario |= {"sensor": SENSOR | {"pan_slope": 2, "tilt_slope": 2}, "target_height_m": 10}
    aimed = {"x": site[0, 0], "y": site[0, 1], "azimuth_deg": 60, "tilt_deg": 0}
    assert sitewright.evaluate(scenario, [aimed])["plan"]["metrics"]["coverage"] == pytest.approx(0.25, abs=1e-4)


def test_the_gradient_matches_finite_differences():
    rng = np.random.default_rng(0)
    views = [View(np.arange(30, dtype=np.int32), *rng.uniform([0, -180, -40], [1, 180, 40], (30, 3)).T) for _ in "abc"]
    fixed, weight, angles = (
        (*joined(views), Sensor(*map(float, SENSOR.values()))),
        rng.random(30),
        rng.normal(0, 30, (3, 2)),
    )
    value, gradient = detected(*fixed, angles, weight)
    nudged = [detected(*fixed, angles + nudge.reshape(3, 2), weight)[0] for nudge in 1e-6 * np.eye(6)]
    assert gradient.ravel() == pytest.approx((np.array(nudged) - value) / 1e-6, abs=1e-6)


def test_what_is_assumed_or_unseen_is_warned_of():
    demand = {"columns": ["x", "y", "z"], "points": [[5, 5, 0], [9, 9, 2000]]}
    result = sitewright.evaluate(seeded(0, count=1, demand=demand, existing={"points": [[1, 1]]}), [[700, 700]])
    said = " ".join(result["warnings"])
    assert "1 demand points (x 5 to 5, y 5 to 5)" in said and "underground" in said
    assert "existing sensors have no 'azimuth_deg'" in said and "1 of the sites have no 'tilt_deg'" in said


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"demand": {"points": [[1, 1], [1501, 1]]}}, "/demand"),
        ({"candidates": {"columns": ["x", "y", "z"], "points": [[1, 1, 10]]}}, "/candidates"),
        ({"existing": {"columns": ["x", "y", "tilt_deg"], "points": [[1, 1, 100]]}}, "/existing"),
        ({"sensor": {"range_m": 10, "pan": 3}}, "/sensor/pan"),
        ({}, "/sites"),
    ],
)
def test_bad_input_is_pointed_at(fields, pointer):
    with pytest.raises(sitewright.InputError) as refusal:
        sitewright.evaluate(seeded(0, count=1, **fields), [[-50, 0]])
    assert refusal.value.errors[0]["pointer"] == pointer


def test_two_heights_for_one_point_are_warned_of():
    demand = {"columns": ["x", "y", "z", "height_m"], "points": [[1, 1, 700, 5]]}
    warnings = sitewright.evaluate(seeded(0, count=1, demand=demand), [[50, 50]])["warnings"]
    assert any("'z'" in warning and "'height_m'" in warning for warning in warnings)
