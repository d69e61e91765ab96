import numpy as np
import pytest

from sitewright import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.rasters.raster import read_raster
from sitewright.files.read import read_dataset
from tests.geo.grounds import geotiff, hills, terrain_of

UTM = (30, 0, 500_000, 0, -30, 4_000_000)
GRID = b"ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n1 2 3\n4 5.5 6\n"
TILE = np.full((1201, 1201), 250, ">i2").tobytes()


def test_a_geotiff_keeps_its_heights_and_place_when_stored():
    heights = hills(0)
    dataset = Dataset.from_bytes(read_dataset(geotiff(heights, UTM, "EPSG:32612"), "dem.tif", {}).to_bytes())
    assert (dataset.type, dataset.crs, dataset.count, dataset.warnings) == ("raster", "EPSG:32612", 2000, [])
    assert dataset.bounds == [500_000, 3_998_800, 501_500, 4_000_000]
    assert np.array_equal(dataset.arrays["heights"], heights)


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        b"\xef\xbb\xbf" + GRID.replace(b"\n", b"\r\n").upper(),
        GRID.replace(b"xllcorner 100", b"xllcenter 105").replace(b"yllcorner 200", b"yllcenter 205"),
        GRID.replace(b"5.5", b"5,5"),
    ],
)
def test_an_ascii_grid_has_its_first_row_in_the_north(text):
    assert terrain_of(text, None).ground(np.array([[105.0, 215], [115, 205]])).tolist() == [1, 5.5]


@pytest.mark.parametrize("hole", [b"-9999", b"NaN", b"null"])
def test_a_hole_in_an_ascii_grid_is_named_with_its_extent(hole):
    assert "1 of the terrain's 6 cells are holes (x 110 to 120, y 200 to 210)." in (
        read_raster(GRID.replace(b"5.5", hole), None, {}).warnings
    )


def test_an_undeclared_no_data_value_is_an_absurd_height():
    heights = hills(1)
    heights[:2, :5] = -32768
    [warning] = read_raster(geotiff(heights, UTM, "EPSG:32612"), None, {}).warnings
    assert warning.startswith("10 of") and "x 500000 to 500150, y 3999940 to 4000000" in warning


def test_scale_and_feet_are_applied():
    data = geotiff(np.full((3, 3), 10_000, np.int16), UTM, "EPSG:32612", scale=0.1, unit="ft")
    assert terrain_of(data, "EPSG:32612").ground(np.array([[500_040.0, 3_999_960]])) == pytest.approx(304.8)


def test_a_raster_in_feet_must_say_what_its_heights_are_in():
    data = geotiff(np.full((3, 3), 1000, np.int16), (30, 0, 1e6, 0, -30, 2e5), "EPSG:2263")
    with pytest.raises(InputError, match="/terrain/height_unit"):
        terrain_of(data, "EPSG:2263")
    assert terrain_of(data, "EPSG:2263", height_unit="ft").top == pytest.approx(304.8)


def test_a_tile_is_placed_by_its_name():
    assert read_raster(TILE, "maps/s34e151.SRTMGL3.hgt", {}).bounds == pytest.approx([151, -34, 152, -33], abs=1e-3)
    assert read_dataset(TILE, None, {"name": "N44W072"}).bounds == pytest.approx([-72, 44, -71, 45], abs=1e-3)


@pytest.mark.parametrize(
    ("data", "filename", "cause"),
    [
        (TILE, "tile.hgt", "Give 'name'"),
        (TILE[:-2], "N44W072.hgt", "1201 x 1201"),
        (GRID[:-4], None, "declares 3 x 2 heights, but holds 5"),
        (GRID.replace(b"5.5", b"five"), None, "'f' among its heights"),
        (geotiff(hills(0), UTM, "EPSG:32612")[:900], None, "damaged or cut short"),
        (geotiff(np.ones((3, 4, 4), np.uint8), UTM, "EPSG:32612"), None, "a picture"),
        (geotiff(np.full((4, 4), -9999.0), UTM, "EPSG:32612"), None, "No cell"),
        (b'<VRTDataset rasterXSize="2" rasterYSize="2"></VRTDataset>', "dem.tif", "Not a GeoTIFF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_raster_is_refused_with_its_cause(data, filename, cause):
    with pytest.raises(InputError, match=cause):
        read_raster(data, filename, {})


def test_the_cell_limit_holds(monkeypatch):
    monkeypatch.setenv("SITEWRIGHT_MAX_RASTER_CELLS", "5")
    with pytest.raises(InputError, match="raster cells"):
        read_raster(GRID, None, {})


@pytest.mark.parametrize(
    ("name", "crs", "highest", "says"),
    [
        ("N44W072.hgt", "EPSG:4326", 1908, ""),
        ("zion_srtm_lonlat.tif", "EPSG:4326", 2892, ""),
        ("colorado_srtmgl3_lonlat.asc", "EPSG:4326", 3286, "names no CRS"),
        ("hugo_site.asc", None, 1711, "2,028 of the terrain's 4,180 cells are holes"),
    ],
)
def test_public_rasters_load(data, name, crs, highest, says):
    dataset = read_dataset((data / "terrain" / name).read_bytes(), name, {})
    assert (dataset.crs, np.nanmax(dataset.arrays["heights"])) == (crs, highest)
    assert says in " ".join(dataset.warnings)


def test_mount_washington_is_where_it_should_be(data):
    terrain = terrain_of((data / "terrain/N44W072.hgt").read_bytes(), "EPSG:32619", filename="N44W072.hgt")
    summit = terrain.frame.from_crs(np.array([[-71.3033, 44.2706]]), "EPSG:4326")
    assert terrain.ground(summit) == pytest.approx(1917, abs=25)
