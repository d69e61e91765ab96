import codecs
import csv
import io
import json

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from defusedxml import ElementTree

from sitewright import InputError
from sitewright.engine.local import run_locally
from sitewright.exports import layers
from sitewright.files.read import read_dataset
from tests.exports.plans import content, scored, towers

KML = "{http://www.opengis.net/kml/2.2}"
ROW = [[0, 0, 5], [60, 0, 2], [500, 0, 7], [900, 0, 0]]
# UTM zone 33 has its false easting on the meridian of 15 degrees east.
UTM = towers([[500_000, 0, 1], [500_500, 0, 2]], crs="EPSG:32633")


def rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def gdal(data):
    meta, _, geometry, _ = pyogrio.raw.read(data)
    return pyproj.CRS(meta["crs"]), shapely.get_coordinates(shapely.from_wkb(geometry))


@pytest.mark.parametrize("format", ["geojson", "kml"])
def test_gdal_opens_a_projected_plan_in_wgs84(format):
    crs, xy = gdal(content(scored(UTM, [[500_000, 0]]), format))
    assert crs.to_epsg() == 4326
    assert xy == pytest.approx(np.array([[15, 0]]), abs=1e-9)


def test_csv_keeps_the_scenarios_crs_and_every_digit():
    (site,) = rows(content(scored(UTM, [[500_000.123456789, 1 / 3]]), "csv"))
    assert (float(site["x"]), float(site["y"])) == (500_000.123456789, 1 / 3)
    assert (site["id"], site["existing"], site["covered_weight"]) == ("n1", "false", "1")


def test_longitudes_past_the_antimeridian_are_wrapped():
    run = scored(towers([[179.9, -17, 1], [180.1, -17, 1]], crs="EPSG:4326"), [[180.1, -17]])
    assert gdal(content(run, "geojson", "demand"))[1][:, 0] == pytest.approx([179.9, -179.9])


def test_a_flat_plane_is_labelled_as_metres_and_has_no_kml():
    run = scored(towers(ROW), [[30, 40]])
    crs, xy = gdal(content(run, "geojson"))
    assert crs.is_engineering and crs.axis_info[0].unit_name == "metre"
    assert xy.tolist() == [[30, 40]]
    with pytest.raises(InputError, match="flat plane"):
        content(run, "kml")


@pytest.mark.parametrize(("scenario", "format", "crs"), [(towers(ROW), "geojson", None), (UTM, "kml", "EPSG:4326")])
def test_an_export_can_be_uploaded_again(scenario, format, crs):
    run = scored(scenario, [scenario["demand"]["points"][0][:2]])
    dataset = read_dataset(content(run, format, "demand"), f"demand.{format}", {})
    weights = [point[2] for point in scenario["demand"]["points"]]
    assert (dataset.crs, dataset.count, dataset.total_weight) == (crs, len(weights), sum(weights))


def test_demand_says_who_serves_each_point():
    """In free space, 1 km at 1 GHz loses 92.45 dB."""
    budget = {"frequency_mhz": 1000, "eirp_dbm": 30, "threshold_dbm": -70, "height_m": 2, "receiver_height_m": 2}
    points = {"demand": {"points": [[1000, 0, 5], [19_000, 0, 2], [9000, 0, 7]]}, "existing": {"points": [[20_000, 0]]}}
    run = scored({"kind": "radio", "model": "free_space", "count": 1, **budget, **points}, [[0, 0]])
    found = rows(content(run, "csv", "demand"))
    served = [(row["id"], row["weight"], row["served"], row["site"]) for row in found]
    assert served == [("0", "5", "1", "n1"), ("1", "2", "1", "e1"), ("2", "7", "0", "n1")]
    assert float(found[0]["level_dbm"]) == pytest.approx(30 - 92.45, abs=0.01)


def test_uncovered_matches_brute_force_across_batches(monkeypatch):
    monkeypatch.setattr(layers, "_BATCH", 7)
    rng = np.random.default_rng(1)
    points, sites = np.column_stack([rng.uniform(0, 500, (90, 2)), rng.integers(0, 4, 90)]), rng.uniform(0, 500, (2, 2))
    far = np.linalg.norm(points[:, None, :2] - sites, axis=2).min(axis=1) > 100
    expected = [str(row) for row in np.flatnonzero(far & (points[:, 2] > 0))]
    run = scored(towers(points.tolist()), sites.tolist())
    assert [row["id"] for row in rows(content(run, "csv", "uncovered"))] == expected
    assert [f["properties"]["id"] for f in json.loads(content(run, "geojson", "uncovered"))["features"]] == expected


def test_a_front_plan_is_scored_at_its_own_radius():
    scenario = towers([[x, 0, 1] for x in range(0, 1000, 100)], count=1)
    run = run_locally(scenario, {"iterations": 5, "front": {"over": "radius", "values": [10, 160, 460]}})
    left = [len(rows(content(run, "csv", "uncovered", plan["index"]))) for plan in run[1]["front"]["plans"]]
    assert sorted(left) == [0, 6, 9]


def test_csv_text_never_becomes_a_formula():
    names = ["=1+1", "+SUM(A1)", "-2+3", "@x", " =1", "007", "-5", 'a,"b"', "Zürich"]
    run = scored(towers([[n, 0, name] for n, name in enumerate(names)], ("x", "y", "id")), [])
    data = content(run, "csv", "demand")
    assert [row["id"] for row in rows(data)] == [*(f"'{name}" for name in names[:5]), *names[5:]]
    assert data.startswith(codecs.BOM_UTF8) and b'"007"' in data


def test_kml_holds_markup_as_text():
    scenario = towers([[8, 50, "<b>&]]>"]], ("x", "y", "id"), crs="EPSG:4326", name="A\x07 </name>")
    root = ElementTree.fromstring(content(scored(scenario, []), "kml", "demand"))
    assert [name.text for name in root.iter(f"{KML}name")] == ["A\ufffd </name>", "<b>&]]>"]


def test_a_plan_with_no_sites_gives_empty_files():
    run = scored(UTM, [])
    assert json.loads(content(run, "geojson"))["features"] == []
    assert content(run, "csv") == b"id,x,y,existing\r\n"
    assert not list(ElementTree.fromstring(content(run, "kml")).iter(f"{KML}Placemark"))


@pytest.mark.parametrize(
    ("choices", "pointer"), [(["shp"], "/format"), (["csv", "site"], "/layer"), (["csv", "sites", 0], "/plan")]
)
def test_a_wrong_choice_is_named(choices, pointer):
    with pytest.raises(InputError) as refusal:
        content(scored(UTM, []), *choices)
    assert refusal.value.errors[0]["pointer"] == pointer
