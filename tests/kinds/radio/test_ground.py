"""Land cover, terrain tiles, calibration and backhaul over real profiles."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import rasterio
from pyproj import Geod
from scipy.interpolate import RegularGridInterpolator

import sitewright
from benchmarks.drive_tests import held_out
from sitewright.cache import forget_all
from sitewright.engine.local import open_scenario, run_locally
from sitewright.exports.download import export
from sitewright.propagation.path_loss import PathLoss
from tests.kinds.radio.cases import BUDGET, evaluation, hills
from tests.kinds.radio.world import World

UTM = "EPSG:32632"


def raster(path, values, west=500_000, north=5_003_000, cell_m=100):
    shape = {"width": values.shape[1], "height": len(values), "count": 1, "dtype": values.dtype}
    with rasterio.open(
        path, "w", "GTiff", crs=UTM, transform=rasterio.Affine(cell_m, 0, west, 0, -cell_m, north), **shape
    ) as file:
        file.write(values, 1)
    return {"file": str(path)}


def plain(tmp_path, **fields):
    scenario = {"kind": "radio", "crs": UTM, **BUDGET, "count": 1, "demand": {"points": [[502_500, 5_001_500]]}}
    return scenario | {"terrain": raster(tmp_path / "dem.tif", np.zeros((30, 30), np.float32))} | fields


def level(scenario):
    return evaluation(scenario, [[500_500, 5_001_500]]).demand_columns["level_dbm"]


@pytest.mark.parametrize(
    ("legend", "forest", "grass"), [("worldcover", 10, 30), ("nlcd", 42, 71), ("corine", 311, 231), ("corine", 23, 18)]
)
def test_each_legends_forest_is_as_clutter_of_15_m_with_a_loss_at_the_receiver(tmp_path, legend, forest, grass):
    def under(code, **more):
        cover = raster(tmp_path / f"{code}.tif", np.full((30, 30), code, np.int16)) | {"legend": legend} | more
        return level(plain(tmp_path, land_cover=cover))

    assert under(forest) < under(grass) - 5
    assert under(forest) == pytest.approx(under(700, classes={"700": {"height_m": 15}}), abs=0.01)
    assert under(700, classes={"700": {"height_m": 0, "loss_db": 4}}) == pytest.approx(
        level(plain(tmp_path)) - 4, abs=0.05
    )


def test_a_code_with_no_meaning_is_named_and_bare_ground_is_called_hopeful(tmp_path):
    cover = raster(tmp_path / "a.tif", np.full((30, 30), 123, np.uint8)) | {"legend": "nlcd"}
    with pytest.raises(sitewright.InputError, match="123"):
        open_scenario(plain(tmp_path, land_cover=cover))
    assert any("hopeful" in warning for warning in open_scenario(plain(tmp_path)).warnings)
    assert not any("hopeful" in warning for warning in open_scenario(plain(tmp_path, clutter_m=5)).warnings)


def test_tiles_give_what_the_whole_does(tmp_path):
    heights = np.float32(hills(0, 30)["heights"])
    tiles = [
        raster(tmp_path / f"{n}.tif", heights[:, 15 * n : 15 * n + 15], 500_000 + 1_500 * n)["file"] for n in (1, 0)
    ]
    whole = level(plain(tmp_path, terrain=raster(tmp_path / "all.tif", heights)))
    assert level(plain(tmp_path, terrain={"files": tiles})) == pytest.approx(whole, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "by", "most_db"),
    [("lebanon", "fold", 8.9), ("covenant", "fold", 7.4), ("lebanon", "site", 12.5), ("powder", "site", 8.4)],
)
def test_held_out_readings_of_real_drive_tests(data, name, by, most_db):
    errors, sigma_db = held_out(data / "drive-tests" / name, by)
    assert np.sqrt(np.mean(errors**2)) <= most_db
    assert 0.86 <= np.mean(np.abs(errors) <= 1.645 * sigma_db) <= 0.94


@pytest.mark.parametrize("readings", [30, 600])
def test_calibrated_plans_claim_about_what_they_cover_and_cover_more(readings):
    found = []
    for world in map(World, range(6)):
        before, after = (sitewright.solve(world.scenario(n), iterations=10)["plan"] for n in (0, readings))
        found.append([world.coverage(before), world.coverage(after), after["metrics"]["coverage"]])
    plain_covers, covers, claims = np.mean(found, axis=0)
    assert covers > plain_covers + 0.1
    assert claims == pytest.approx(covers, abs=0.08 if readings > 30 else 0.15)


def test_no_reading_is_left_out_and_named_and_a_floor_keeps_the_slope():
    def calibration(change):
        scenario = World(1).scenario(900)
        for number, row in enumerate(scenario["measurements"]["points"]):
            row[3] = change(number, row[3])
        return sitewright.evaluate(scenario, [])["calibration"]

    clean, coded = calibration(lambda n, dbm: dbm), calibration(lambda n, dbm: {3: -340, 7: 2147483647}.get(n, dbm))
    assert (coded["readings"], coded["rmse_db"]) == (898, pytest.approx(clean["rmse_db"], abs=0.2))
    assert all(value in json.dumps(coded["left_out"]) for value in ("-340", "2147483647"))
    floored = calibration(lambda n, dbm: max(dbm, -100))
    slope = next(name for name in clean["terms"] if "slope" in name)
    assert floored["floored"] > 100
    assert floored["terms"][slope] == pytest.approx(clean["terms"][slope], abs=2.5)


def test_a_map_and_links_are_of_the_calibrated_model():
    loaded, result = run_locally(World(2).scenario(300), {"iterations": 5})
    rows = [line.split(",") for line in export(loaded, result, "csv", "demand").content.decode().splitlines()[1:]]
    assert np.mean([float(row[4]) for row in rows]) == pytest.approx(result["plan"]["metrics"]["coverage"])


def test_the_manuals_zion_case_has_a_repeater_and_links_that_a_plain_profile_clears(data):
    manual = (Path(__file__).parents[3] / "docs" / "network.md").read_text()
    scenario = json.loads(re.findall(r"```json\n(.*?)```", manual, re.DOTALL)[-1])
    scenario["terrain"]["file"] = str(data / "terrain" / scenario["terrain"]["file"])
    sites = sitewright.solve(scenario, iterations=30)["plan"]["sites"]
    with rasterio.open(scenario["terrain"]["file"]) as file:
        lon, lat = file.xy(0, np.arange(file.width))[0], file.xy(np.arange(file.height), 0)[1]
        ground = RegularGridInterpolator((lat, lon), file.read(1).astype(float))
    gateways = scenario["backhaul"]["gateways"]
    ends = {row[0]: dict(zip(gateways["columns"], row, strict=True)) for row in gateways["points"]} | {
        s["id"]: s for s in sites
    }
    for a, b in ((site, ends[site["parent"]]) for site in sites):
        geod, t = Geod(ellps="WGS84"), np.linspace(0, 1, 2_001)
        heights = ground(
            np.array(geod.npts(a["x"], a["y"], b["x"], b["y"], len(t), initial_idx=0, terminus_idx=0))[:, ::-1]
        )
        metres, line = (
            geod.inv(a["x"], a["y"], b["x"], b["y"])[2],
            (1 - t) * (heights[0] + a["height_m"]) + t * (heights[-1] + b["height_m"]),
        )
        room = line - heights - t * (1 - t) * metres**2 / (2 * 8_930_000)
        fresnel = np.sqrt(t * (1 - t) * metres * 299.79 / scenario["backhaul"]["frequency_mhz"])
        assert metres <= scenario["backhaul"]["range_m"]
        assert (room >= 0.6 * fresnel - 0.5).all()
    repeaters = [site["id"] for site in sites if site["covered_weight"] == 0]
    assert repeaters and set(repeaters) <= {site["parent"] for site in sites}


@pytest.mark.parametrize("calibrated", [False, True])
def test_a_repeat_traces_nothing_and_neither_it_nor_threads_change_a_result(monkeypatch, calibrated):
    world = World(3)
    scenario = world.scenario(90 * calibrated) | {
        "model": "terrain",
        "terrain": hills(0, 80, 300) | {"origin": [-8000, -8000]},
    }
    scenario |= {"eirp_dbm": 40 if calibrated else 0}
    traced, plain_loss = [], PathLoss.loss
    monkeypatch.setattr(
        PathLoss, "loss", lambda self, paths, *more: traced.append(len(paths)) or plain_loss(self, paths, *more)
    )
    plans = []
    for threads, fresh in (1, True), (2, True), (2, False):
        traced.clear()
        if fresh:
            forget_all()
        plans.append(sitewright.solve(scenario, iterations=5, threads=threads)["plan"])
        assert (sum(traced) > 1_000) == fresh
    assert plans[0] == plans[1] == plans[2]
    stricter = sitewright.evaluate(scenario | {"threshold_dbm": -130}, plans[0]["sites"])["plan"]
    forget_all()
    assert stricter == sitewright.evaluate(scenario | {"threshold_dbm": -130}, plans[0]["sites"])["plan"]
