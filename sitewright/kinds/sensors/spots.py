"""The places where a mast may stand: the scenario's candidates, or else hilltops and lookouts near the demand."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats
from sitewright.geo.terrain import GROUND
from sitewright.kinds.sensors.problem import SensorProblem
from sitewright.kinds.sensors.targets import SPACE
from sitewright.model.points import Points, points_at
from sitewright.search.hilltops import allowed_ground, hilltops

_TRIES = 12


class Spots:
    """Without candidates, up to `most` are generated."""

    def __init__(self, problem: SensorProblem, most: int, rng: np.random.Generator) -> None:
        given = problem.scene.candidates
        self.points: Points = given or points_at(_generated(problem, most, rng))
        self.places = problem.terrain.places(self.points.xy)
        self.altitude = self.places[:, GROUND] + (problem.candidate_masts if given else problem.height_m)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.places[:, SPACE], balanced_tree=False)


def _generated(problem: SensorProblem, most: int, rng: np.random.Generator) -> Floats:
    near = _lookouts(problem, most // 2, rng)
    return np.vstack([near, hilltops(problem.scene, problem.terrain, most - len(near), problem.nearby_m / 2)])


def _lookouts(problem: SensorProblem, most: int, rng: np.random.Generator) -> Floats:
    """For targets drawn by weight, the highest of a few places in range. Evenly spread hilltops may all be too far."""
    scene = problem.scene
    targets = rng.choice(scene.demand.xy, most, p=scene.demand.weight / scene.total_weight).repeat(_TRIES, axis=0)
    away = rng.choice([problem.nearby_m, problem.sensor.range_m], len(targets)) * rng.uniform(0.1, 0.9, len(targets))
    tries = scene.frame.travel(targets, rng.uniform(0, 360, len(targets)), away)
    ground = allowed_ground(scene, problem.terrain, tries).reshape(most, _TRIES)
    highest = tries.reshape(most, _TRIES, 2)[np.arange(most), ground.argmax(axis=1)]
    return highest[ground.max(axis=1) > -np.inf]
