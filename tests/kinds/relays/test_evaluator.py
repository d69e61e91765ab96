import numpy as np
import pyproj
import pytest

from sitewright import InputError, evaluate, solve
from tests.kinds.relays.fields import metrics, objective, points, scattered, scenario


def test_metrics_and_assignment_of_a_plan_worked_out_on_paper():
    sensors = [[0, 0, 2], [40, 0, 1], [190, 0, 1], [300, 0, 1], [9, 9, 0]]
    document = scenario(sensors, existing=points([[200, 0]]), max_count=4, weights={"cost": 0.2})
    result = evaluate(document, [[0, 0]])
    assert metrics(result)["coverage"] == 0.8
    assert metrics(result)["energy"] == pytest.approx((40 + 10 + 100) / 5 / 40)
    assert metrics(result)["objective"] == pytest.approx(0.2 / 4 + 0.3 * 0.75 - 0.6 * 0.8)
    assert result["plan"]["assignment"] == ["n1", "n1", "e1", None, "n1"]
    assert [site["unique_weight"] for site in result["plan"]["sites"]] == [3, 1]


@pytest.mark.parametrize("seed", range(3))
def test_the_objective_agrees_with_all_distances(seed):
    sensors, relays = scattered(200, 400, seed), scattered(20, 400, seed + 10)
    assert metrics(evaluate(scenario(sensors), relays))["objective"] == pytest.approx(objective(sensors, relays))


def test_distances_are_geodesic_across_the_antimeridian():
    lonlat = scattered(60, 0.004) + np.array([179.998, 60])
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    sensors, relays = lonlat[:50], lonlat[50:]
    geod = pyproj.Geod(ellps="WGS84")
    nearest = np.array([min(geod.inv(*s, *r)[2] for r in relays) for s in sensors])
    found = metrics(evaluate(scenario(sensors, crs="EPSG:4326"), relays))
    assert (found["coverage"], found["energy"]) == pytest.approx((np.mean(nearest <= 40), nearest.mean() / 40))


def test_with_no_relay_the_energy_is_null():
    result = evaluate(scenario(scattered(5, 100)), [], bootstrap=True)
    assert (metrics(result)["coverage"], metrics(result)["energy"], metrics(result)["objective"]) == (0, None, None)


def test_the_interval_for_energy_is_as_wide_as_its_standard_error_implies():
    sensors = scattered(800, 100)
    interval = evaluate(scenario(sensors), [[50, 50]], bootstrap=True)["intervals"]["metrics"]["energy"]
    error = np.hypot(*(sensors - 50).T).std() / 40 / np.sqrt(800)
    assert interval["high"] - interval["low"] == pytest.approx(2 * 1.96 * error, rel=0.15)


@pytest.mark.parametrize(
    ("fields", "run", "fault"),
    [
        ({"count": 5, "max_count": 4}, {}, "/count"),
        ({"weights": {"energy": 0, "coverage": 0}}, {}, "/weights"),
        ({"weights": {"enrgy": 1}}, {}, "/weights/enrgy.*'energy'"),
        ({"target_coverage": 0.9}, {"solver": "greedy_pso"}, "cannot honour 'target_coverage'"),
        ({}, {"solver": "pso", "options": {"cell_m": 1e-9}}, "/options/cell_m"),
    ],
)
def test_faulty_input_is_refused_by_field(fields, run, fault):
    with pytest.raises(InputError, match=fault):
        solve(scenario(scattered(9, 200), **fields), **run)
