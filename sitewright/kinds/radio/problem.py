"""A radio scenario, read and checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Floats, Json
from sitewright.errors import InputError, within
from sitewright.geo.terrain import Terrain
from sitewright.kinds.radio.antenna import read_antenna
from sitewright.kinds.radio.link_budget import LinkBudget, read_link_budget
from sitewright.kinds.radio.schema import AZIMUTH, HEIGHT, LEVEL, TILT
from sitewright.kinds.radio.stations import Receivers, Stations, evenly
from sitewright.model.common import read_scene
from sitewright.model.links import read_links
from sitewright.model.points import Points
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources
from sitewright.model.terrain import altitudes, read_terrain
from sitewright.propagation.patterns import Pattern

_RANGES = {"height_m": HEIGHT, "eirp_dbm": LEVEL, "azimuth_deg": AZIMUTH, "tilt_deg": TILT}


@dataclass(frozen=True)
class Radio:
    """`pattern` is None for an omni. `losses` is the model `table`, by `Stations.row`; its last row is empty."""

    scene: Scene
    budget: LinkBudget
    terrain: Terrain
    hilly: bool
    pattern: Pattern | None
    sectors: int
    receivers: Receivers
    candidates: Stations | None
    existing: Stations
    losses: csr_array | None


def build(fields: Json, sources: Sources) -> Radio:
    warnings: list[str] = []
    pattern, sectors = read_antenna(fields, sources, warnings)
    budget = read_link_budget(fields, pattern, warnings)
    scene = read_scene(fields, sources)
    terrain = read_terrain(fields.get("terrain"), scene.frame, sources, warnings)
    names = ["demand", "existing"] + ["candidates"] * (scene.candidates is not None)
    sets = {name: _usable(getattr(scene, name), name, fields, pattern, warnings) for name in names}
    heights = _heights(sets["demand"], terrain, budget.receiver_height_m, "/demand")
    range_m = budget.model.range_m(budget.eirp_dbm - budget.threshold_dbm, np.array([budget.height_m]), heights)
    receivers = Receivers(terrain, scene.demand.xy, heights, np.arange(len(heights)), range_m)
    candidates = _stations(sets["candidates"], 0, terrain, budget, sectors, "/candidates") if scene.candidates else None
    existing = _stations(sets["existing"], len(candidates or ()), terrain, budget, sectors, "/existing")
    losses = _losses(fields["links"], scene, sources, warnings) if "links" in fields else None
    warnings.extend(_aim_warnings(scene.existing) if pattern else ())
    scene = replace(scene, warnings=(*scene.warnings, *warnings))
    return Radio(scene, budget, terrain, "terrain" in fields, pattern, sectors, receivers, candidates, existing, losses)


def _usable(points: Points, name: str, fields: Json, pattern: Pattern | None, warnings: list[str]) -> Points:
    """The points with only the columns that count here. The others are named in a warning."""
    used = ["height_m"] + ["z"] * ("terrain" in fields) + ["eirp_dbm"] * (name != "demand")
    used += ["azimuth_deg", "tilt_deg"] * (name == "existing" and pattern is not None)
    warnings.extend(
        f"The column {role!r} of {name!r} has no effect here." for role in points.extras if role not in used
    )
    extras = {role: values for role, values in points.extras.items() if role in used}
    for role in extras.keys() & _RANGES.keys():
        _check_range(extras[role], role, f"/{name}")
    return replace(points, extras=extras)


def _check_range(values: Floats, role: str, pointer: str) -> None:
    low, high = _RANGES[role].min, _RANGES[role].max
    if (outside := (values < low) | (values > high)).any():
        row = outside.argmax()
        raise InputError(f"Point {row + 1} has {role} {values[row]:g}; it must be {low:g} to {high:g}.", pointer)


def _heights(points: Points, terrain: Terrain, height_m: float, pointer: str) -> Floats:
    """Above the ground."""
    ground = terrain.require(points.xy, pointer)
    if "z" not in points.extras:
        return points.extras.get("height_m", np.full(len(points), height_m))
    heights = altitudes(points, ground, height_m, pointer) - ground
    if (heights < 0).any():
        row = heights.argmin()
        raise InputError(f"Point {row + 1} has a z that is {-heights[row]:g} m below the terrain.", pointer)
    return heights.clip(HEIGHT.min, HEIGHT.max)


def _stations(points: Points, first: int, terrain: Terrain, budget: LinkBudget, sectors: int, pointer: str) -> Stations:
    heights, zeros = _heights(points, terrain, budget.height_m, pointer), np.zeros(len(points))
    eirp = points.extras.get("eirp_dbm", zeros + budget.eirp_dbm)
    aims = evenly(points.extras.get("azimuth_deg", zeros), points.extras.get("tilt_deg", zeros), sectors)
    return Stations(points.xy, terrain.places(points.xy), heights, eirp, first + np.arange(len(points)), aims)


def _aim_warnings(existing: Points) -> Iterator[str]:
    if len(existing) and "azimuth_deg" not in existing.extras:
        yield "The existing sites have no 'azimuth_deg', so the first sector of each is taken to face north."
    tilt = existing.extras.get("tilt_deg", np.zeros(1))
    if (tilt > 0).any() and not (tilt < 0).any():
        yield "The existing sites are tilted upwards: 'tilt_deg' is up positive, so a downtilt is negative."


def _losses(spec: Mapping[str, Any], scene: Scene, sources: Sources, warnings: list[str]) -> csr_array:
    with within("/links"):
        links = read_links(spec, "loss_db", scene, sources)
    first = len(scene.candidates or ())
    shape = first + len(scene.existing) + 1, len(scene.demand)
    losses = csr_array((links.value, (links.site, links.demand)), shape=shape)
    if losses.nnz < len(links.value):
        pairs, times = np.unique(np.column_stack([links.site, links.demand]), axis=0, return_counts=True)
        name = str(scene.demand.names()[pairs[times.argmax(), 1]])
        raise InputError(f"Demand {name!r} is listed twice for one site. Give one loss a pair.", "/links")
    if silent := np.sum(np.diff(losses.indptr)[first:-1] == 0):
        warnings.append(f"{silent} existing sites have no row in 'links' under their id, so they cover nothing.")
    return losses
