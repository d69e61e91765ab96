"""The problem as a search sees it: the places where a mast may stand, and the demand that is still open."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np

from sitewright.arrays import Floats
from sitewright.clock import now
from sitewright.geo.terrain import GROUND
from sitewright.kinds.sensors.detection import View, chances, wrapped
from sitewright.kinds.sensors.evaluate import missed_by_existing
from sitewright.kinds.sensors.problem import ANGLES, SensorProblem
from sitewright.kinds.sensors.spots import Spots
from sitewright.kinds.sensors.targets import SPACE, Targets
from sitewright.model.plan import Sites
from sitewright.search.context import Search
from sitewright.search.hilltops import allowed_ground
from sitewright.search.phases import leaving_time
from sitewright.search.stop import Stop

LEAST_CHANCE = 1e-5
# Of a larger demand, a search takes a sample: so many for each sensor, within these limits.
_TARGETS_A_SENSOR, _SAMPLE_SIZES = 3_000, (30_000, 300_000)
_MOST_KEPT_SIGHTINGS = 10_000_000
_NEGLIGIBLE_LINES, _TIMED_VIEWS = 100_000, 3


class Pose(NamedTuple):
    """An aimed sensor. `spot` is its row among the spots, or -1 if it stands elsewhere.

    A `pinned` one stays where it is. `turns` says whether its azimuth and its tilt may change.
    """

    spot: int
    xy: Floats
    space: Floats
    view: View
    azimuth: float
    tilt: float
    pinned: bool = False
    turns: tuple[bool, bool] = (True, True)


@dataclass
class SearchData:
    """The targets' weights are less what existing sensors detect, which is `already`."""

    problem: SensorProblem
    spots: Spots
    targets: Targets
    already: float

    def __post_init__(self) -> None:
        self._views: dict[int, View] = {}
        self._sightings = 0

    @classmethod
    def of(cls, problem: SensorProblem, count: int, generated: int, rng: np.random.Generator) -> Self:
        """A large demand is sampled, unless a target must be met to the last point."""
        exact = problem.scene.goal.target_coverage is not None
        size = len(problem.targets) if exact else int(np.clip(count * _TARGETS_A_SENSOR, *_SAMPLE_SIZES))
        rows, weight = problem.targets.sample(size, rng)
        missed = missed_by_existing(problem, problem.targets.part(rows, weight, LEAST_CHANCE))
        targets = problem.targets.part(rows, weight * missed, LEAST_CHANCE)
        return cls(problem, Spots(problem, generated, rng), targets, float(weight @ (1 - missed)))

    def view(self, spot: int) -> View:
        if spot not in self._views:
            if self._sightings > _MOST_KEPT_SIGHTINGS:
                self._views, self._sightings = {}, 0
            self._views[spot] = self.targets.view(self.spots.places[spot], self.spots.altitude[spot])
            self._sightings += len(self._views[spot].points)
        return self._views[spot]

    def pose(self, spot: int, azimuth: float, tilt: float) -> Pose:
        xy, space = self.spots.points.xy[spot], self.spots.places[spot, SPACE]
        return Pose(int(spot), xy, space, self.view(int(spot)), float(azimuth), float(tilt))

    def pose_at(self, xy: Floats, azimuth: float, tilt: float) -> Pose | None:
        """Off the spots, or None where no mast may stand."""
        problem = self.problem
        if allowed_ground(problem.scene, problem.terrain, xy[None])[0] == -np.inf:
            return None
        place = problem.terrain.places(xy[None])[0]
        view = self.targets.view(place, place[GROUND] + problem.height_m)
        return Pose(-1, xy, place[SPACE], view, float(azimuth), float(tilt))

    def pins(self) -> list[Pose]:
        """An angle that is left open starts towards the most demand."""
        problem, scene, found = self.problem, self.problem.scene, []
        stated = np.column_stack([scene.pinned.setting(name) for name in ANGLES])
        for row, place in enumerate(problem.terrain.places(scene.pinned.xy) if len(scene.pinned) else ()):
            view, turns = self.targets.view(place, place[GROUND] + problem.pinned_masts[row]), np.isnan(stated[row])
            tries = [np.where(turns, [azimuth, 0.0], stated[row]) for azimuth in range(0, 360, 15)]
            aim = max(tries, key=lambda aim: self.targets.weight[view.points] @ chances(view, problem.sensor, *aim))
            spot = -1 if scene.candidates is None else int(scene.pinned_rows[row])
            found.append(Pose(spot, scene.pinned.xy[row], place[SPACE], view, aim[0], aim[1], True, tuple(turns)))
        return found

    def poses(self, sites: Sites, stop: Stop) -> list[Pose]:
        """Those of a warm start that stand where they may, one to a candidate, and are not pinned."""
        sites = sites[sites.pins(self.problem.scene) < 0]
        unaimed = np.zeros(len(sites))
        aims = np.nan_to_num(np.column_stack([sites.settings.get(name, unaimed) for name in ANGLES]))
        rows = takewhile(lambda _: not stop(), range(len(sites)))
        if sites.candidate is None:
            return [pose for row in rows if (pose := self.pose_at(sites.xy[row], *aims[row]))]
        spots = sites.candidate
        return list({spots[row]: self.pose(spots[row], *aims[row]) for row in rows if spots[row] >= 0}.values())

    def sites(self, poses: Sequence[Pose]) -> Sites:
        poses = sorted(poses, key=lambda pose: pose.spot)
        azimuth, tilt = np.array([pose.azimuth for pose in poses]), np.array([pose.tilt for pose in poses])
        candidate = None if self.problem.scene.candidates is None else np.array([p.spot for p in poses], dtype=np.int64)
        xy = np.array([pose.xy for pose in poses]).reshape(-1, 2)
        return Sites(xy, candidate, {"azimuth_deg": wrapped(azimuth), "tilt_deg": tilt})


def leaving_time_to_score(data: SearchData, count: int, search: Search) -> AbstractContextManager[Search]:
    """Exact scoring takes a sight line to every target near each sensor, so a few such views are timed."""
    targets, sensors = data.problem.targets, count + len(data.problem.scene.existing)
    if not search.stop.timed or len(targets) * sensors < _NEGLIGIBLE_LINES or not len(data.spots):
        return nullcontext(search)
    spots = search.rng.integers(len(data.spots), size=_TIMED_VIEWS)
    targets.in_reach(data.spots.places[spots])
    began = now()
    for spot in spots:
        targets.view(data.spots.places[spot], data.spots.altitude[spot])
    # Chosen sites see more than random ones, and clear lines take longest.
    return leaving_time(search, 2 * (now() - began) / _TIMED_VIEWS * sensors)
