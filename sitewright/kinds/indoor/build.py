"""From validated fields to a problem, with the area and demand that a floor plan implies."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from sitewright.arrays import Floats, Json
from sitewright.errors import InputError, within
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.geo.region import outline
from sitewright.kinds.indoor.floor import Floor
from sitewright.kinds.indoor.floor.drawing import BLANK, Drawing, read_drawing
from sitewright.kinds.indoor.floor.materials import material_db
from sitewright.kinds.indoor.floor.occupancy import read_occupancy
from sitewright.kinds.indoor.problem import Indoor, Radio
from sitewright.kinds.indoor.schema import radio_fields
from sitewright.model.areas import read_area
from sitewright.model.common import is_grid, read_frame, read_scene
from sitewright.model.network import RULE_COLUMNS, with_rules
from sitewright.model.points import Points
from sitewright.model.scene import Scene
from sitewright.model.sources import ReferenceSchema, Sources, is_reference
from sitewright.schema import load

_GRID_POINTS = 10_000
_SETTINGS = ("eirp_dbm", "channel")


def build(fields: Json, sources: Sources) -> Indoor:
    warnings: list[str] = []
    frame, given = _frame(fields, sources), radio_fields(fields)
    channels, radio = (given.pop("channels", None), Radio(**given)) if given else (None, None)
    with within("/obstacles"):
        drawing = _drawing(fields, radio, frame, sources, warnings)
    if "walls" in fields:
        with within("/walls"):
            drawing += _drawing(fields | {"obstacles": fields["walls"]}, radio, frame, sources, warnings)
    if radio is None and np.isfinite(drawing.loss_db).any():
        warnings.append("Without 'radio', covered means in line of sight, so walls with a loss block it too.")
        drawing = replace(drawing, loss_db=np.full(len(drawing.shapes), np.inf))
    if (
        radio
        and not fields.keys() & {"wall_material", "wall_loss_db"}
        and len(drawing.shapes)
        and np.isinf(drawing.loss_db).all()
    ):
        warnings.append("No wall has a material, so all are opaque and no signal passes them. Set 'wall_material'.")
    if radio and (channels or 1) > 1 and not radio.interferes:
        warnings.append("Without 'min_sinr_db', channels do not bear on coverage, so they are not planned.")
    problem = on_floor(fields, drawing, frame, sources, warnings, _SETTINGS if radio else ())
    for name in ("existing", "pinned"):
        with within(f"/{name}"):
            _check_settings(getattr(problem.scene, name))
    scene = with_rules(problem.scene, fields, sources)
    return replace(problem, scene=scene, radius_m=fields.get("radius_m", math.inf), radio=radio, channels=channels)


def on_floor(
    fields: Json,
    drawing: Drawing,
    frame: Frame,
    sources: Sources,
    warnings: list[str],
    settings: tuple[str, ...] | None = None,
) -> Indoor:
    """`settings` are the columns that existing and pinned sites may have, or None if no column counts at all."""
    area = _area(fields, drawing, frame, sources)
    if "demand" not in fields:
        fields = fields | {"demand": {"grid_m": _grid_step(area, frame)}}
    uses = {name: {*own, *(settings or ()) * (name in ("existing", "pinned"))} for name, own in RULE_COLUMNS.items()}
    scene = read_scene(fields, sources, {} if settings is None else uses, frame, area)
    plane, extent, gridded = scene.plane, scene.extent(), is_grid(fields["demand"])
    floor = Floor(plane.project_shapes(drawing.shapes), drawing.loss_db, drawing.solid)
    scene = _off_solids(scene, floor, warnings, gridded)
    box = extent if area is not None else _surroundings(extent, floor, scene)
    diagonal, grid_m = float(np.hypot(*(extent[1] - extent[0]))), fields["demand"]["grid_m"] if gridded else None
    return Indoor(scene, plane, plane.project(scene.demand.xy), floor, box, diagonal, fields["beta"], grid_m)


def _check_settings(points: Points) -> None:
    channel = points.setting("channel", 1)
    if (bad := (np.abs(points.setting("eirp_dbm", 0)) > 300) | (channel < 1) | (channel % 1 > 0)).any():
        raise InputError(f"Point {bad.argmax() + 1} needs an eirp_dbm from -300 to 300, and a whole channel from 1.")


def _frame(fields: Json, sources: Sources) -> Frame:
    """A floor plan in degrees brings its CRS, unless the scenario or its demand's dataset has the say."""
    spec = fields.get("obstacles", {})
    if "crs" in fields or is_reference(fields.get("demand")) or not is_reference(spec):
        return read_frame(fields, sources)
    with within("/obstacles"):
        reference = load(ReferenceSchema(unknown="include"), spec)
        dataset = sources.dataset(reference)
        x0, y0, x1, y1 = dataset.bounds or (0, 0, 0, 0)
        in_metres = dataset.crs_assumed and max(x1 - x0, y1 - y0) > 2
        return Frame(reference.get("crs") or (None if in_metres else dataset.crs))


def _drawing(fields: Json, radio: Radio | None, frame: Frame, sources: Sources, warnings: list[str]) -> Drawing:
    spec = fields.get("obstacles")
    if spec is None or spec.get("features") == []:
        return BLANK
    mhz = radio.frequency_mhz if radio and radio.walls_by_frequency else None
    default_db = fields.get("wall_loss_db", material_db(fields.get("wall_material", "opaque"), mhz))
    if is_reference(spec):
        dataset = sources.dataset(load(ReferenceSchema(unknown="include"), spec))
        if dataset.type == "image":
            return read_occupancy(spec, dataset, default_db, frame, [] if "area" in fields else warnings)
    drawing = read_drawing(spec, default_db, mhz, frame, sources, warnings)
    if frame.flat and _looks_like_degrees(shapely.get_coordinates(drawing.shapes)):
        raise InputError("The floor plan looks like degrees. Set the scenario's 'crs' to EPSG:4326.")
    return drawing


def _looks_like_degrees(xy: Floats) -> bool:
    return bool(len(xy) and np.ptp(xy, axis=0).max() < 0.05 and (np.abs(xy) <= [180, 90]).all())


def _area(fields: Mapping[str, Any], drawing: Drawing, frame: Frame, sources: Sources) -> shapely.Geometry | None:
    """The scenario's, else the outline, else for a grid of demand the hull of the obstacles."""
    if "area" in fields:
        with within("/area"):
            return read_area(fields["area"], frame, sources, [])
    if drawing.outline is not None or ("demand" in fields and not is_grid(fields["demand"])):
        return drawing.outline
    hull = shapely.convex_hull(shapely.geometrycollections(drawing.shapes))
    if hull is None or not hull.area:
        raise InputError("Give an 'area' to cover, or points of 'demand'; the obstacles enclose nothing.", "/area")
    return hull


def _grid_step(area: shapely.Geometry, frame: Frame) -> float:
    """The coarsest round step that gives the area at least _GRID_POINTS points."""
    edge = outline(area)
    flat = Plane.around(frame, shapely.get_coordinates(edge)).project_shapes(edge)
    step = math.sqrt(max(flat.area, flat.envelope.area / 20) / _GRID_POINTS)
    decade = 10.0 ** math.floor(math.log10(step))
    return decade * max(factor for factor in (1, 2, 2.5, 5) if factor == 1 or factor * decade <= step)


def _off_solids(scene: Scene, floor: Floor, warnings: list[str], gridded: bool) -> Scene:
    dropped = floor.in_solid(scene.plane.project(scene.demand.xy))
    if not scene.demand.weight[~dropped].any():
        raise InputError("All demand is inside opaque obstacles. Draw rooms as lines, or give them a loss.", "/demand")
    if dropped.any() and not gridded:
        warnings.append(f"{dropped.sum()} of {len(dropped)} demand points are inside opaque obstacles and are dropped.")
    if (walled := floor.in_solid(scene.plane.project(scene.pinned.xy))).any():
        raise InputError(f"Point {walled.argmax() + 1} is in or on an opaque obstacle.", "/pinned")
    candidates = scene.candidates
    if candidates is not None and (walled := floor.in_solid(scene.plane.project(candidates.xy))).any():
        if walled.all():
            raise InputError("Every candidate is in or on an opaque obstacle.", "/candidates")
        warnings.append(f"{walled.sum()} candidates are in or on opaque obstacles; move them off the wall to use them.")
        candidates = candidates[~walled]
        scene = replace(scene, pinned_rows=(np.cumsum(~walled) - 1)[scene.pinned_rows])
    demand = scene.demand[~dropped] if dropped.any() else scene.demand
    return replace(scene, demand=demand, candidates=candidates, warnings=(*warnings, *scene.warnings))


def _surroundings(extent: Floats, floor: Floor, scene: Scene) -> Floats:
    """With no area, a site may also stand a little way around the demand, the walls and what is kept out."""
    barred = [] if scene.region.keep_out is None else [scene.plane.project_shapes(scene.region.keep_out)]
    xy = np.vstack([extent, floor.walls.ends.reshape(-1, 2), shapely.get_coordinates(barred)])
    margin = 0.1 * np.ptp(xy, axis=0).max() + 1.0
    return np.array([xy.min(axis=0) - margin, xy.max(axis=0) + margin])
