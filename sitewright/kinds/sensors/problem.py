"""Directional sensors, their masts and their targets on terrain, in metres."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sitewright.arrays import Floats, Json
from sitewright.errors import InputError
from sitewright.geo.sight import GRAZE_M
from sitewright.geo.terrain import Terrain, span
from sitewright.kinds.sensors.detection import Sensor
from sitewright.kinds.sensors.targets import Targets
from sitewright.model.common import read_scene
from sitewright.model.points import Points
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources
from sitewright.model.terrain import altitudes, on_terrain, read_terrain, z_warnings
from sitewright.search.hilltops import hilltops

ANGLES = ("azimuth_deg", "tilt_deg")

# As in the paper, whose sensor has a slope of 1 a kilometre at a range of 30.
_RANGE_SHARPNESS = 30
_LEAST_SPREAD_M = 1_000.0
_HEIGHTS = ("z", "height_m")
_COLUMNS = {"demand": _HEIGHTS, "candidates": _HEIGHTS, "existing": _HEIGHTS + ANGLES, "pinned": _HEIGHTS + ANGLES}


@dataclass(frozen=True)
class SensorProblem:
    """Masts are heights above the ground: one for each candidate, existing sensor and pinned one."""

    scene: Scene
    terrain: Terrain
    sensor: Sensor
    targets: Targets
    height_m: float
    candidate_masts: Floats
    existing_masts: Floats
    pinned_masts: Floats

    @cached_property
    def nearby_m(self) -> float:
        """How far from the demand to look for sites first: the range, unless that dwarfs the demand's own spread."""
        spread = np.linalg.norm(np.ptp(self.scene.frame.to_space(self.scene.demand.xy), axis=0))
        return min(self.sensor.range_m, max(float(spread), _LEAST_SPREAD_M))


def build(given: Json, sources: Sources) -> SensorProblem:
    scene, height, warnings = read_scene(given, sources, _COLUMNS), given["height_m"], list[str]()
    terrain = read_terrain(given.get("terrain"), scene.frame, sources, warnings)
    scene = on_terrain(scene, terrain, given, warnings)
    sensor = Sensor(**{"range_slope": _RANGE_SHARPNESS / given["sensor"]["range_m"]} | given["sensor"])
    targets = _targets(scene.demand, terrain, sensor, given.get("target_height_m"), warnings)
    existing = _masts(scene.existing, terrain, height, "/existing")
    pinned = _masts(scene.pinned, terrain, height, "/pinned")
    _check_angles(scene, warnings)
    for name in ("demand", "candidates", "existing", "pinned"):
        warnings += z_warnings(getattr(scene, name), name, "", given) if getattr(scene, name) else []
    masts = np.empty(0) if scene.candidates is None else _masts(scene.candidates, terrain, height, "/candidates")
    scene = replace(scene, warnings=(*scene.warnings, *warnings))
    problem = SensorProblem(scene, terrain, sensor, targets, height, masts, existing, pinned)
    if scene.candidates is None and not scene.region.everywhere and not _has_room(problem):
        raise InputError(
            "Leaves no place for a sensor on the terrain.", "/keep_out" if "keep_out" in given else "/area"
        )
    return problem


def _has_room(problem: SensorProblem) -> bool:
    margins = (problem.nearby_m, problem.sensor.range_m)
    return any(len(hilltops(problem.scene, problem.terrain, 50, margin)) for margin in margins)


def _targets(demand: Points, terrain: Terrain, sensor: Sensor, height_m: float | None, warnings: list[str]) -> Targets:
    ground = terrain.require(demand.xy, "/demand")
    altitude = np.array(altitudes(demand, ground, height_m or 0.0, "/demand"), dtype=float)
    if height_m is not None and demand.extras.keys() & {"z", "height_m"}:
        warnings.append("The demand has heights of its own, which are used in place of 'target_height_m'.")
    if (buried := altitude < ground - GRAZE_M).any():
        warnings.append(
            f"{buried.sum():,} demand points ({span(demand.xy[buried])}) lie up to {np.max(ground - altitude):.4g} m "
            "underground, where no sensor sees them. 'z' is above sea level, and 'height_m' above the ground."
        )
    return Targets(terrain, sensor, demand.xy, altitude, demand.weight)


def _masts(points: Points, terrain: Terrain, height_m: float, pointer: str) -> Floats:
    ground = terrain.require(points.xy, pointer)
    masts = (altitudes(points, ground, height_m, pointer) - ground).round(9)
    if (masts < -GRAZE_M).any():
        row = int(masts.argmin())
        raise InputError(f"Point {row + 1} has a z that is {-masts[row]:.4g} m under the ground.", pointer)
    return np.maximum(masts, 0)


def _check_angles(scene: Scene, warnings: list[str]) -> None:
    for name in ("existing", "pinned"):
        if ((tilts := np.abs(getattr(scene, name).setting("tilt_deg", 0))) > 90).any():
            raise InputError(f"Point {tilts.argmax() + 1} has a tilt_deg that is not from -90 to 90.", f"/{name}")
    for name in ANGLES:
        if np.isnan(scene.existing.setting(name)).any():
            warnings.append(f"The existing sensors have no {name!r}, so it is taken as 0.")
