"""The fields that all kinds share, and the scene that they describe."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import shapely
from marshmallow import ValidationError, validate, validates_schema

from sitewright.errors import InputError, within
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.geo.region import Region, outline
from sitewright.limits import check_limit
from sitewright.model.areas import read_area
from sitewright.model.pins import with_pins
from sitewright.model.point_sets import PointReader
from sitewright.model.points import Points, points_at
from sitewright.model.scene import Goal, Scene
from sitewright.model.sources import ReferenceSchema, Sources, is_reference
from sitewright.schema import NOT_NEGATIVE, POSITIVE, SHARE, Number, Object, Schema, Text, Whole, load

GOALS = ("count", "target_coverage", "budget")


def about(description: str, *, primary: bool = False, title: str = "", **more: Any) -> dict[str, Any]:
    """Field metadata. The web page puts the `primary` fields on its form; `accepts` lists dataset types."""
    marks = {"title": title, "x-primary": primary} | {f"x-{key}": value for key, value in more.items()}
    return {"description": description} | {key: value for key, value in marks.items() if value}


class ScenarioSchema(Schema):
    needs_goal = True

    kind = Text(required=True)
    name = Text(validate=validate.Length(max=200))
    crs = Text(
        validate=validate.Length(max=10_000),
        metadata=about("Coordinate system, such as EPSG:4326; 'none' is flat metres."),
    )
    demand = Object(
        required=True, metadata=about("Who or what to cover.", primary=True, accepts=["points", "raster", "shapes"])
    )
    candidates = Object(metadata=about("The only sites allowed.", accepts=["points"]))
    existing = Object(metadata=about("Sites already built.", accepts=["points"]))
    pinned = Object(metadata=about("New sites that every plan must have.", accepts=["points"]))
    area = Object(metadata=about("Where new sites must stand.", accepts=["shapes"]))
    keep_out = Object(metadata=about("Where new sites must not stand.", accepts=["shapes"]))
    count = Whole(validate=NOT_NEGATIVE, metadata=about("The most new sites.", goal=True))
    target_coverage = Number(validate=SHARE, metadata=about("The share to cover, from 0 to 1.", goal=True))
    budget = Number(validate=NOT_NEGATIVE, metadata=about("The most that new sites may cost.", goal=True))

    @validates_schema
    def _one_goal(self, data: Mapping[str, Any], **_: Any) -> None:
        given = [name for name in GOALS if name in data]
        if len(given) > 1:
            raise ValidationError(f"Give one goal, not both {given[0]!r} and {given[1]!r}.", given[1])
        if not given and self.needs_goal:
            raise ValidationError("Give a goal: 'count', 'target_coverage' or 'budget'.", "count")


class _GridSchema(Schema):
    grid_m = Number(required=True, validate=POSITIVE)


def read_frame(fields: Mapping[str, Any], sources: Sources) -> Frame:
    """The scenario's CRS, else the demand dataset's, else a flat plane."""
    demand = fields.get("demand")
    if "crs" in fields or not is_reference(demand):
        with within("/crs"):
            return Frame(fields.get("crs"))
    with within("/demand"):
        reference = load(ReferenceSchema(unknown="include"), demand)
        return Frame(reference.get("crs") or sources.dataset(reference).crs)


def read_scene(
    fields: Mapping[str, Any],
    sources: Sources,
    uses: Mapping[str, Collection[str]],
    frame: Frame | None = None,
    area: shapely.Geometry | None = None,
) -> Scene:
    """`uses` has the settings that the kind takes from the columns of each point set.

    A kind that has read the frame already passes it, and may pass an `area` for a scenario that has none.
    """
    frame = frame or read_frame(fields, sources)
    warnings: list[str] = []
    shapes, points = {"area": area}, {}
    for name in ("area", "keep_out"):
        if name in fields:
            with within(f"/{name}"):
                shapes[name] = read_area(fields[name], frame, sources, warnings)
    region = Region(shapes["area"], shapes.get("keep_out"), wraps=frame.geographic)
    for name in ("demand", "candidates", "existing", "pinned"):
        if name in fields:
            spec, reader = fields[name], PointReader(name, uses.get(name, ()), frame, sources, warnings)
            with within(f"/{name}"):
                points[name] = (
                    grid_over(region, load(_GridSchema, spec)["grid_m"], frame) if is_grid(spec) else reader.read(spec)
                )
    _check_demand(points["demand"], frame, warnings)
    candidates, barred = _allowed(points.get("candidates"), region, warnings)
    existing = points.get("existing", points_at(np.empty((0, 2))))
    check_limit("count", len(existing) / 10, "/existing")
    goal = _goal(fields, candidates)
    scene = Scene(frame, points["demand"], candidates, existing, region, goal, barred, tuple(dict.fromkeys(warnings)))
    with within("/pinned"):
        return with_pins(scene, points["pinned"]) if len(points.get("pinned", ())) else scene


def is_grid(spec: Mapping[str, Any]) -> bool:
    return "grid_m" in spec and not is_reference(spec)


def _goal(fields: Mapping[str, Any], candidates: Points | None) -> Goal:
    check_limit("count", fields.get("count", 0), "/count")
    if candidates is None:
        check_limit("count", fields.get("budget", 0), "/budget")
    return Goal(**{name: fields[name] for name in GOALS if name in fields})


def grid_over(region: Region, step: float, frame: Frame) -> Points:
    if region.area is None:
        raise InputError("A grid needs an 'area' to fill.", "/grid_m")
    edge = shapely.get_coordinates(outline(region.area))
    plane = Plane.around(frame, edge)
    corners = plane.project(edge)
    low, high = corners.min(axis=0), corners.max(axis=0)
    with np.errstate(over="ignore"):
        cells = np.ceil((high - low) / step)
        check_limit("grid_cells", cells.prod(), "/grid_m")
    east, north = np.meshgrid(*(low[axis] + (np.arange(cells[axis]) + 0.5) * step for axis in (0, 1)))
    centres = plane.unproject(np.column_stack([east.ravel(), north.ravel()]))
    inside = region.encloses(centres)
    if not inside.any():
        raise InputError("No cell centre falls inside the area. Use a smaller step.", "/grid_m")
    return points_at(centres[inside])


def _check_demand(demand: Points, frame: Frame, warnings: list[str]) -> None:
    if not demand.weight.sum() > 0:
        raise InputError("Has no point with a weight above 0, so there is nothing to cover.", "/demand")
    spread = np.ptp(demand.xy, axis=0).max()
    if (
        frame.flat
        and not frame.declared_flat
        and 0 < spread < 2
        and (np.abs(demand.xy) <= 180).all()
        and np.abs(demand.xy).max() > 5 * spread
    ):
        warnings.append("The demand looks like degrees but is read as metres. For degrees, set 'crs' to EPSG:4326.")


def _allowed(candidates: Points | None, region: Region, warnings: list[str]) -> tuple[Points | None, np.ndarray]:
    nothing = np.array([], dtype=str)
    if candidates is None:
        return None, nothing
    check_limit("candidates", len(candidates), "/candidates")
    allowed = region.allows(candidates.xy)
    if not allowed.any():
        raise InputError("Has no point that 'area' and 'keep_out' allow.", "/candidates")
    if allowed.all():
        return candidates, nothing
    warnings.append(f"{np.sum(~allowed)} of {len(allowed)} candidates are outside 'area' or in 'keep_out'.")
    return candidates[allowed], candidates.names()[~allowed]
