import numpy as np
import pytest

from sitewright import InputError
from sitewright.geo.terrain import GROUND, X, Y
from sitewright.model.common import read_scene
from sitewright.search.hilltops import hilltops
from sitewright.threads import using_threads
from tests.geo.grounds import geotiff, hills, inline, terrain_of

HOLED = [[10, 20, 30, 40], [10, None, 99_999, 40], [10, 20, 30, 40]]


def test_inline_rows_run_north_and_the_ground_is_bilinear():
    ground = inline([[0, 10], [20, 70]]).ground(np.array([[100.0, 0], [0, 100], [50, 50], [100.1, 0]]))
    assert ground[:3].tolist() == [10, 20, 25] and np.isnan(ground[3])


@pytest.mark.parametrize(("crs", "origin"), [("EPSG:4326", [179.9995, 60]), ("EPSG:2263", [984_250, 200_000])])
def test_an_inline_cell_is_in_metres_in_any_crs(crs, origin):
    terrain = inline([[0, 100], [0, 100]], crs, origin=origin)
    north_east = terrain.frame.travel(np.array([origin], float), np.array([30.0]), np.array([100.0]))
    assert terrain.ground(north_east) == pytest.approx(50, abs=0.05)


def test_many_places_keep_their_order_across_threads():
    xy = 100 * np.random.default_rng(0).random((120_001, 2))
    with using_threads(lambda: 3):
        places = inline([[0, 10], [20, 30]]).places(xy)
    np.testing.assert_allclose(places[:, GROUND], xy @ [0.1, 0.2], atol=1e-4)
    np.testing.assert_allclose(places[:, [X, Y]], xy)


def test_a_raster_may_span_the_antimeridian():
    terrain = terrain_of(geotiff(np.array([[1.0, 2], [3, 4]]), (1, 0, 179, 0, -1, 1), "EPSG:4326"), "EPSG:4326")
    assert terrain.ground(np.array([[179.5, 0.5], [-179.5, -0.5]])).tolist() == [1, 4]


def test_points_off_the_terrain_are_named_with_both_extents():
    with pytest.raises(InputError, match=r"/demand: 2 of 3 points .*x -5 to 400, y 0 to 9.*x 0 to 300, y 0 to 200"):
        inline(HOLED).require(np.array([[0.0, 0], [-5, 0], [400, 9]]), "/demand")


def test_holes_are_refused_or_bridged_but_never_sea_level():
    warnings, inside = [], np.array([[100.0, 100], [200, 100]])
    with pytest.raises(InputError, match=r"2 of 2 points .* in holes"):
        inline(HOLED, warnings=warnings).require(inside)
    assert "are holes (x 50 to 150, y 50 to 150)" in warnings[0] and "x 150 to 250" in warnings[1]
    assert inline(HOLED, fill_holes=True).require(inside).tolist() == [20, 30]


@pytest.mark.parametrize(
    ("heights", "pointer"),
    [([[1, 2]], ""), ([[1, 2], [3]], "/1"), ([[1, 2], [3, "4"]], "/1/1"), ([[1, float("nan")], [3, 4]], "/0/1")],
)
def test_bad_inline_heights_are_pointed_at(heights, pointer):
    with pytest.raises(InputError) as refusal:
        inline(heights)
    assert refusal.value.errors[0]["pointer"] == f"/terrain/heights{pointer}"


def test_a_raster_and_a_scenario_that_disagree_on_degrees_are_refused():
    with pytest.raises(InputError, match="not in degrees"):
        terrain_of(geotiff(hills(0), (30, 0, 5e5, 0, -30, 4e6), None), "EPSG:4326")
    with pytest.raises(InputError, match="Set the scenario's 'crs'"):
        terrain_of(geotiff(hills(0), (0.01, 0, 5, 0, -0.01, 4), "EPSG:4326"), None)


def test_hilltops_are_high_allowed_and_include_the_summit():
    terrain = inline(hills(2))
    fields = {"demand": {"points": [[0, 0], [4900, 3900]]}, "keep_out": {"bounds": [0, 0, 1950, 4000]}}
    tops = hilltops(read_scene(fields, None, {}), terrain, 30, 500)
    assert 20 <= len(tops) <= 30 and tops[:, 0].min() > 1950
    assert terrain.ground(tops).max() == pytest.approx(terrain.nodes[:, 20:].max(), abs=3)
    assert terrain.ground(tops).mean() > terrain.nodes[:, 20:].mean() + 100
