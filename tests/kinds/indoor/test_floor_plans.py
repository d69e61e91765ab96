import io

import numpy as np
import pytest
import shapely
from PIL import Image

from sitewright import InputError, evaluate, solve
from sitewright.files.rasters.image import read_image
from tests.kinds.indoor.plans import feature, metrics, outside, places, points, rooms, scenario, sight, wall

WIFI = {"frequency_mhz": 2400, "eirp_dbm": 15, "threshold_dbm": -65}
GREY = np.array([[255, 0, 205], [254, 100, 255]], dtype=np.uint8)


def encoded(image, format="PNG"):
    buffer = io.BytesIO()
    image.save(buffer, format)
    return buffer.getvalue()


@pytest.fixture
def picture(tmp_path):
    def saved(grey, **reference):
        Image.fromarray(np.asarray(grey, dtype=np.uint8)).save(tmp_path / "floor.png")
        return {"kind": "indoor", "obstacles": {"file": str(tmp_path / "floor.png"), **reference}, "count": 5}

    return saved


@pytest.mark.parametrize(
    "data",
    [
        encoded(Image.fromarray(GREY), "PPM"),
        encoded(Image.fromarray(GREY).convert("RGB")),
        encoded(Image.fromarray(GREY).convert("P")),
        encoded(Image.fromarray(GREY.astype(np.uint16) * 257)),
        encoded(Image.fromarray(GREY.astype(np.uint16) * 257), "PPM"),
        encoded(Image.fromarray(np.dstack([GREY * (GREY < 255), 255 * (GREY < 255)]).astype(np.uint8))),
        b"P2\n# a comment\n3 2\n255\n255 0 205\n254 100 255\n",
    ],
    ids=["pgm", "rgb", "palette", "16-bit png", "16-bit pgm", "transparent", "plain pgm"],
)
def test_every_way_of_saving_an_image_reads_alike(data):
    dataset = read_image(data, {"cell_m": 0.5})
    assert dataset.arrays["grey"].tolist() == GREY.tolist()
    assert dataset.bounds == [0, 0, 1.5, 1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"P5\n60000 60000\n255\n", "over the limit"),
        (b"P5\n30 30\n255\nshort", "damaged"),
        (b"P5\nnonsense", "damaged"),
        (encoded(Image.fromarray(GREY))[:45], "damaged"),
        (encoded(Image.fromarray(GREY), "GIF"), "PNG, JPEG or PGM"),
        (encoded(Image.fromarray(GREY * 0)), "no open floor"),
    ],
    ids=["huge", "short", "no header", "cut png", "gif", "black"],
)
def test_a_bad_image_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_image(data, {})


@pytest.mark.parametrize("seed", range(4))
def test_pixels_block_as_closed_squares_with_the_top_row_to_the_north(picture, seed):
    rng = np.random.default_rng(seed)
    dark = rng.random((12, 16)) < 0.2
    squares = [shapely.box(7 + c / 2, 5.5 - r / 2, 7.5 + c / 2, 6 - r / 2) for r, c in np.argwhere(dark)]
    centres = outside(squares, np.mgrid[7.25:15:0.5, 0.25:6:0.5].reshape(2, -1).T)
    sites = rng.choice(centres, 5)
    result = evaluate(picture(255 * ~dark, cell_m=0.5, origin=[7, 0]) | {"demand": {"grid_m": 0.5}}, sites)
    assert metrics(result)["total_weight"] == len(centres)
    assert [s["covered_weight"] for s in result["plan"]["sites"]] == sight(squares, sites, centres).sum(1).tolist()


@pytest.mark.parametrize(("grey", "coverage"), [(0, 1), (205, 0.5)])
def test_a_thick_wall_in_an_image_costs_once_and_unmapped_ground_is_opaque(picture, grey, coverage):
    floor = picture([[255] * 3 + [grey] * 4 + [255] * 3] * 3, cell_m=1)
    floor |= {"demand": {"grid_m": 1}, "radio": WIFI, "wall_loss_db": 20}
    assert metrics(evaluate(floor, [[1.5, 1.5]]))["coverage"] == coverage


def test_an_image_asks_for_its_scale_and_its_place_on_the_earth(picture):
    with pytest.raises(InputError, match="/obstacles/cell_m"):
        solve(picture(GREY))
    with pytest.raises(InputError, match="/obstacles/origin"):
        solve(picture(GREY, cell_m=1) | {"crs": "EPSG:4326"})
    placed = picture(GREY, cell_m=10, origin=[8, 50]) | {"crs": "EPSG:4326", "demand": {"grid_m": 2}}
    result = solve(placed, iterations=20)
    assert (metrics(result)["total_weight"], metrics(result)["coverage"]) == (75, 1)
    assert np.abs(places(result) - [8, 50]).max() < 0.0005


def test_a_polygon_around_all_others_is_the_outline_and_implies_area_and_demand():
    corner = shapely.Polygon([(0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20)])
    result = solve(scenario(feature(corner), feature(shapely.box(1, 1, 2, 2)), count=3), iterations=50)
    assert "read as the outline" in result["warnings"][0]
    assert metrics(result)["total_weight"] == (300 - 1) * 100
    assert shapely.contains_xy(corner, *places(result).T).all()


def test_a_ring_that_crosses_itself_is_repaired_with_a_warning():
    bow = feature(shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]))
    result = evaluate(scenario(bow, demand=points([[1, 5], [9, 5], [5, 9], [5, 1]]), count=1), [[5, 12]])
    assert (metrics(result)["total_weight"], metrics(result)["covered_weight"]) == (2, 1)
    assert any("repair" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        (scenario(wall((0, 0), (5, 5), material="brik"), count=1), "Feature 1: Unknown material .* 'brick'"),
        (scenario(wall((0, 0), (5, 5), loss_db=-3), count=1), "Feature 1: loss_db"),
        (scenario(wall((0, 0), (5, 5)), count=1), "/area"),
        (scenario(wall((8, 50), (8.001, 50), (8, 50.001)), count=1), "degrees"),
        (scenario(feature(shapely.box(0, 0, 9, 9)), count=1), "/demand: All demand is inside"),
        (rooms(count=1, candidates=points([[10, 5]])), "/candidates"),
        (rooms(count=1, radio=WIFI | {"threshold_dbm": 65}), "/radio/threshold_dbm"),
        (rooms(count=1, surrogate="s"), "/obstacles: Cannot go with"),
        ({"kind": "indoor", "count": 1}, "/obstacles"),
    ],
)
def test_a_faulty_scenario_is_refused_by_field(document, fault):
    with pytest.raises(InputError, match=fault):
        solve(document)


@pytest.mark.parametrize(
    "obstacles", [{"file": "willow-2010-02-18-0.10.pgm", "cell_m": 0.1}, {"file": "mall.geojson"}], ids=["map", "mall"]
)
def test_real_floors_reach_their_target_on_a_link_budget(data, obstacles):
    floor = obstacles | {"file": str(data / "floors" / obstacles["file"])}
    document = {"kind": "indoor", "obstacles": floor, "radio": WIFI, "wall_material": "brick", "target_coverage": 0.95}
    assert metrics(solve(document, iterations=10))["coverage"] >= 0.95
