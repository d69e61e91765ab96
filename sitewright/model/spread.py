"""Demand that is given by area, as a population raster or as polygons, turned into points with no weight lost."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.options import ROLES
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.limits import check_limit
from sitewright.model.areas import placed
from sitewright.model.points import Points
from sitewright.model.sources import into_frame

_USUAL_POINTS = 20_000


def over_cells(raster: Dataset, given: Mapping[str, Any], crs: str | None, frame: Frame, notes: list[str]) -> Points:
    """A point at the centre of each cell with a value above 0; with `grid_m`, cells are split to about that size."""
    for role in given.keys() & ROLES:
        raise InputError("Names a column, but a raster has none.", f"/{role}")
    values, matrix = raster.arrays["heights"], np.reshape(raster.meta["transform"], (2, 3))
    if negative := np.sum(values < 0):
        notes.append(f"{negative:,} cells of the demand's raster are negative, and are taken as having no data.")
    row, column = np.nonzero((values > 0) & np.isfinite(values))
    if not len(row):
        raise InputError("No cell of the raster has a value above 0, so there is nothing to cover.")

    def at(cells: Floats) -> Floats:
        return into_frame(cells @ matrix[:, :2].T + matrix[:, 2], crs, frame)

    corners = np.column_stack([column, row]).astype(float)
    sides = frame.distance(at(corners[[0, 0]]), at(corners[0] + np.eye(2)))
    splits = np.ceil(sides / given.get("grid_m", np.inf) - 1e-9).clip(1)
    check_limit("points", len(row) * splits.prod(), "/grid_m" if "grid_m" in given else "")
    offsets = np.stack(np.meshgrid(*((np.arange(n) + 0.5) / n for n in splits)), axis=2).reshape(-1, 2)
    weight = np.repeat(values[row, column].astype(float) / len(offsets), len(offsets))
    return Points(at((corners[:, None] + offsets).reshape(-1, 2)), weight, np.ones(len(weight)))


def over_polygons(anchors: Points, polygons: Array, step: float | None, crs: str | None, frame: Frame) -> Points:
    """Each polygon's weight is shared evenly by the nodes of one lattice in it; with none, its anchor has it all."""
    plane = Plane.around(frame, anchors.xy)
    flat = plane.project_shapes(placed(polygons, crs, frame))
    boxes = shapely.bounds(flat).reshape(-1, 2, 2)
    spans = np.ptp(boxes, axis=1).prod(axis=1).sum()
    step = step or math.sqrt(max(shapely.area(flat).sum(), spans / 20) / _USUAL_POINTS)
    check_limit("grid_cells", spans / step / step, "/grid_m")
    shapely.prepare(flat)
    nodes = [_nodes(polygon, box, step) for polygon, box in zip(flat, boxes, strict=True)]
    sizes = np.array([len(inside) for inside in nodes])
    owner = np.repeat(np.arange(len(flat)), sizes.clip(1))
    points, xy = anchors[owner], anchors.xy[owner]
    xy[sizes[owner] > 0] = plane.unproject(np.vstack(nodes))
    part = np.arange(len(owner)) - np.searchsorted(owner, owner) + 1
    ids = np.char.add(np.char.add(points.names(), "/"), part.astype(str))
    return replace(points, xy=xy, weight=points.weight / sizes.clip(1)[owner], ids=ids)


def _nodes(polygon: shapely.Geometry, box: Floats, step: float) -> Floats:
    x, y = np.meshgrid(
        *(
            (np.arange(low, high) + 0.5) * step
            for low, high in zip(np.floor(box[0] / step), np.ceil(box[1] / step), strict=True)
        )
    )
    inside = shapely.contains_xy(polygon, x, y)
    return np.column_stack([x[inside], y[inside]])
