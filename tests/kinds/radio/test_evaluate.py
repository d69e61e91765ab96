import csv
import io

import numpy as np
import pyproj
import pytest
from scipy.interpolate import RegularGridInterpolator

import sitewright
from sitewright.engine.local import open_scenario
from sitewright.exports.download import export
from sitewright.propagation.diffraction import Medium, effective_radius_km, median_loss
from sitewright.propagation.models import Model
from tests.kinds.radio.cases import BUDGET, SECTOR, chances, covered, evaluation, flat, hills, levels


@pytest.mark.parametrize("shadowing_db", [0, 6])
@pytest.mark.parametrize("sectors", [0, 1, 3])
def test_metrics_and_columns_match_a_plain_link_budget(sectors, shadowing_db):
    rng = np.random.default_rng(sectors)
    places, built = rng.uniform(0, 5000, (3, 2)).tolist(), [2500, 2500, 100, -3]
    aims = rng.uniform((0, -8), (360, 2), (3, sectors, 2)).tolist()
    aims.append([[100 + n * 360 / sectors, -3] for n in range(sectors)])
    existing = {"points": [built], "columns": ["x", "y", "azimuth_deg", "tilt_deg"]}
    scenario = flat(1, 400, shadowing_db=shadowing_db, existing=existing, noise_dbm=-90)
    sites = [{"x": x, "y": y} for x, y in places]
    if sectors:
        scenario |= {"antenna": SECTOR, "sectors": sectors}
        for site, own in zip(sites, aims, strict=False):
            site["sectors"] = [{"azimuth_deg": a, "tilt_deg": t} for a, t in own]
    every = [(*xy, own or None) for xy, own in zip([*places, built[:2]], aims, strict=True)]
    rows, found = [chances(scenario, *site) for site in every], evaluation(scenario, sites)

    total = covered(scenario, rows)
    assert found.metrics["covered_weight"] == pytest.approx(total, rel=1e-4)
    assert found.metrics["added_weight"] == pytest.approx(total - covered(scenario, rows[3]), rel=1e-4)
    assert found.site_columns["covered_weight"] == pytest.approx([covered(scenario, r) for r in rows], rel=1e-4)
    without = [total - covered(scenario, np.delete(rows, n, axis=0)) for n in range(4)]
    assert found.site_columns["unique_weight"] == pytest.approx(without, rel=1e-4)
    assert found.site_columns["share"].sum() == pytest.approx(found.metrics["coverage"])

    level = np.vstack([levels(scenario, *site) for site in every])
    power, best = 10 ** (level / 10), level.max(axis=0)
    sinr = best - 10 * np.log10(power.sum(axis=0) - power.max(axis=0) + 1e-9)
    assert found.demand_columns["level_dbm"] == pytest.approx(best, abs=1e-3)
    assert found.demand_columns["sinr_db"] == pytest.approx(sinr, abs=1e-3)
    assert (found.demand_columns["site"] == level.argmax(axis=0) // max(sectors, 1)).all()


@pytest.mark.parametrize("model", ["hata", "cost231", "3gpp_rma", "3gpp_uma", "3gpp_umi"])
def test_formulas_use_geodesic_distance_across_the_antimeridian(model):
    rng = np.random.default_rng(2)
    bearing, metres = rng.uniform(0, 360, 300), np.geomspace(20, 30_000, 300)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(np.full(300, 179.99), np.full(300, 65.0), bearing, metres)
    height = rng.uniform(1, 10, 300)
    demand = {"points": np.column_stack([lon, lat, height]).tolist(), "columns": ["x", "y", "height_m"]}
    scenario = {"kind": "radio", "crs": "EPSG:4326", "model": model, **BUDGET, "threshold_dbm": -110, "count": 1}
    found = evaluation(scenario | {"demand": demand}, [[179.99, 65.0]])
    level = 20 - Model(model, 900).loss(metres, np.full(300, 30.0), height)
    assert found.demand_columns["level_dbm"] == pytest.approx(level, abs=1e-3)
    assert 0 < found.metrics["coverage"] < 1
    assert (found.served == (level >= -110)).all()


def on_hills(**fields):
    points = np.random.default_rng(3).uniform(0, 14_900, (500, 2)).tolist()
    scenario = {"kind": "radio", **BUDGET, "threshold_dbm": -115, "terrain": hills(0), "count": 1}
    return scenario | {"demand": {"points": points}} | fields


def test_terrain_levels_match_profiles_sampled_by_scipy():
    scenario, site = on_hills(clutter_m=3, polarization="horizontal", delta_n=60), np.array([900.0, 1200.0])
    ground = RegularGridInterpolator([np.arange(150) * 100.0] * 2, np.array(scenario["terrain"]["heights"]).T)
    medium, expected = Medium(0.9, effective_radius_km(60), False), []
    for point in np.array(scenario["demand"]["points"]):
        metres = np.hypot(*point - site)
        steps = int(np.ceil(max(8, np.abs(point - site).max() / 100, metres / 125)))
        along = np.sort(
            [*np.linspace(0, metres, 1 + (steps if steps <= 64 else -(-steps // 16) * 16)), 50, metres - 50]
        )
        profile = np.float32(ground(site + along[:, None] / metres * (point - site)))
        top = profile + np.float32(3 * ((along >= 50) & (along <= metres - 50)))
        expected.append(20 - median_loss(medium, np.float32(along / 1000), profile, top, 30.0, 1.5))
    assert evaluation(scenario, [site]).demand_columns["level_dbm"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("threshold_dbm", [-105, -120, -130])
def test_settling_blocked_paths_early_changes_no_answer(threshold_dbm):
    found = evaluation(on_hills(threshold_dbm=threshold_dbm), [[900, 1200], [14_000, 300]])
    assert 0 < found.metrics["coverage"] < 1
    assert (found.served == (found.demand_columns["level_dbm"] >= threshold_dbm)).all()


@pytest.mark.parametrize("model", ["free_space", "hata", "cost231", "3gpp_rma", "3gpp_uma", "3gpp_umi", "terrain"])
def test_a_site_on_top_of_a_point_covers_it(model):
    terrain = {"origin": [0, 0], "cell_m": 50, "heights": [[5, 6], [7, 9]]}
    scenario = flat(0, model=model, terrain=terrain, demand={"points": [[10, 10]]}, height_m=2, receiver_height_m=2)
    found = evaluation(scenario, [[10, 10]])
    assert found.metrics["coverage"] == 1
    assert -72 < found.demand_columns["level_dbm"][0] < 20


def test_a_model_warns_only_outside_its_range():
    scenario = flat(0, model="hata", threshold_dbm=-140, demand={"points": [[2000, 0], [3000, 0]]})
    assert sitewright.evaluate(scenario, [[0, 0]])["warnings"] == []
    warnings = sitewright.evaluate(scenario | {"frequency_mhz": 3500, "height_m": 12}, [[1900, 0]])["warnings"]
    assert [w.split(" is ")[0] for w in warnings[:2]] == ["3,500 MHz", "12 m"]
    assert "1 covered points are nearer than 1,000 m" in warnings[2]


def test_the_shadowing_interval_holds_the_middle_of_simulated_outcomes():
    scenario, sites = flat(4, 300, shadowing_db=8), [[1000, 1000], [3500, 3500]]
    result = sitewright.evaluate(scenario, sites, bootstrap={"samples": 2000, "draws": 1000})
    level = np.vstack([levels(scenario, *site) for site in sites])
    drawn = (level + np.random.default_rng(0).normal(0, 8, (4000, *level.shape))).max(axis=1) >= -72
    weight = np.array(scenario["demand"]["points"])[:, 2]
    outcomes, interval = drawn @ weight / weight.sum(), result["intervals"]["metrics"]["coverage"]
    assert result["intervals"]["resampled"] == "shadowing"
    assert interval["estimate"] == pytest.approx(outcomes.mean(), abs=0.002)
    assert 0.92 < np.mean((interval["low"] <= outcomes) & (outcomes <= interval["high"])) < 0.98


def test_the_download_names_a_best_server_for_uncovered_points_too():
    scenario = flat(0, demand={"points": [[100, 0], [90_000, 0]]})
    result = sitewright.evaluate(scenario, [[0, 0], [5000, 0]])
    content = export(open_scenario(scenario), result, "csv", "demand").content
    near, far = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert (near["site"], far["site"]) == ("n1", "n2")
    assert float(far["level_dbm"]) == pytest.approx(levels(scenario, 5000, 0)[0, 1])
    assert float(near["sinr_db"]) > 0 > float(far["sinr_db"])
