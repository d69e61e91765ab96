"""A scenario's `terrain`: a raster dataset, or heights written inline."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError, within
from sitewright.files.rasters.raster import FOOT_M, absurd, corners, faults
from sitewright.geo.frame import Frame, parse_crs
from sitewright.geo.plane import Plane
from sitewright.geo.terrain import Terrain, span
from sitewright.limits import check_limit
from sitewright.model.points import Points
from sitewright.model.sources import ReferenceSchema, Sources, data_crs, expect, into_frame, is_reference
from sitewright.schema import LARGEST, Choice, Flag, Number, Schema, Text, load

_NUMBERS: Any = (int, float, np.number)
_UNITS = {"m": 1.0, "ft": FOOT_M}


class _RasterSchema(ReferenceSchema):
    name = Text()
    height_unit = Choice(_UNITS)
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
        return _raster(spec, frame, sources, warnings) if is_reference(spec) else _inline(spec, frame, warnings)


def altitudes(points: Points, ground: Floats, height_m: float, pointer: str) -> Floats:
    """Metres above sea level: the points' own `z`, or the ground plus their own `height_m` or the one given."""
    if {"z", "height_m"} <= points.extras.keys():
        raise InputError("Give either 'z', above sea level, or 'height_m', above the ground, not both.", pointer)
    above = points.extras.get("height_m", np.full(len(points), height_m))
    if (above < 0).any():
        raise InputError(f"Point {above.argmin() + 1} has height_m {above.min():g}, which is underground.", pointer)
    return points.extras.get("z", ground + above)


def _raster(spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> Terrain:
    reference = load(_RasterSchema, spec)
    dataset = expect(sources.dataset(reference), "raster")
    with within("/crs" if "crs" in reference else ""):
        crs = data_crs(dataset, reference, frame)
        own = frame.crs if crs is None else parse_crs(crs)
    nodes, transform = dataset.arrays["heights"], dataset.meta["transform"]
    edge = corners(np.broadcast_to(True, nodes.shape), transform)
    if own is not None and own.is_geographic and (np.abs(edge[:, 1]) > 91).any():
        raise InputError(f"The raster spans {span(edge)}, which is not in degrees. Give its 'crs'.")
    if dataset.crs_assumed and crs is not None and "crs" not in reference:
        warnings.append(f"The terrain names no CRS, so {crs} is assumed. Set its 'crs'.")
    unit = _UNITS.get(reference.get("height_unit", "")) or dataset.meta["unit_m"]
    if unit is None and own is not None and "foot" in own.axis_info[0].unit_name:
        raise InputError("The raster's CRS is in feet, and its heights have no unit. Give 'm' or 'ft'.", "/height_unit")
    nodes = _sound(nodes if unit in (None, 1) else nodes * np.float32(unit), transform, warnings)
    place = (lambda xy: xy) if crs is None else partial(frame.to_crs, crs=crs)
    locate = _locator(place, transform, edge[:, 0].mean() if own is not None and own.is_geographic else None)
    extent = span(edge) + (f" in {own.name}" if own is not None else "")
    return Terrain(frame, nodes, locate, 0.5, extent, reference["fill_holes"])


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
    locate = _locator(place, transform, edge[:, 0].mean() if "cell_deg" in given else None)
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


def _locator(
    place: Callable[[Floats], Floats], transform: Sequence[float], meridian: float | None
) -> Callable[[Floats], Floats]:
    """Longitudes are taken to within half a turn of `meridian`, so a grid may span the antimeridian."""
    matrix = np.reshape(transform, (2, 3))
    inverse = np.linalg.inv(matrix[:, :2])

    def locate(xy: Floats) -> Floats:
        own = np.nan_to_num(place(xy), nan=LARGEST, posinf=LARGEST, neginf=LARGEST)
        if meridian is not None:
            own[:, 0] -= 360 * np.rint((own[:, 0] - meridian) / 360)
        return (own - matrix[:, 2]) @ inverse.T - 0.5

    return locate
