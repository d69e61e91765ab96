"""The kernels against pyproj's geodesics and dense sampling."""

import numpy as np
import pytest

from sitewright.geo.frame import Frame
from sitewright.geo.paths import bearing, elevation, ground_distance, profile
from sitewright.geo.sight import visible
from sitewright.geo.terrain import GROUND, Terrain
from tests.geo.grounds import geotiff, hills, inline, terrain_of

# The raster's CRS and transform, and the scenario's CRS.
GROUNDS = {
    "degrees": ("EPSG:4326", (0.02, 0, 10, 0, -0.01, 65), "EPSG:4326"),
    "mercator over degrees": ("EPSG:4326", (0.01, 0, -72, 0, -0.01, 45), "EPSG:3857"),
    "degrees over rotated UTM": ("EPSG:32612", (80, 60, 600_000, 60, -80, 4_000_000), "EPSG:4326"),
    "flat": (None, (30, 0, 1000, 0, -30, 5000), None),
}


def seeded(name, pairs):
    own, transform, crs = GROUNDS[name]
    terrain, rng = terrain_of(geotiff(hills(3, relief=60), transform, own), crs), np.random.default_rng(4)
    cells = np.column_stack([rng.uniform([1, 1], [49, 39], (2 * pairs, 2)), np.ones(2 * pairs)])
    xy = cells @ np.reshape(transform, (2, 3)).T
    xy = terrain.frame.from_crs(xy, own) if crs else xy
    return terrain, zip(xy.reshape(pairs, 2, 2), terrain.places(xy).reshape(pairs, 2, -1), strict=True)


def sampled(terrain, ends, samples):
    course, metres = terrain.frame.course(ends[:1], ends[1:])
    steps = np.linspace(0, metres[0], samples)
    return steps, terrain.ground(terrain.frame.travel(ends[:1], np.full(samples, course[0]), steps))


@pytest.mark.parametrize("name", GROUNDS)
def test_paths_follow_the_geodesic(name):
    terrain, pairs = seeded(name, 20)
    for ends, (a, b) in pairs:
        (course,), (metres,) = terrain.frame.course(ends[:1], ends[1:])
        assert ground_distance(a, b, terrain.curvature) == pytest.approx(metres, abs=0.02)
        assert bearing(a, b) == pytest.approx(course, abs=1e-4)
        heights = np.empty(150, np.float32)
        profile(terrain.heights, a, b, heights)
        assert heights == pytest.approx(sampled(terrain, ends, 150)[1], abs=0.1)


@pytest.mark.parametrize("name", GROUNDS)
def test_sight_agrees_with_dense_sampling_to_the_mast_height(name):
    """The far mast that just clears the sampled ground is visible when a little taller, and hidden when shorter."""
    terrain, pairs = seeded(name, 60)
    hidden = 0
    for ends, (a, b) in pairs:
        steps, ground = sampled(terrain, ends, 4000)
        eye, share = a[GROUND] + 30, steps[1:] / steps[-1]
        bulged = ground[1:] + steps[1:] * (steps[-1] - steps[1:]) * terrain.curvature / 2
        needed = eye + (bulged - eye) / share
        least, slack = needed.max(), 0.3 / share[needed.argmax()]
        assert visible(terrain.heights, terrain.top, a, eye, b, least + slack, terrain.curvature)
        assert not visible(terrain.heights, terrain.top, a, eye, b, least - slack, terrain.curvature)
        hidden += least > b[GROUND] + 1
    assert hidden > 20


def test_a_crest_inside_one_cell_blocks_the_line():
    terrain = inline([[0, 40], [40, 0]])
    a, b = terrain.places(np.array([[0.0, 0], [100, 100]]))
    assert [visible(terrain.heights, 40.0, a, h, b, h, 0.0) for h in (19.99, 20.01)] == [False, True]


def test_lines_along_the_edge_and_on_the_ground_are_clear():
    terrain = inline([[0, 10, 20], [0, 10, 20]])
    corners = terrain.places(np.array([[0.0, 0], [200, 0], [200, 100], [0, 100]]))
    assert all(visible(terrain.heights, 20.0, a, a[GROUND], b, b[GROUND], 0.0) for a in corners for b in corners)


def test_the_horizon_of_a_smooth_earth():
    terrain = Terrain.level(Frame("EPSG:4326"))
    horizon, origin = np.sqrt(2 * 100 / terrain.curvature), np.array([[8.0, 45]])
    xy = terrain.frame.travel(origin, np.full(3, 70.0), np.array([0, 0.99, 1.01]) * horizon)
    eye, near, far = terrain.places(xy)
    assert [visible(terrain.heights, 0.0, eye, 100.0, b, 0.0, terrain.curvature) for b in (near, far)] == [True, False]
    assert elevation(horizon, 100.0, 0.0, terrain.curvature) == pytest.approx(-np.degrees(200 / horizon), rel=1e-4)
