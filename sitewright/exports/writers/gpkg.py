"""A GeoPackage in the scenario's own CRS, with every vector layer that has rows."""

import json
import tempfile
import warnings
from itertools import count
from pathlib import Path

import numpy as np
import shapely
from pyogrio import raw

from sitewright.arrays import Array, Bools
from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import Layer, read_layer
from sitewright.exports.order import Order

# A line for each site and demand point would dwarf the rest, so `links` comes only when it is named.
_USUAL = ("sites", "cells", "backhaul", "demand", "uncovered")


def write(plan: Chosen, order: Order) -> bytes:
    names = [order.layer] if order.layer else _USUAL
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=UserWarning):
        path = Path(folder, "plan.gpkg")
        for layer in (read_layer(plan, name) for name in names):
            if layer.name == names[0] or len(layer.places):
                _add(path, layer)
        return path.read_bytes()


def _add(path: Path, layer: Layer) -> None:
    shapes = shapely.linestrings(layer.places) if layer.lines else shapely.points(layer.places[:, 0])
    values, missing = zip(*map(_typed, layer.columns.values()), strict=True)
    taken = {name.lower() for name in layer.columns}
    fid, geometry = (
        next(f"{name}{'_' * n}" for n in count() if name + "_" * n not in taken) for name in ("fid", "geom")
    )
    raw.write(
        path,
        shapely.to_wkb(shapes),
        list(values),
        _distinct(list(layer.columns)),
        field_mask=list(missing),
        layer=layer.name,
        driver="GPKG",
        geometry_type="LineString" if layer.lines else "Point",
        crs=layer.frame.name,
        dataset_options={"VERSION": "1.2"},
        layer_options={"FID": fid, "GEOMETRY_NAME": geometry},
    )


def _distinct(names: list[str]) -> list[str]:
    """SQLite takes names that differ only in case for one."""
    lower = [name.lower() for name in names]
    return [name + "_" * lower[:position].count(name.lower()) for position, name in enumerate(names)]


def _typed(column: Array) -> tuple[Array, Bools | None]:
    """One type for the column, and which cells are empty."""
    if column.dtype != object:
        return column.astype(object) if column.dtype.kind == "U" else column, None
    cells, missing = column.tolist(), np.equal(column, np.array(None))
    kinds = set(map(type, cells)) - {type(None)}
    if kinds and (kinds == {bool} or kinds <= {int, float}):
        return np.where(missing, 0, column).astype(float if float in kinds else kinds.pop()), missing
    return np.array(
        [cell if cell is None or isinstance(cell, str) else json.dumps(cell) for cell in cells], object
    ), None
