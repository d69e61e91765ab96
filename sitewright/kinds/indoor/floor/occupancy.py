"""Floor plans given as images. Pixels are closed squares, so two that meet at a corner leave no gap."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from marshmallow import fields, validate

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.rasters.image import UNKNOWN_GREY
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.kinds.indoor.floor.drawing import Drawing
from sitewright.kinds.indoor.floor.outline import building
from sitewright.limits import check_limit
from sitewright.model.sources import ReferenceSchema, into_frame
from sitewright.schema import Number, load

_WALL, _UNKNOWN = 1, 2


class _ImageSchema(ReferenceSchema):
    cell_m = Number(validate=validate.Range(min=1e-4, max=1e4))
    origin = fields.List(Number(), validate=validate.Length(min=2, max=3))


def read_occupancy(spec: Mapping[str, Any], image: Dataset, wall_db: float, frame: Frame, notes: list[str]) -> Drawing:
    """Walls cost `wall_db`. What was never mapped is opaque, as nothing can be promised through it."""
    reference, grey = load(_ImageSchema, spec), image.arrays["grey"]
    cell_m = reference.get("cell_m", image.meta["cell_m"])
    if cell_m is None:
        raise InputError("An image needs its scale, in metres a pixel.", "/cell_m")
    plane, corner = _corner(reference, frame)
    classes = (grey <= UNKNOWN_GREY).astype(np.uint8)
    if np.isfinite(wall_db):
        classes[grey == UNKNOWN_GREY] = _UNKNOWN
    shapes, kinds = _polygons(classes[::-1])
    outline = shapely.box(0, 0, *grey.shape[::-1])
    if found := building(classes[::-1] > 0, cell_m):
        outline = shapely.transform(
            shapely.union_all(_polygons(found[0].astype(np.uint8))[0]), lambda xy: xy * found[1]
        )
        notes.append(
            f"The paper around the building is left out, so demand and sites are on the "
            f"{outline.area * cell_m**2:,.0f} m² inside its outer wall. To choose, give 'area'."
        )
    everything = np.append(shapes, outline)
    placed = shapely.transform(everything, lambda pixels: plane.unproject(corner + pixels * cell_m))
    return Drawing(placed[:-1], np.where(kinds == _WALL, wall_db, np.inf), np.ones(len(shapes), bool), placed[-1])


def _corner(reference: Mapping[str, Any], frame: Frame) -> tuple[Plane, Floats]:
    """A plane with north up, and the image's lower left corner on it."""
    if "origin" not in reference and not frame.flat:
        raise InputError(f"Give the image's lower left corner in {frame.name}, or leave out 'crs'.", "/origin")
    x, y, *yaw = reference.get("origin", (0.0, 0.0))
    if any(yaw):
        raise InputError("The image cannot be turned; the third value must be 0.", "/origin/2")
    if "crs" in reference and frame.flat:
        raise InputError("Set the scenario's 'crs' too, as it is a flat plane in metres.", "/crs")
    origin = into_frame(np.array([[x, y]]), reference.get("crs"), frame)
    plane = Plane(frame, origin)
    return plane, plane.project(origin)


def _polygons(classes: Array) -> tuple[Array, Array]:
    from rasterio import features

    rim = np.pad(classes, 1)
    across = rim[:, 1:] != rim[:, :-1]
    check_limit("vertices", int(np.count_nonzero(across[1:] != across[:-1])))
    found = list(features.shapes(np.ascontiguousarray(classes), mask=classes > 0))
    shapes = np.array([shapely.geometry.shape(polygon) for polygon, _ in found], dtype=object)
    return shapes, np.array([value for _, value in found])
