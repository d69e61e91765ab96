"""Shapes in a scenario: areas, and anything else drawn with polygons and lines."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from marshmallow import fields, validate

from sitewright.arrays import Array, Json
from sitewright.errors import InputError, within
from sitewright.files.vectors import shapes
from sitewright.files.vectors.geojson import geojson_dataset
from sitewright.geo.frame import Frame
from sitewright.model.sources import ReferenceSchema, Sources, data_crs, expect, into_frame, is_reference
from sitewright.schema import Number, Schema, load


class _BoundsSchema(Schema):
    bounds = fields.List(Number(), required=True, validate=validate.Length(equal=4))


def read_shapes(
    spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]
) -> tuple[Array, list[Json]]:
    """The geometries of GeoJSON or a dataset, in the scenario's CRS, and the properties of each."""
    if is_reference(spec):
        reference = load(ReferenceSchema, spec)
        dataset = expect(sources.dataset(reference), "shapes")
        crs = data_crs(dataset, reference, frame)
    else:
        dataset = expect(geojson_dataset(spec), "shapes")
        crs = None if dataset.crs_assumed else data_crs(dataset, {}, frame)
    warnings.extend(dataset.warnings)
    placed = shapely.transform(shapes.geometries(dataset), lambda xy: into_frame(xy, crs, frame))
    return placed, shapes.properties(dataset)


def read_area(spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> shapely.Geometry:
    if not is_reference(spec) and "type" not in spec:
        bounds = load(_BoundsSchema, spec)["bounds"]
        with within("/bounds"):
            return _box(bounds, frame)
    geometries, _ = read_shapes(spec, frame, sources, warnings)
    hollow = shapely.area(geometries) == 0
    if hollow.any():
        raise InputError(f"Feature {hollow.argmax() + 1} encloses no area; only polygons can be used here.")
    return shapely.union_all(shapely.make_valid(geometries))


def _box(bounds: list[float], frame: Frame) -> shapely.Geometry:
    into_frame(np.reshape(bounds, (2, 2)), None, frame)
    x0, y0, x1, y1 = bounds
    if frame.geographic and x0 > 0 > x1:
        x1 += 360
    if x0 >= x1 or y0 >= y1:
        raise InputError("Must be [x0, y0, x1, y1] with x0 < x1 and y0 < y1, unless it spans the antimeridian.")
    return shapely.box(x0, y0, x1, y1)
