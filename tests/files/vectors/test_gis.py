import contextlib
import gzip
import random
import sqlite3

import numpy as np
import pyogrio
import pytest
import shapely

from sitewright import InputError
from sitewright.files.vectors import shapes
from tests.files import samples
from tests.files.samples import HEADER, ROWS, as_kml, as_zip, assert_towns, read, refusal

OUTLINE = "<LinearRing><coordinates>0,0 4,0 4,4 0,4 0,0</coordinates></LinearRing>"
HOLE = "<LinearRing><coordinates>1,1 2,1 2,2 1,2 1,1</coordinates></LinearRing>"


def write_towns(path, **how):
    ids, names, x, y, people = (np.array(column) for column in zip(*ROWS, strict=True))
    points = shapely.to_wkb(shapely.points(x, y))
    columns = [ids.astype(object), names.astype(object), people]
    pyogrio.raw.write(
        path, points, columns, ["id", "name", "population"], geometry_type="Point", crs="EPSG:4326", **how
    )
    return path


def write_zone(path, **how):
    zone = shapely.to_wkb([shapely.box(500_000, 5_500_000, 500_200, 5_500_100)])
    pyogrio.raw.write(path, zone, [np.array([np.nan])], ["loss_db"], geometry_type="Polygon", crs="EPSG:32632", **how)
    return path


def parts(path):
    return {f"export/{part.name.upper()}": part.read_bytes() for part in path.parent.glob(f"{path.stem}.*")}


def test_kml_and_kmz():
    assert_towns(read(as_kml()))
    assert_towns(read(as_kml().encode("utf-16")))
    assert_towns(read(as_zip({"doc.kml": as_kml(), "files/icon.png": b"\x89PNG"})))


def test_a_kml_folder_can_be_chosen_and_keeps_its_holes():
    polygon = (
        f"<Polygon><innerBoundaryIs>{HOLE}</innerBoundaryIs><outerBoundaryIs>{OUTLINE}</outerBoundaryIs></Polygon>"
    )
    text = as_kml().replace("</kml>", f"<Folder><name>Zones</name><Placemark>{polygon}</Placemark></Folder></kml>")
    assert read(text).count == 5
    assert shapely.area(shapes.geometries(read(text, layer="Zones"))).tolist() == [15]


def test_kml_faults():
    assert "Feature 3" in refusal(as_kml().replace("6.95", "east"))
    assert "entities" in refusal('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>')


def test_a_geopackage_asks_for_its_layer(tmp_path):
    path = write_towns(tmp_path / "both.gpkg", layer="towns")
    assert_towns(read(path.read_bytes()))
    data = write_zone(path, layer="zone").read_bytes()
    assert "'towns', 'zone'. Choose one with 'layer'" in refusal(data)
    zone = read(data, layer="zone")
    assert (zone.crs, shapes.geometries(zone)[0].area) == ("EPSG:32632", 20_000)
    assert shapes.properties(zone) == [{"loss_db": None}]


def test_another_sqlite_database_is_refused(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "other.db")) as database:
        database.execute("CREATE TABLE points (x, y)")
    assert "not a GeoPackage" in refusal((tmp_path / "other.db").read_bytes())


def test_zipped_shapefiles(tmp_path):
    towns, zone = (
        parts(write_towns(tmp_path / "towns.shp", encoding="cp1252")),
        parts(write_zone(tmp_path / "zone.shp")),
    )
    assert_towns(read(as_zip(towns)))
    assert read(as_zip(towns | zone), layer="ZONE").crs == "EPSG:32632"
    assert "'layer'" in refusal(as_zip(towns | zone))
    assert "Zip it together" in refusal(towns["export/TOWNS.SHP"])
    assert "lacks its .dbf" in refusal(as_zip({name: part for name, part in towns.items() if "DBF" not in name}))


def test_another_format_under_the_name_of_a_shapefile_never_reaches_gdal(tmp_path):
    other = write_towns(tmp_path / "other.gpkg")
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    assert "not a shapefile" in refusal(as_zip({"a.shp": pointer + "</OGRVRTDataSource>", "a.shx": "", "a.dbf": ""}))


@pytest.mark.parametrize(
    ("setting", "data"),
    [
        ("POINTS", samples.as_csv()),
        ("POINTS", samples.as_geojson()),
        ("POINTS", as_kml()),
        ("COLUMNS", samples.as_csv()),
        ("TABLE_CELLS", samples.as_csv()),
        ("VERTICES", samples.collection(samples.feature("LineString", [[0, 0], [1, 1], [2, 2], [3, 3]]))),
        ("UNZIPPED_BYTES", as_zip({"a.csv": samples.as_csv()})),
        ("UNZIPPED_BYTES", gzip.compress(samples.as_csv().encode())),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_limits(monkeypatch, setting, data):
    monkeypatch.setenv(f"SITEWRIGHT_MAX_{setting}", "3")
    assert f"SITEWRIGHT_MAX_{setting}" in refusal(data)


def damaged(data, rng):
    cut = rng.randrange(len(data))
    return data[:cut] if rng.random() < 0.3 else data[:cut] + rng.randbytes(4) + data[cut + 4 :]


def test_a_damaged_file_of_any_format_is_read_or_refused(tmp_path):
    rng, refused = random.Random(0), 0
    texts = [text.encode() for text in (samples.as_csv(), samples.as_geojson(), as_kml())]
    packed = [samples.as_workbook(Data=[HEADER, *ROWS]), write_towns(tmp_path / "a.gpkg").read_bytes()]
    files = [damaged(data, rng) for data in (*texts, *packed, gzip.compress(texts[0])) for _ in range(15)]
    shapefile = parts(write_towns(tmp_path / "towns.shp"))
    files += [as_zip(shapefile | {name: damaged(part, rng)}) for name, part in shapefile.items() for _ in range(4)]
    for data in files:
        try:
            read(data)
        except InputError:
            refused += 1
    assert refused > len(files) / 3
