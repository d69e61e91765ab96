"""Point sets: demand, candidates and existing sites, in any of the forms that a scenario may give them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from marshmallow import fields

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.files.options import EXTRA_ROLES, ROLES
from sitewright.files.tables import table
from sitewright.files.vectors.geojson import geojson_dataset
from sitewright.geo.frame import Frame
from sitewright.model.rows import read_rows
from sitewright.model.sources import ReferenceSchema, Sources, data_crs, expect, into_frame, is_reference
from sitewright.schema import LARGEST, Choice, Schema, Text, load

_ColumnsSchema = ReferenceSchema.from_dict({role: Text() for role in ROLES}, name="PointReference")


class _InlineSchema(Schema):
    points = fields.Raw(required=True)
    columns = fields.List(Choice(ROLES))


@dataclass(frozen=True)
class Points:
    """`xy` is in the scenario's CRS. `extras` holds those of EXTRA_ROLES that were given."""

    xy: Floats
    weight: Floats
    cost: Floats
    ids: Array | None = None
    extras: Mapping[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array) -> "Points":
        extras = {role: values[rows] for role, values in self.extras.items()}
        return Points(self.xy[rows], self.weight[rows], self.cost[rows], self.names()[rows], extras)

    def names(self) -> Array:
        """The ids as text. Without an id column they are the positions in the list, from 0."""
        return np.arange(len(self)).astype(f"U{len(str(len(self)))}") if self.ids is None else self.ids


def points_at(xy: Floats) -> Points:
    return Points(xy, np.ones(len(xy)), np.ones(len(xy)))


def read_points(spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> Points:
    if is_reference(spec):
        reference = load(_ColumnsSchema, spec)
        dataset = expect(sources.dataset(reference), "points", "table")
        warnings.extend(dataset.warnings if "file" in reference else [])
        return _points(_columns(dataset, reference), data_crs(dataset, reference, frame), frame)
    if "type" in spec:
        dataset = expect(geojson_dataset(spec), "points")
        warnings.extend(dataset.warnings)
        return _points(_columns(dataset, {}), None if dataset.crs_assumed else data_crs(dataset, {}, frame), frame)
    inline = load(_InlineSchema, spec)
    columns = read_rows(inline["points"], inline.get("columns"), ("x", "y", "weight"), ("x", "y"), "/points")
    return _points(columns, None, frame)


def _columns(dataset: Dataset, reference: Mapping[str, Any]) -> dict[str, Array]:
    named = table.roles(dataset, reference)
    if not {"x", "y"} <= named.keys():
        raise InputError(f"No coordinate columns were found among {dataset.columns}. Name them with 'x' and 'y'.")
    columns = {}
    for role, name in named.items():
        with within(f"/{role}" if role in reference else ""):
            columns[role] = table.texts(dataset, name) if role == "id" else table.numbers(dataset, name)
    return columns


def _points(columns: Mapping[str, Array], crs: str | None, frame: Frame) -> Points:
    for role in columns.keys() - {"id"}:
        lowest = 0 if role in ("weight", "cost") else -LARGEST
        outside = (columns[role] < lowest) | (columns[role] > LARGEST)
        if outside.any():
            row = int(outside.argmax())
            raise InputError(
                f"Point {row + 1} has {role} {columns[role][row]:g}; it must be {lowest:g} to {LARGEST:g}."
            )
    xy = into_frame(np.column_stack([columns["x"], columns["y"]]), crs, frame)
    ones = np.ones(len(xy))
    extras = {role: columns[role] for role in EXTRA_ROLES if role in columns}
    return Points(xy, columns.get("weight", ones), columns.get("cost", ones), columns.get("id"), extras)
