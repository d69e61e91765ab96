"""A scenario's `terrain`: a raster, several tiles, or heights written inline."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.files.rasters.raster import absurd, faults
from sitewright.files.units import UNITS_M
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.geo.terrain import Terrain, span
from sitewright.limits import check_limit
from sitewright.model.common import about
from sitewright.model.ids import some_of
from sitewright.model.points import Points
from sitewright.model.rasters import Raster, RasterSchema, is_raster, locator, mosaic, read_tiles
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources, into_frame
from sitewright.schema import LARGEST, Choice, Flag, Number, Schema, load

_NUMBERS: Any = (int, float, np.number)


class _TerrainSchema(RasterSchema):
    height_unit = Choice(UNITS_M)
    fill_holes = Flag(load_default=False)


class _InlineSchema(Schema):
    origin = fields.List(Number(), required=True, validate=validate.Length(equal=2))
    cell_m = Number(validate=validate.Range(min=1e-3))
    cell_deg = Number(validate=validate.Range(min=1e-8, max=10))
    heights = fields.Raw(required=True)
    fill_holes = Flag(load_default=False)

    @validates_schema
    def _one_cell(self, data: Mapping[str, Any], **_: Any) -> None:
        if ("cell_m" in data) == ("cell_deg" in data):
            raise ValidationError("Give either 'cell_m' or 'cell_deg'.", "cell_m")


def read_terrain(spec: Mapping[str, Any] | None, frame: Frame, sources: Sources, warnings: list[str]) -> Terrain:
    """With no `spec`, level ground."""
    if spec is None:
        return Terrain.level(frame)
    with within("/terrain"):
        return _raster(spec, frame, sources, warnings) if is_raster(spec) else _inline(spec, frame, warnings)


def altitudes(points: Points, ground: Floats, height_m: float, pointer: str) -> Floats:
    """Metres above sea level: the points' own `z`, or the ground plus their own `height_m` or the one given."""
    above = points.setting("height_m", height_m)
    if (above < 0).any():
        raise InputError(f"Point {above.argmin() + 1} has height_m {above.min():g}, which is underground.", pointer)
    return points.setting("z", ground + above)


def z_warnings(points: Points, name: str, field: str, given: Mapping[str, Any]) -> list[str]:
    """Where a `z`, which may be just a third coordinate, overrules a height that was given too."""
    if not np.isfinite(points.setting("z")).any():
        return []
    rivals = ["its 'height_m'"] * ("height_m" in points.extras) + [f"the scenario's {field!r}"] * (field in given)
    advice = "To leave it out, set 'z' to 'none' beside the data, or drop the third coordinate."
    return [f"The 'z' of {name!r}, above sea level, is used in place of {rival}. {advice}" for rival in rivals[:1]]


def _raster(spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> Terrain:
    given, tiles = read_tiles(_TerrainSchema, spec, "terrain", frame, sources, warnings)
    raster = mosaic([_in_metres(*tile, given.get("height_unit")) for tile in tiles], smooth=True)
    if min(raster.values.shape) < 2:
        raise InputError("Terrain needs at least 2 by 2 cells.")
    nodes = _sound(raster.values, raster.transform, warnings)
    return Terrain(frame, nodes, raster.locator(frame), 0.5, raster.extent, given["fill_holes"])


def _in_metres(raster: Raster, dataset: Dataset, given: str | None) -> Raster:
    if dataset.meta.get("palette"):
        raise InputError("Terrain is one band of heights, but this raster is a picture or holds classes.")
    unit, advice = UNITS_M.get(given or "") or dataset.meta["unit_m"], f"Give one of {', '.join(UNITS_M)}."
    if unit is None and (named := dataset.meta.get("unit")):
        raise InputError(f"The raster's heights are in {named!r}, which is not a known unit. {advice}", "/height_unit")
    if unit is None and raster.own is not None and "foot" in raster.own.axis_info[0].unit_name:
        raise InputError(f"The raster's CRS is in feet, and its heights have no unit. {advice}", "/height_unit")
    metres = raster.values if unit in (None, 1) else raster.values * np.float32(unit)
    return replace(raster, values=metres.astype(np.float32, copy=False))


def _inline(spec: Mapping[str, Any], frame: Frame, warnings: list[str]) -> Terrain:
    given = load(_InlineSchema, spec)
    if "cell_deg" in given and not frame.geographic:
        raise InputError("Needs a 'crs' in degrees. Otherwise give 'cell_m'.", "/cell_deg")
    with within("/origin"):
        origin = into_frame(np.array([given["origin"]]), None, frame)
    nodes, (x, y) = _rows(given["heights"]), given["origin"]
    on_plane = frame.geographic and "cell_m" in given
    if on_plane:
        cell, x, y = given["cell_m"], 0.0, 0.0
    else:
        unit = 1.0 if frame.crs is None else frame.crs.axis_info[0].unit_conversion_factor
        cell = given.get("cell_deg") or given["cell_m"] / unit
    transform = [cell, 0, x - cell / 2, 0, cell, y - cell / 2]
    edge = np.array([[x, y], [x + cell * (nodes.shape[1] - 1), y + cell * (nodes.shape[0] - 1)]])
    place = Plane(frame, origin).project if on_plane else lambda xy: xy
    locate = locator(place, transform, edge[:, 0].mean() if "cell_deg" in given else None)
    extent = span(edge) + (" in metres from its origin" if on_plane else "")
    return Terrain(frame, _sound(nodes, transform, warnings), locate, 0.0, extent, given["fill_holes"])


def _rows(rows: Any) -> Array:
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not (isinstance(rows, list | tuple) and len(rows) > 1 and isinstance(rows[0], list | tuple) and rows[0][1:]):
        raise InputError("Must be at least 2 rows of at least 2 heights, from south to north.", "/heights")
    check_limit("raster_cells", len(rows) * len(rows[0]), "/heights")
    for j, row in enumerate(rows):
        if not isinstance(row, list | tuple) or len(row) != len(rows[0]):
            raise InputError(f"Must be a list of {len(rows[0])} heights, as the first row is.", f"/heights/{j}")
        for i, cell in enumerate(row):
            number = isinstance(cell, _NUMBERS) and not isinstance(cell, bool)
            if cell is not None and not (number and abs(cell) <= LARGEST):
                raise InputError("Must be a finite number, or null for a hole.", f"/heights/{j}/{i}")
    return np.array(rows, dtype=np.float32)


def _sound(metres: Array, transform: Sequence[float], warnings: list[str]) -> Array:
    """The heights with the absurd ones made holes."""
    found = faults(metres, transform)
    if not found:
        return np.require(metres, np.float32, ["C", "W"])
    warnings.extend(f"{fault} Paths that cross them run over heights interpolated from the rim." for fault in found)
    nodes = np.where(absurd(metres), np.float32(np.nan), metres)
    if np.isnan(nodes).all():
        raise InputError(f"Has no usable height. {' '.join(found)}")
    return nodes


def skip_off_terrain() -> Flag:
    return Flag(
        metadata=about("Leave out demand and candidates that have no ground.", title="Skip points off the terrain")
    )


def on_terrain(scene: Scene, terrain: Terrain, given: Mapping[str, Any], warnings: list[str]) -> Scene:
    """With `skip_off_terrain`, the scene without the demand and the candidates that have no ground."""
    for name in ("demand", "candidates") * bool(given.get("skip_off_terrain")):
        if (points := getattr(scene, name)) is None:
            continue
        kept = ~np.isnan(terrain.ground(points.xy))
        kept[scene.pinned_rows if name == "candidates" else []] = True
        if kept.all() or not kept.any() or (name == "demand" and not points.weight[kept].any()):
            continue
        lost = points.names()[~kept]
        warnings.append(f"Left out of {name!r}, as they have no ground ({len(lost):,} in all): ids {some_of(lost)}.")
        if name == "demand":
            scene = replace(scene, demand=points[kept])
        else:
            pinned_rows, barred = (np.cumsum(kept) - 1)[scene.pinned_rows], np.append(scene.barred, lost)
            scene = replace(scene, candidates=points[kept], pinned_rows=pinned_rows, barred=barred)
    return scene
