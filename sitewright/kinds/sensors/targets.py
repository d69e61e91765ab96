"""Masts and targets above the terrain, and what each mast can see. A view does not depend on the sensor's aim."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.compiled import kernel
from sitewright.geo.paths import bearing, ground_distance, sight_vector
from sitewright.geo.sight import visible
from sitewright.geo.terrain import Terrain, X, Z
from sitewright.kinds.sensors.detection import Sensor, View, joined
from sitewright.threads import in_threads

SPACE = slice(X, Z + 1)
# Ground distances are longer than lines in the air only below sea level, and then by under this factor.
_SUNKEN = 1.0001
_CELLS_A_SLICE = 50_000_000


@dataclass(frozen=True, eq=False)
class Targets:
    """`altitude` is above sea level. Chances under `least` for distance alone are left out of views."""

    terrain: Terrain
    sensor: Sensor
    xy: Floats
    altitude: Floats
    weight: Floats
    least: float = 1e-10

    def __len__(self) -> int:
        return len(self.xy)

    def view(self, place: Floats, altitude: float) -> View:
        """From a row of `Terrain.places`, at that height above sea level."""
        near = np.array(self._tree.query_ball_point(place[SPACE], self._reach, return_sorted=True), dtype=np.int32)
        ground = self.terrain.heights, self.terrain.top, self.terrain.curvature

        def look(rows: Ints) -> View:
            return _look(*ground, place, float(altitude), self._places, self.altitude, rows, self.sensor, self._reach)

        parts = 1 + len(near) * max(self.terrain.heights.shape) // _CELLS_A_SLICE
        return look(near) if parts == 1 else joined(in_threads(look, np.array_split(near, parts)))[0]

    def in_reach(self, places: Floats) -> float:
        """The mean number of sight lines that a view from these places takes."""
        return float(np.mean(self._tree.query_ball_point(places[:, SPACE], self._reach, return_length=True)))

    def any_in_range(self, places: Floats) -> Bools:
        return self._tree.query(places[:, SPACE], distance_upper_bound=self.sensor.reach_m(0.5))[0] < np.inf

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """About `size` rows and weights that stand for all. Heavier targets are likelier, and the heaviest sure."""
        rows = np.flatnonzero(self.weight > 0)
        if len(rows) <= size:
            return rows, self.weight[rows]
        odds = np.minimum(1, self.weight[rows] / self.weight.sum() * size)
        odds = np.minimum(1, odds * size / odds.sum())
        drawn = rng.random(len(rows)) < odds
        drawn[odds.argmax()] = True
        weight = self.weight[rows[drawn]] / odds[drawn]
        return rows[drawn], weight * (self.weight.sum() / weight.sum())

    def part(self, rows: Ints, weight: Floats, least: float) -> "Targets":
        return Targets(self.terrain, self.sensor, self.xy[rows], self.altitude[rows], weight, least)

    @cached_property
    def _reach(self) -> float:
        return self.sensor.reach_m(self.least) * _SUNKEN

    @cached_property
    def _places(self) -> Floats:
        return self.terrain.places(self.xy)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._places[:, SPACE], leafsize=64, balanced_tree=False)


@kernel
def _look(
    heights: Array,
    top: float,
    curvature: float,
    mast: Floats,
    altitude: float,
    places: Floats,
    altitudes: Floats,
    near: Ints,
    sensor: Sensor,
    reach: float,
) -> View:
    points, figures, seen = np.empty(len(near), np.int32), np.empty((3, len(near))), 0
    for point in near:
        target = places[point]
        across, up = sight_vector(ground_distance(mast, target, curvature), altitude, altitudes[point], curvature)
        distance = math.sqrt(across * across + up * up)
        if distance <= reach and visible(heights, top, mast, altitude, target, altitudes[point], curvature):
            points[seen] = point
            figures[0, seen] = 1 / (1 + math.exp(sensor.range_slope * (distance - sensor.range_m)))
            figures[1, seen] = bearing(mast, target)
            figures[2, seen] = math.degrees(math.atan2(up, across))
            seen += 1
    return View(points[:seen].copy(), figures[0][:seen].copy(), figures[1][:seen].copy(), figures[2][:seen].copy())
