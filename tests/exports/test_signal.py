import csv
import io
import zipfile
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import rasterio
from pyproj import Transformer

import sitewright
from sitewright.engine.local import run_locally
from sitewright.exports import palette
from sitewright.exports.chosen import choose_plan
from sitewright.exports.download import export
from sitewright.exports.profile import path_profile
from tests.exports.plans import content, scored, share_of, towers
from tests.kinds.radio.cases import SECTOR, evaluation, flat, hills, levels

SITES = [{"id": "<a>", "x": 8.03, "y": 47.03}, {"id": "b", "x": 8.09, "y": 47.06}]


def alpine(**fields):
    ground = {"heights": hills(1)["heights"]} | {"origin": [8, 47], "cell_deg": 0.001}
    points = np.random.default_rng(0).uniform([8.01, 47.01], [8.12, 47.09], (40, 2)).tolist()
    scenario = {"kind": "radio", "crs": "EPSG:4326", "preset": "lte_800", "terrain": ground, "count": 2}
    return scenario | {"demand": {"points": points}, "sectors": 3, "antenna": SECTOR, "shadowing_db": 6} | fields


def rows_of(run, layer):
    return list(csv.DictReader(io.StringIO(content(run, "csv", layer).decode("utf-8-sig"))))


def cells_of(data):
    with rasterio.MemoryFile(data) as memory, memory.open() as image:
        row, column = np.indices(image.shape).reshape(2, -1)
        return image.read(1).ravel(), np.column_stack(image.xy(row, column)), image.crs, image.res


@pytest.mark.parametrize("model", ["terrain", "p1812", "itm"])
@pytest.mark.parametrize(
    ("layer", "column"), [("level", "level_dbm"), ("sinr", "sinr_db"), ("server", "site"), ("chance", None)]
)
def test_a_maps_cells_equal_the_evaluator_at_their_centres(model, layer, column):
    scenario = alpine(model=model)
    values, centres, crs, step = cells_of(export(*scored(scenario, SITES), "geotiff", layer, cell_m=500).content)
    assert (crs.to_epsg(), step) == (32632, (500, 500))
    lonlat = np.column_stack(Transformer.from_crs(32632, 4326, always_xy=True).transform(*centres.T))
    found = evaluation(scenario | {"demand": {"points": lonlat.tolist()}}, SITES)
    expected = found.demand_columns[column] if column else found.served
    assert values == pytest.approx(expected, abs=0.01, nan_ok=True)


def test_a_flat_map_follows_free_space():
    scenario = flat(0)
    values, centres, crs, _ = cells_of(content(scored(scenario, [[2000, 2000]]), "geotiff"))
    assert crs is None
    assert values == pytest.approx(levels(scenario | {"demand": {"points": centres}}, 2000, 2000)[0], abs=0.01)


def test_an_indoor_map_shows_the_wall():
    wall = {"type": "LineString", "coordinates": [[10, 0], [10, 10]]}
    scenario = {"kind": "indoor", "area": {"bounds": [0, 0, 20, 10]}, "obstacles": wall, "wall_loss_db": 12, "count": 1}
    scenario["radio"] = {"frequency_mhz": 2400, "eirp_dbm": 0, "threshold_dbm": -70}
    values, centres, *_ = cells_of(export(*scored(scenario, [[5, 5]]), "geotiff", cell_m=2).content)
    metres = np.hypot(*(centres - 5).T)
    expected = -20 * np.log10(4 * np.pi * metres.clip(1) * 2400 / 299.792458) - 12 * (centres[:, 0] > 10)
    assert values[metres > 1] == pytest.approx(expected[metres > 1], abs=0.01)


def test_links_posted_back_give_the_same_plan_figures(tmp_path):
    scenario = alpine(candidates={"columns": ["id", "x", "y"], "points": [list(site.values()) for site in SITES]})
    run = scored(scenario, SITES)
    (tmp_path / "links.csv").write_bytes(content(run, "csv", "links"))
    assert list(rows_of(run, "links")[0]) == ["site", "demand", "loss_db", "level_dbm", "sigma_db"]
    table = {name: value for name, value in scenario.items() if name not in ("terrain", "sectors", "antenna")}
    again = sitewright.evaluate(table | {"links": {"file": str(tmp_path / "links.csv")}}, SITES)
    assert again["plan"]["metrics"]["coverage"] == pytest.approx(run[1]["plan"]["metrics"]["coverage"], abs=1e-5)


def test_a_profile_adds_up_to_the_level_of_the_map():
    scenario, place = alpine(), [8.08, 47.02]
    plan = choose_plan(*scored(scenario, SITES), None)
    best, other = (path_profile(plan, site, *place) for site in (None, "b"))
    level = evaluation(scenario | {"demand": {"points": [place]}}, SITES).demand_columns["level_dbm"][0]
    assert best["level_dbm"] == pytest.approx(level, abs=0.01) == best["best"]["level_dbm"]
    assert other["level_dbm"] == pytest.approx(other["eirp_dbm"] - other["antenna_db"] - other["loss_db"], abs=0.01)
    side = other["profile"]
    assert set(side["clutter_m"]) == {0}
    assert side["sight_m"][0] - side["ground_m"][0] == pytest.approx(30, abs=0.01)
    assert max(side["fresnel_m"]) == pytest.approx(np.sqrt(299.79 / 800 * other["distance_m"]) / 2, rel=0.02)
    with pytest.raises(sitewright.InputError, match="Unknown site"):
        path_profile(plan, "c", *place)


@pytest.fixture(scope="module")
def linked():
    gateways = {"columns": ["id", "x", "y", "height_m"], "points": [["core", 8.02, 47.02, 300]]}
    scenario = alpine(height_m=300, capacity=15, backhaul={"gateways": gateways, "range_m": 6000})
    return scored(scenario | {"name": "<script>alert(1)</script>"}, SITES)


def test_backhaul_is_a_line_for_each_link(linked):
    assert [(row["from"], row["to"], row["hops"]) for row in rows_of(linked, "backhaul")] == [
        ("<a>", "core", "1"),
        ("b", "<a>", "2"),
    ]
    lines = pyogrio.raw.read(content(linked, "geojson", "backhaul"))[0]
    assert lines["geometry_type"] == "LineString"
    assert share_of(palette.BACKHAUL, content(linked, "png")) > 1e-4


def test_a_kmz_and_a_geopackage_carry_everything(linked, tmp_path):
    with zipfile.ZipFile(io.BytesIO(content(linked, "kmz"))) as archive:
        assert archive.namelist() == ["doc.kml", "signal.png"]
        tags = [element.tag.partition("}")[2] for element in ElementTree.fromstring(archive.read("doc.kml")).iter()]
    assert [tags.count(tag) for tag in ("Point", "Polygon", "LineString", "GroundOverlay")] == [2, 6, 2, 1]
    (path := tmp_path / "a.gpkg").write_bytes(content(linked, "gpkg"))
    counts = {name: pyogrio.read_info(path, layer=name)["features"] for name, _ in pyogrio.list_layers(path)}
    assert counts.items() >= {"sites": 2, "cells": 6, "backhaul": 2, "demand": 40}.items()


def test_the_report_stands_alone_and_keeps_users_text_as_text(linked):
    page = content(linked, "html").decode()
    assert "<script" not in page and "&lt;script&gt;" in page and "<a>" not in page
    assert "http" not in page.replace("http-equiv", "").split("base64,")[0]
    for heading in ("The question", "build order", "How sure it is", "Assumptions", "Warnings"):
        assert heading in page


def test_the_report_of_a_front_plan_has_the_front():
    run = run_locally(
        towers([[0, 0, 3], [500, 0, 2], [900, 0, 1]]), {"iterations": 5, "front": True, "bootstrap": True}
    )
    page = export(*run, "html", plan=0).content.decode()
    assert page.count("<circle") == len(run[1]["front"]["plans"])
    assert "this one" in page and "lies between" in page


def test_users_own_columns_come_back(tmp_path):
    (tmp_path / "a.csv").write_text('id,x,y,"Street, no.",postcode,served\na;=1+1;b,0,0,Main 1,00123,yes\n')
    own = {"file": str(tmp_path / "a.csv")}
    run = run_locally(towers([]) | {"demand": own, "candidates": own}, {"iterations": 5})
    for layer in ("sites", "demand"):
        (row,) = rows_of(run, layer)
        assert (row["id"], row["Street, no."], row["postcode"]) == ("a;'=1+1;b", "Main 1", "00123")
    assert rows_of(run, "demand")[0]["own_served"] == "yes"
    (tmp_path / "b.csv").write_bytes(content(run, "csv"))
    again = sitewright.evaluate(towers([[0, 0, 1]], existing={"file": str(tmp_path / "b.csv")}), [])
    assert again["plan"]["sites"][0]["id"] == "a;=1+1;b"


@pytest.mark.parametrize(
    ("choices", "pointer"),
    [
        (("geotiff",), "/layer"),
        (("csv", "level"), "/layer"),
        (("csv", "links"), "/layer"),
        (("kmz",), "/format"),
        (("csv", None, None, 10), "/cell_m"),
    ],
)
def test_what_a_plan_does_not_have_is_refused(choices, pointer):
    with pytest.raises(sitewright.InputError) as refusal:
        content(scored(towers([[0, 0, 1]]), [[0, 0]]), *choices)
    assert refusal.value.errors[0]["pointer"] == pointer


def test_a_map_too_fine_is_refused_before_it_is_made():
    with pytest.raises(sitewright.InputError, match="MAP_CELLS"):
        export(*scored(flat(0), [[0, 0]]), "geotiff", cell_m=0.01)
