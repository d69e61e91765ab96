import json

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from sitewright import InputError
from sitewright.files.vectors import shapes
from sitewright.files.vectors.geojson import geojson_dataset
from sitewright.files.vectors.geometry import TYPES
from tests.files.samples import HEADER, ROWS, as_geojson, assert_towns, collection, feature, read, refusal, role

SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]
HOLE = [[1, 1], [2, 1], [2, 2], [1, 2]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_points_take_their_properties_as_columns(encoding):
    assert_towns(read(as_geojson().encode(encoding)))


def test_a_list_of_objects_is_a_table():
    assert_towns(read(json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS])))


def test_a_feature_gives_its_id_and_height_and_its_geometry_wins_over_properties():
    dataset = geojson_dataset(feature("Point", (9, 50, 310), x=1, y=2) | {"id": "mast"})
    assert [role(dataset, name) for name in ("id", "x", "z")] == [["mast"], [9], [310]]


def test_shapes_keep_their_holes_and_properties():
    dataset = read(collection(feature("Polygon", [SQUARE, HOLE]), feature("LineString", SQUARE, loss_db=3)))
    room, wall = shapes.geometries(dataset)
    assert (room.area, wall.length, shapes.properties(dataset)) == (15, 16, [{}, {"loss_db": 3}])


def test_an_invalid_ring_is_repaired_with_a_warning():
    dataset = read(collection(feature("Polygon", [SQUARE]), feature("Polygon", [[[0, 0], [2, 2], [2, 0], [0, 2]]])))
    assert shapely.area(shapes.geometries(dataset)).tolist() == [16, 2]
    assert "repaired in feature 2" in dataset.warnings[0]


def test_a_feature_with_no_geometry_is_reported_and_the_others_keep_their_numbers():
    absent = {"type": "Feature", "geometry": None, "properties": None}
    assert "feature 1" in read(collection(absent, feature("Point", [1, 2]))).warnings[0]
    assert "Feature 2 has 'many'" in refusal(collection(absent, feature("MultiPoint", [[1, 2]], weight="many")))


@pytest.mark.parametrize(
    ("name", "position", "crs", "assumed"),
    [
        (None, [9, 50], "EPSG:4326", True),
        (None, [500_000, 5_538_630], None, True),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", [9, 50], "EPSG:4326", False),
        ("urn:ogc:def:crs:EPSG::32632", [500_000, 5_538_630], "EPSG:32632", False),
        ('LOCAL_CS["Flat plane",UNIT["metre",1]]', [9, 50], None, False),
    ],
)
def test_the_crs_is_stated_or_assumed(name, position, crs, assumed):
    dataset = read(collection(feature("Point", position), crs=name and {"type": "name", "properties": {"name": name}}))
    assert (dataset.crs, dataset.crs_assumed) == (crs, assumed)


@pytest.mark.parametrize(
    ("bad", "pointer"),
    [
        (feature("Point", [1, float("nan")]), "/geometry/coordinates"),
        (feature("Point", [True, 2]), "/geometry/coordinates"),
        (feature("Polygon", [SQUARE, [[0, 0], [1, 1]]]), "/geometry/coordinates/1"),
        (feature("MultiPolygon", [[[[0, 0], [1, "1"], [2, 0]]]]), "/geometry/coordinates/0/0/1"),
        (feature("Polygone", [SQUARE]), "/geometry/type"),
        (feature("Point", [1, 2]) | {"properties": "none"}, "/properties"),
        ([1, 2], ""),
    ],
)
def test_a_fault_is_pointed_at(bad, pointer):
    with pytest.raises(InputError) as caught:
        geojson_dataset({"type": "FeatureCollection", "features": [feature("Point", [1, 2]), bad]})
    assert caught.value.errors[0]["pointer"] == "/features/1" + pointer


LEAVES = st.none() | st.floats() | st.integers() | st.sampled_from([*TYPES, "Feature", "FeatureCollection"])
KEYS = st.sampled_from(["type", "features", "geometry", "geometries", "coordinates", "properties", "crs", "weight"])
VALUES = st.recursive(LEAVES | st.just(SQUARE), lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.sampled_from([*TYPES, "Feature", "FeatureCollection"]), VALUES)
def test_any_object_is_read_or_refused(kind, value):
    try:
        dataset = geojson_dataset({"type": kind} | dict.fromkeys(("features", "geometry", "coordinates"), value))
    except InputError as error:
        assert error.errors[0]["detail"]
    else:
        assert dataset.count > 0
