"""Spreadsheets, GPX, DXF, JPEG, antenna lists and demand by area; and every reader under damage."""

import contextlib
import io
import json
from pathlib import Path

import numpy as np
import pytest
import xlwt
from PIL import Image

import sitewright
from sitewright.engine.local import open_scenario
from sitewright.files.read import read_dataset
from tests.files.samples import (
    HEADER,
    ROWS,
    as_csv,
    as_geojson,
    as_kml,
    as_workbook,
    as_zip,
    assert_towns,
    collection,
    feature,
    read,
    role,
    saved,
)

FAULTS = Path(__file__).parents[1] / "faults" / "files"
GAINS = -np.minimum(12 * (np.minimum(np.arange(360), 360 - np.arange(360)) / 65) ** 2, 20)


def as_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Towns")
    for row, cells in enumerate([HEADER, *ROWS]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    return saved(book)


def as_ods():
    def cell(value):
        kind = 'o:value-type="string"' if isinstance(value, str) else f'o:value-type="float" o:value="{value}"'
        return f"<t:table-cell {kind}><x:p>{value if isinstance(value, str) else 'rounded'}</x:p></t:table-cell>"

    padding = '<t:table-cell t:number-columns-repeated="1000"/>'
    rows = "".join(f"<t:table-row>{''.join(map(cell, row))}{padding}</t:table-row>" for row in [HEADER, *ROWS])
    spaces = " ".join(
        f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for p, n in zip("otx", ("office", "table", "text"), strict=True)
    )
    blank = f'<t:table-row t:number-rows-repeated="1048000">{padding}</t:table-row>'
    body = f'<o:body><o:spreadsheet><t:table t:name="Towns">{rows}{blank}</t:table></o:spreadsheet></o:body>'
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": f"<o:document-content {spaces}>{body}</o:document-content>",
        }
    )


def as_gpx(encoding="UTF-8"):
    points = "".join(f'<wpt lat="{y}" lon="{x}"><name>{name}</name></wpt>' for _, name, x, y, _ in ROWS)
    head = f'<?xml version="1.0" encoding="{encoding}"?><gpx version="1.1" creator="a" xmlns="http://www.topografix.com/GPX/1/1">'
    return f"{head}{points}</gpx>".encode(encoding)


def as_dxf(unit, scale, newline="\n"):
    lines = [
        "0",
        "SECTION",
        "2",
        "HEADER",
        "9",
        "$INSUNITS",
        "70",
        unit,
        "0",
        "ENDSEC",
        "0",
        "SECTION",
        "2",
        "ENTITIES",
    ]
    for layer, x in ("A-WALL-BRICK", 10), ("Partition", 20):
        lines += ["0", "LINE", "8", layer, "10", x * scale, "20", 0, "11", x * scale, "21", 10 * scale]
    return newline.join(map(str, [*lines, "0", "ENDSEC", "0", "EOF", ""])).encode()


def as_image(form):
    grey, out = np.full((40, 80), 255, np.uint8), io.BytesIO()
    grey[:, 37:43] = 0
    Image.fromarray(grey).save(out, form)
    return out.getvalue()


def as_ant(newline="\n", mark="."):
    return newline.join(f"{gain:.3f}".replace(".", mark) for gain in GAINS).encode()


def as_az():
    return ("0\n" + "".join(f"{angle}\t{10 ** (gain / 20):.6f}\n" for angle, gain in enumerate(GAINS))).encode()


def file(tmp_path, content, **more):
    (tmp_path / "data").write_bytes(content)
    return {"file": str(tmp_path / "data"), **more}


@pytest.mark.parametrize("save", [as_xls, as_ods])
def test_old_and_open_workbooks(save):
    assert_towns(read(save()))


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_gpx(encoding):
    dataset = read(as_gpx(encoding))
    assert (dataset.crs, role(dataset, "x"), role(dataset, "id")) == (
        "EPSG:4326",
        [r[2] for r in ROWS],
        [r[1] for r in ROWS],
    )


@pytest.mark.parametrize(
    "drawing", [as_dxf(6, 1), as_dxf(4, 1000, "\r\n"), as_dxf(1, 1 / 0.0254)], ids=["m", "mm", "in"]
)
def test_a_dxf_has_its_own_unit_and_a_material_for_each_layer(tmp_path, drawing):
    scenario = {"kind": "indoor", "obstacles": file(tmp_path, drawing, materials={"Partition": "glass"}), "count": 1}
    floor = open_scenario(scenario | {"radio": {"frequency_mhz": 2400, "eirp_dbm": 0, "threshold_dbm": -70}}).problem
    assert floor.scene.region.area.bounds == pytest.approx((10, 0, 20, 10))
    assert sorted(floor.floor.loss_db) == [2, 8]


@pytest.mark.parametrize("form", ["PNG", "JPEG"])
def test_a_jpeg_is_the_floor_that_its_png_is(tmp_path, form):
    scenario = {
        "kind": "indoor",
        "obstacles": file(tmp_path, as_image(form), cell_m=0.5),
        "demand": {"grid_m": 0.5},
        "count": 1,
    }
    metrics = sitewright.evaluate(scenario, [[5, 5]])["plan"]["metrics"]
    assert (metrics["total_weight"], metrics["coverage"]) == (74 * 40, 0.5)


@pytest.mark.parametrize("pattern", [as_ant(), as_ant("\r\n", ","), as_az()], ids=["ant", "ant, with commas", "az"])
def test_antenna_lists(pattern):
    assert read(pattern).arrays["horizontal"][:, 1] == pytest.approx(-GAINS, abs=0.001)


def test_a_polygons_weight_is_spread_over_it(tmp_path):
    wide, tiny = ([[[x, 0], [x + side, 0], [x + side, side], [x, side], [x, 0]]] for x, side in ((0, 1000), (5000, 1)))
    zones = collection(feature("Polygon", wide, population=700), feature("Polygon", tiny, population=3))
    for demand in (json.loads(zones), file(tmp_path, zones.encode(), crs="none")):
        metrics = sitewright.evaluate({"kind": "towers", "demand": demand, "radius_m": 500, "count": 1}, [[500, 500]])[
            "plan"
        ]["metrics"]
        assert (metrics["total_weight"], metrics["covered_weight"]) == (
            pytest.approx(703),
            pytest.approx(700 * np.pi / 4, rel=0.01),
        )


@pytest.mark.parametrize("more", [{}, {"grid_m": 300}])
def test_a_population_raster_loses_nobody(data, more):
    people = {"file": str(data / "land-cover/sao-miguel/gpw_v411_2020_count_2020.tif"), **more}
    scene = open_scenario({"kind": "towers", "demand": people, "radius_m": 500, "count": 1}).problem.scene
    assert round(scene.total_weight) == 145_603


def test_no_likely_column_is_passed_over_in_silence(tmp_path):
    table = b"x,y,Tower elevation,ERP,Bearing of panel,Breitengrad\n0,0,30,20,90,47\n"
    scenario = {"kind": "radio", "preset": "lte_800", "count": 1, "demand": {"points": [[9, 9]]}}
    warnings = " ".join(open_scenario(scenario | {"existing": file(tmp_path, table)}).warnings)
    assert all(name in warnings for name in ("Tower elevation", "ERP", "Bearing of panel", "Breitengrad"))


SAMPLES = {
    **{path.name: path.read_bytes() for path in FAULTS.iterdir() if path.suffix not in (".json", ".gz")},
    **{save.__name__: save() for save in (as_xls, as_ods, as_gpx, as_ant, as_az, as_csv, as_geojson, as_kml)},
    **{"xlsx": as_workbook(Towns=[HEADER, *ROWS]), "dxf": as_dxf(4, 1000), "jpeg": as_image("JPEG")},
}


@pytest.mark.parametrize("name", sorted(SAMPLES))
def test_a_damaged_file_is_read_or_refused_and_nothing_else(name):
    whole, rng = SAMPLES[name].encode() if isinstance(SAMPLES[name], str) else SAMPLES[name], np.random.default_rng(0)
    pieces = [b"", b"\0", b"\xff", b"-", b"\n", b'"', b",", b"1e999", b"nan", b"99999999999999999999", b"<", b" "]
    for _ in range(60):
        data = bytearray(whole[: rng.integers(len(whole)) + 1] if rng.random() < 0.2 else whole)
        for at in rng.integers(min(len(data), 6_000), size=rng.integers(1, 4)):
            data[at : at + rng.integers(3)] = pieces[rng.integers(len(pieces))]
        with contextlib.suppress(sitewright.InputError):
            assert json.dumps(read_dataset(bytes(data), name, {}).summary(), allow_nan=False)
