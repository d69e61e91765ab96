"""Files that were once misread, each with its right value."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

import sitewright
from sitewright.engine.local import open_scenario, run_locally
from sitewright.exports.download import export
from sitewright.files.read import read_dataset
from sitewright.search.stop import Stop
from sitewright.surrogates import train
from tests.files.samples import collection, feature

FOLDER = Path(__file__).parent / "files"


def scenario(name, **references):
    document = json.loads((FOLDER / f"{name}.json").read_text())
    for field, value in document.items():
        if isinstance(value, dict) and "file" in value:
            value |= {"file": str(FOLDER / value["file"])} | references.get(field, {})
    return document


def solved(document):
    return sitewright.solve(document, iterations=20)


def first_point(document):
    """The first demand point's row, with only the existing sites on the air."""
    content = export(*run_locally(document, {"solver": "evaluate", "sites": []}), "csv", "demand").content
    return next(csv.DictReader(io.StringIO(content.decode())))


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("split-dms", [(-96.5, 41.25), (-96.1, 41.75), (-96.9, 41.06)]),
        ("hemisphere", [(-70.62, -33.51), (-70.70, -33.48)]),
        ("one-column", [(4.8301, 45.7601), (4.8312, 45.7612)]),
        ("aligned", [(11.3001, 44.5001), (11.3012, 44.5012)]),
    ],
)
def test_coordinates_are_read_however_they_are_written(name, places):
    assert open_scenario(scenario(name)).problem.scene.demand.xy == pytest.approx(np.array(places), abs=1e-9)


def test_a_comma_file_is_not_split_at_spaces():
    dataset = read_dataset((FOLDER / "delimiter.csv").read_bytes(), None, {})
    assert (dataset.type, dataset.count, len(dataset.columns)) == ("table", 3, 3)


def test_columns_called_longitude_can_be_declared_flat():
    result = solved(scenario("unit-square", demand={"crs": "none"}))
    assert (result["crs"], result["plan"]["metrics"]["coverage"]) == (None, pytest.approx(2 / 3))


def test_large_values_with_no_crs_are_warned_of():
    assert warned(solved(scenario("feet")), "look projected")
    assert not warned(solved(scenario("feet", demand={"crs": "none"})), "look projected")


def test_a_masts_height_is_found_or_named():
    assert float(first_point(scenario("mast-height"))["level_dbm"]) == pytest.approx(-80.92, abs=0.005)
    declined = scenario("mast-height", existing={"height_m": "none"})
    assert float(first_point(declined)["level_dbm"]) == pytest.approx(-89.69, abs=0.005)


def test_a_mast_listed_for_each_band_counts_once():
    result = sitewright.evaluate(scenario("repeated-mast"), [])
    assert result["plan"]["metrics"]["coverage"] == pytest.approx(0.357, abs=0.0005)
    assert float(first_point(scenario("repeated-mast"))["sinr_db"]) == pytest.approx(9.1, abs=0.05)
    assert warned(result, "once for each band")


def test_many_rows_at_few_places_are_as_few_masts():
    result = sitewright.solve(scenario("many-existing"), time_limit_s=1)
    assert warned(result, "39,600 of the 40,000")
    assert result["plan"]["metrics"]["coverage"] == 1


def test_a_plan_of_several_levels_needs_one_chosen():
    with pytest.raises(sitewright.InputError, match="'-1', '0', '1'"):
        solved(scenario("floors"))
    assert solved(scenario("floors", obstacles={"level": 0}))["plan"]["metrics"]["coverage"] == 0.75


def test_the_paper_around_a_building_is_not_floor():
    ink = np.argwhere(np.asarray(Image.open(FOLDER / "margin.png").convert("L"))[::-1] < 128)[:, ::-1] / 10
    building, result = shapely.box(*ink.min(axis=0), *ink.max(axis=0) + 0.1), solved(scenario("margin"))
    assert shapely.contains_xy(building, *open_scenario(scenario("margin")).problem.scene.demand.xy.T).all()
    assert all(building.contains(shapely.Point(site["x"], site["y"])) for site in result["plan"]["sites"])
    assert warned(result, "paper around the building")
    outdoors = open_scenario(scenario("margin") | {"area": {"bounds": [0, 0, 5, 5]}}).problem.scene.demand.xy
    assert outdoors.max() <= 5


@pytest.mark.parametrize("name", ["zone-with-pin", "sites-with-link"])
def test_a_mixed_kml_gives_the_geometry_that_the_field_needs(name):
    assert warned(solved(scenario(name)), "left out")


def test_a_dxf_gives_walls():
    assert solved(scenario("dxf"))["plan"]["metrics"]["coverage"] == pytest.approx(1 / 11)


def test_layers_are_listed_by_names_that_can_be_given():
    with pytest.raises(sitewright.InputError) as refusal:
        solved(scenario("long-layers"))
    for layer in str(refusal.value).split("'")[1:4:2]:
        assert solved(scenario("long-layers", demand={"layer": layer}))["plan"]["metrics"]["coverage"] > 0


def test_a_geopackages_key_is_the_id():
    assert solved(scenario("keyed"))["plan"]["sites"][0]["id"] == "105"


def test_heights_in_centimetres_are_metres():
    assert solved(scenario("centimetres"))["plan"]["sites"][0]["elevation_m"] == 12.5


def test_a_long_edge_is_reprojected_along_its_length():
    assert solved(scenario("long-edge"))["plan"]["metrics"]["coverage"] == 0


def test_a_tilted_beams_loss_at_the_horizon_counts_once():
    """Both cuts give 3 dB for the one direction that they share. docs/files.md has the reason."""
    assert float(first_point(scenario("pattern-floor"))["level_dbm"]) == pytest.approx(-76.47, abs=0.005)


def test_longitudes_come_back_wrapped():
    assert solved(scenario("wrapped-lon"))["plan"]["sites"][0]["x"] == pytest.approx(113.899, abs=0.002)


def drive_model(name):
    dataset = read_dataset((FOLDER / f"{name}.txt").read_bytes(), None, {})
    return train(dataset, {"model": "kriging", "inputs": ["Longitude", "Latitude"], "output": "Level"}, Stop())


def test_a_surrogate_leaves_out_no_reading_and_gaps():
    model = drive_model("drive-sentinel")
    assert model.predict([[10.0037, 50.0004]])[0][0] == pytest.approx(-77.4, abs=1)
    assert "-340" in model.summary()["warnings"][0]
    assert "row" in drive_model("drive-gap").summary()["warnings"][0].lower()


def test_far_from_its_data_a_surrogate_is_as_unsure_as_the_data_are_spread():
    model, far = drive_model("drive-gap"), [[24.0, 50.0]]
    levels = [
        float(row.split()[2]) for row in (FOLDER / "drive-gap.txt").read_text().splitlines()[1:] if row[-1] != "-"
    ]
    assert len(levels) == 19
    assert model.predict(far)[1][0] >= 0.99 * np.std(levels)
    assert model.out_of_range([*far, [10.002, 50.0003]]).tolist() == [True, False]


def test_heights_in_a_crs_of_feet_are_feet(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z\n1000000,200000,430\n")
    document = {"kind": "radio", "preset": "lte_800", "crs": "EPSG:8767", "count": 1}
    document |= {"terrain": {"origin": [990_000, 190_000], "cell_m": 10_000, "heights": [[100] * 3] * 3}}
    document |= {"candidates": {"file": str(tmp_path / "a.csv"), "crs": "EPSG:8767"}}
    result = solved(document | {"demand": {"points": [[1_001_000, 200_000]]}})
    assert result["plan"]["sites"][0]["height_m"] == pytest.approx(31.06, abs=0.01)


def test_a_third_coordinate_beside_a_height_is_warned_of(tmp_path):
    (tmp_path / "a.geojson").write_text(collection(feature("Point", [8.005, 47.005, 160], height_m=20)))
    document = {"kind": "radio", "preset": "lte_800", "crs": "EPSG:4326", "count": 0}
    document |= {"terrain": {"origin": [8, 47], "cell_deg": 0.01, "heights": [[100] * 3] * 3}}
    document |= {"existing": {"file": str(tmp_path / "a.geojson")}, "demand": {"points": [[8.01, 47.01]]}}
    assert warned(sitewright.evaluate(document, []), "'height_m'")


def test_a_grid_too_coarse_for_the_plan_is_warned_of(data):
    floor = {"file": str(data / "floors" / "willow-2010-02-18-0.10.pgm"), "cell_m": 0.1}
    document = {"kind": "indoor", "obstacles": floor, "demand": {"grid_m": 1}, "target_coverage": 0.95}
    result = sitewright.solve(document, time_limit_s=3, bootstrap={"samples": 50})
    assert warned(result, "too coarse")
    assert warned(result, "means nothing")


def test_each_plan_of_a_front_says_whether_it_meets_the_target():
    result = sitewright.solve(
        {name: value for name, value in scenario("dxf").items() if name != "count"} | {"target_coverage": 0.25},
        iterations=10,
        front={"over": "count", "values": [1, 2, 3, 4]},
    )
    assert [plan["meets_target"] for plan in result["front"]["plans"]] == [False, False, True, True]


def test_too_many_lists_are_refused_before_they_are_built(monkeypatch, tmp_path):
    monkeypatch.setenv("SITEWRIGHT_MAX_JSON_LISTS", "1000")
    monkeypatch.setattr(json, "loads", None)
    (tmp_path / "a.json").write_text("[" + "[]," * 1000 + "[]]")
    with pytest.raises(sitewright.InputError, match="SITEWRIGHT_MAX_JSON_LISTS"):
        sitewright.solve(tmp_path / "a.json")


def test_of_very_many_unknown_fields_the_first_few_are_named():
    with pytest.raises(sitewright.InputError) as refusal:
        sitewright.solve(scenario("feet") | {f"field_{n}": 1 for n in range(100_000)})
    assert {error["pointer"] for error in refusal.value.errors} == {f"/field_{n}" for n in range(10)}
