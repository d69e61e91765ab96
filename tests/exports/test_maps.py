import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from sitewright.engine.local import open_scenario
from sitewright.exports import palette
from sitewright.exports.chosen import choose_plan
from sitewright.exports.drawing import draw
from sitewright.exports.writers import png, png_layers
from sitewright.kinds import NAMES, find_kind
from tests.exports.plans import content, scored, share_of, towers


@pytest.mark.parametrize("centre", [(8, 50), (180, -17), (0, 0), (40, 89)])
def test_a_circle_passes_through_the_points_at_its_radius(centre):
    frame = open_scenario(towers([[*centre, 1]], crs="EPSG:4326")).problem.scene.frame
    ring = frame.travel(np.array([centre], dtype=float), np.arange(0.0, 360, 45), np.full(8, 100.0))
    run = scored(towers(ring.tolist(), ("x", "y"), crs="EPSG:4326"), [list(centre)])
    drawing = draw(choose_plan(*run, None))
    assert np.hypot(*(drawing.demand - drawing.sites).T) == pytest.approx(np.full(8, drawing.ranges[0]), rel=0.01)
    assert drawing.projection.project(drawing.projection.unproject(drawing.demand)) == pytest.approx(drawing.demand)


def test_every_azimuth_gets_an_arrow():
    scenario, result = scored(towers([[0, 0, 1]]), [[0, 0], [5, 5], [9, 9], [1, 1]])
    one, many, sectors, _ = result["plan"]["sites"]
    one["azimuth_deg"], many["azimuth_deg"] = 0, [10, 20]
    sectors |= {"azimuth_deg": 30, "sectors": [{"azimuth_deg": 30}, {"azimuth_deg": 150}]}
    drawing = draw(choose_plan(scenario, result, None))
    assert drawing.arrow_sites.tolist() == [0, 1, 1, 2, 2]
    assert drawing.headings == pytest.approx([0, 10, 20, 30, 150])


def test_the_scale_bar_is_true_on_the_ground():
    """At 60 degrees north, a tenth of a degree of longitude is 5,580 m."""
    drawing = draw(choose_plan(*scored(towers([[10, 60, 1], [10.1, 60, 1]], crs="EPSG:4326"), []), None))
    axes = Figure().add_subplot()
    png._scale_bar(axes, drawing, drawing.bounds)
    (bar,) = axes.artists
    assert bar.txt_label.get_text() == "1 km"
    assert bar.size_bar.get_children()[0].get_width() == pytest.approx(np.ptp(drawing.demand[:, 0]) / 5.58, rel=0.003)


@pytest.mark.parametrize("most_dots", [10**6, 0])
def test_the_colours_follow_the_coverage(monkeypatch, most_dots):
    monkeypatch.setattr(png_layers, "_MOST_DOTS", most_dots)
    scenario = towers(np.random.default_rng(0).uniform(-50, 50, (9000, 2)).tolist(), ("x", "y"))
    all_in, all_out = (content(scored(scenario, sites), "png") for sites in ([[0, 0]], []))
    assert share_of(palette.COVERED, all_in) > 10 * share_of(palette.COVERED, all_out)
    assert share_of(palette.UNCOVERED, all_out) > 10 * share_of(palette.UNCOVERED, all_in)


@pytest.mark.filterwarnings("error")
def test_one_point_and_an_odd_name_draw_the_same_in_every_thread():
    run = scored(towers([[5, 5, 1]], name="$\\frac{ 東京\n" * 15), [[5, 5]])
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: content(run, "png", "uncovered"), range(2))
    assert first == second and Image.open(io.BytesIO(first)).width == 1400


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_draws_its_example(name):
    picture = content(scored(find_kind(name).example(), []), "png")
    assert share_of(palette.UNCOVERED, picture) > 0.001
