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

# Over this length, an edge strays by about a millimetre between the usual projections.
_LONGEST_EDGE_M = 200.0
_MOST_ADDED = 200_000


class _BoundsSchema(Schema):
    bounds = fields.List(Number(), required=True, validate=validate.Length(equal=4))


class _UnionSchema(Schema):
    union = fields.List(fields.Dict(), required=True, validate=validate.Length(1, 1_000))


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
    return placed(shapes.geometries(dataset), crs, frame), shapes.properties(dataset)


def placed(geometries: Array, crs: str | None, frame: Frame) -> Array:
    """In the scenario's CRS. An edge is straight in its own, so a long one gains vertices to keep its course."""
    if crs is not None and (own := Frame(crs)).crs != frame.crs:
        step = max(_LONGEST_EDGE_M / own.unit_m, shapely.length(geometries).sum() / _MOST_ADDED)
        geometries = shapely.segmentize(geometries, step)
    return shapely.transform(geometries, lambda xy: into_frame(xy, crs, frame))


def read_area(spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> shapely.Geometry:
    if "union" in spec and "type" not in spec:
        parts = []
        for position, part in enumerate(load(_UnionSchema, spec)["union"]):
            with within(f"/union/{position}"):
                parts.append(read_area(part, frame, sources, warnings))
        return shapely.union_all(parts)
    if not is_reference(spec) and "type" not in spec:
        bounds = load(_BoundsSchema, spec)["bounds"]
        with within("/bounds"):
            return _box(bounds, frame)
    geometries, _ = read_shapes(spec, frame, sources, warnings)
    hollow = shapely.area(geometries) == 0
    if hollow.all():
        raise InputError("Feature 1 encloses no area; only polygons can be used here.")
    if hollow.any():
        warnings.append(
            f"{hollow.sum():,} features, from feature {hollow.argmax() + 1}, enclose no area and are left out."
        )
    parts = shapely.get_parts(shapely.make_valid(geometries[~hollow]))
    return shapely.union_all(parts[shapely.area(parts) > 0])


def _box(bounds: list[float], frame: Frame) -> shapely.Geometry:
    into_frame(np.reshape(bounds, (2, 2)), None, frame)
    x0, y0, x1, y1 = bounds
    if frame.geographic and x0 > 0 > x1:
        x1 += 360
    if x0 >= x1 or y0 >= y1:
        raise InputError("Must be [x0, y0, x1, y1] with x0 < x1 and y0 < y1, unless it spans the antimeridian.")
    return shapely.box(x0, y0, x1, y1)
