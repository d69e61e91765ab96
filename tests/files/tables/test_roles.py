import numpy as np
import pytest

from sitewright.files.tables import table
from tests.files.samples import read, refusal, role


@pytest.mark.parametrize(
    ("x", "y", "crs"),
    [
        ("Lng", "LAT", "EPSG:4326"),
        ("long", "lat", "EPSG:4326"),
        ("LONGITUDE DD", "latitude_dd", "EPSG:4326"),
        ("site_lon", "gpsLatitude", "EPSG:4326"),
        (" X ", "Y (m)", None),
        ("Easting", "NORTHING", None),
        ("POINT_X", "y_coord", None),
    ],
)
def test_coordinates_are_found_by_name(x, y, crs):
    dataset = read(f"{y},{x},Demand\n20,10,3\n")
    assert (dataset.bounds, dataset.crs, dataset.total_weight, dataset.warnings) == ([10, 20, 10, 20], crs, 3, [])


def test_two_weight_columns_are_warned_of_until_one_is_named():
    text = "lon,lat,demand,population\n1,2,3,4\n"
    assert (
        read(text).total_weight == 4 and "'demand'" in read(text).warnings[0] and "'weight'" in read(text).warnings[0]
    )
    assert (read(text, weight="DEMAND").total_weight, read(text, weight="demand").warnings) == (3, [])
    assert (read(text, weight="none").total_weight, read(text, weight="none").warnings) == (1, [])
    assert "weight" not in table.roles(read(text), {"weight": "none"})


def test_a_numeric_column_that_may_be_the_weight_is_pointed_out():
    assert "'Einwohner'" in read("lon,lat,Einwohner\n1,2,3\n").warnings[0]


def test_the_crs_chooses_between_two_pairs_of_coordinates():
    text = "lon,lat,easting,northing\n9,50,500000,5538630\n"
    assert role(read(text), "x") == [9] and "'easting'" in read(text).warnings[0]
    assert (role(read(text, crs=32632), "x"), read(text, crs=32632).crs) == ([500_000], "EPSG:32632")


def test_site_settings_are_found_and_may_have_gaps():
    dataset = read("name,x,y,Cost,Height (m),azimuth\nA,1,2,5,30,\nB,3,4,6,25,120\n")
    assert table.roles(dataset) == {
        "x": "x",
        "y": "y",
        "cost": "Cost",
        "height_m": "Height (m)",
        "id": "name",
        "azimuth_deg": "azimuth",
    }
    assert dataset.summary()["details"] == {"roles": table.roles(dataset)}
    assert table.numbers(dataset, "azimuth", gaps=True) == pytest.approx([np.nan, 120], nan_ok=True)


def test_ids():
    assert role(read("id,x,y\n7.0,1,2\n10.0,1,2\n"), "id") == ["7", "10"]
    assert role(read("id,x,y\n12345678901234567890,1,2\n12345678901234567891,1,2\n"), "id")[1].endswith("891")
    repeated = read("id,x,y\nA,1,2\nA,3,4\n")
    assert "id" not in table.roles(repeated) and "repeated" in repeated.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("x,y\n-73.98,40.71\n-73.95,40.78\n", {}, "look like degrees"),
        ("x,y\n9.1,50.2\n", {"crs": "EPSG:32632"}, "look like degrees"),
        ("lon,lat\n40.71,-73.98\n", {}, "swapped"),
        ("lon,lat\n9.1,50.2\n", {"x": "lat", "y": "lon"}, "swapped"),
        ("x,y\n5538630,500000\n", {"crs": "EPSG:32632"}, "swapped"),
        ("Longitude (W),Latitude (N)\n73.9,40.7\n", {}, "'Longitude (W)' is not applied"),
        ("x_ft,y (m)\n7000,400\n", {}, "'x_ft' is not applied"),
        ("lon,lat\n9.1,50.2\n0,0\n", {}, "Row 3 lies at 0, 0"),
    ],
)
def test_doubtful_coordinates_are_warned_of(text, options, words):
    (warning,) = read(text, **options).warnings
    assert words in warning


def test_a_small_flat_field_is_not_taken_for_degrees():
    assert read("x,y\n0.7,1.3\n48.2,39.9\n").warnings == []


def test_impossible_degrees_are_refused():
    assert "swapped" in refusal("lon,lat\n-37.8,144.9\n")
    assert "set 'crs'" in refusal("lon,lat\n500000,5538630\n")


@pytest.mark.parametrize(
    ("name", "count", "box", "first_id", "weight"),
    [
        ("sites/melbourne_sites.csv", 125, (144.9, -37.9, 145, -37.8), "10003026", 125),
        ("sites/anfr_paris.csv", 399, (-5, 42, 8.3, 51.1), "3500897", 399),
        ("places/geonames_DE.csv", 11_870, (5.8, 47.2, 15.1, 55.1), "2803470", 92_208_406),
        (
            "spopt-sf/SF_demand_205_centroid_uniform_weight.csv",
            205,
            (-122.6, 37.6, -122.3, 37.9),
            "06081602900",
            955_113,
        ),
        ("spopt-sf/SF_store_site_16_longlat.csv", 16, (-122.6, 37.6, -122.3, 37.9), "Store_1", 16),
    ],
)
def test_published_files_load_as_they_are(data, name, count, box, first_id, weight):
    dataset = read((data / name).read_bytes())
    assert (dataset.count, dataset.crs, dataset.total_weight) == (count, "EPSG:4326", weight)
    assert role(dataset, "id")[0] == first_id
    x0, y0, x1, y1 = dataset.bounds
    assert box[0] < x0 < x1 < box[2] and box[1] < y0 < y1 < box[3]


def test_decimal_degrees_agree_with_the_minutes_and_seconds_beside_them(data):
    dataset = read((data / "sites/anfr_paris.csv").read_bytes())
    assert table.numbers(dataset, "COR_NB_DG_LAT") == pytest.approx(table.numbers(dataset, "LATITUDE DD"))
    assert role(dataset, "y")[0] == pytest.approx(48 + 52 / 60 + 12 / 3600)
    assert table.numbers(dataset, "ALTITUDE ANTENNE")[0] == 35.2
