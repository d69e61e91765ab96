"""Reads a point set in any of the forms that a scenario may give it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import shapely
from marshmallow import fields

from sitewright.arrays import Array
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.files.options import EXTRA_ROLES, ROLES, TEXT_ROLES
from sitewright.files.placement import LIKE_DEGREES, LIKE_PROJECTED
from sitewright.files.tables import table
from sitewright.files.tables.roles import passed_over
from sitewright.files.units import in_unit_of
from sitewright.files.vectors import shapes
from sitewright.files.vectors.features import features_dataset
from sitewright.files.vectors.geojson import geojson_dataset
from sitewright.geo.frame import FLAT, Frame, height_unit_m
from sitewright.model.links import usual_column
from sitewright.model.points import Points
from sitewright.model.rows import ID_COLUMNS, read_rows
from sitewright.model.sources import ReferenceSchema, Sources, data_crs, expect, into_frame, is_reference
from sitewright.model.spread import over_cells, over_polygons
from sitewright.schema import LARGEST, POSITIVE, Choice, Number, Schema, Text, load

_YES, _NO = ("1", "true", "yes", "y", "x", "locked"), ("", "0", "false", "no", "n", "-")


@cache
def _schemas(*further: str) -> tuple[Any, Any]:
    """Of a reference, and of points that are written inline."""
    roles = (*ROLES, *further)
    reference = {role: Text() for role in roles} | {"grid_m": Number(validate=POSITIVE)}
    inline = {"points": fields.Raw(required=True), "columns": fields.List(Choice(roles))}
    return ReferenceSchema.from_dict({**reference}), Schema.from_dict({**inline})


class PointReader:
    """For the set called `name`. Settings that are not among `uses` are named in a warning, and only exported.

    `further` are roles that only this set has, each with the other names that its column may go by.
    """

    def __init__(
        self,
        name: str,
        uses: Collection[str],
        frame: Frame,
        sources: Sources,
        warnings: list[str],
        further: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.further = further or {}
        self.name, self.frame, self.sources, self.warnings = name, frame, sources, warnings
        self.uses = {"x", "y", "id", "weight", "cost", *uses, *self.further} | (
            {"downtilt_deg"} if "tilt_deg" in uses else set()
        )

    def read(self, spec: Mapping[str, Any]) -> Points:
        if is_reference(spec):
            reference = load(_schemas(*self.further)[0], spec)
            dataset = self.sources.dataset(reference)
            self.warnings += self._notes(dataset) if "file" in reference else []
            return self._stored(dataset, reference, data_crs(dataset, reference, self.frame))
        if "type" in spec:
            dataset = geojson_dataset(spec)
            self.warnings += self._notes(dataset)
            return self._stored(dataset, {}, None if dataset.crs_assumed else data_crs(dataset, {}, self.frame))
        inline = load(_schemas(*self.further)[1], spec)
        columns = read_rows(inline["points"], inline.get("columns"), ("x", "y", "weight"), ("x", "y"), "/points")
        idle = {role: columns.pop(role) for role in self._idle({role: role for role in columns})}
        return replace(self._points(columns, None), own=lambda: idle)

    def _stored(self, dataset: Dataset, reference: Mapping[str, Any], crs: str | None) -> Points:
        spread = self.name == "demand"
        if dataset.type == "shapes":
            return self._from_shapes(dataset, reference, crs)
        if dataset.type == "raster" and spread:
            return over_cells(dataset, reference, crs, self.frame, self.warnings)
        if "grid_m" in reference:
            raise InputError("Applies only to demand that is a raster or polygons.", "/grid_m")
        named = table.roles(expect(dataset, "points", "table"), reference)
        if not {"x", "y"} <= named.keys():
            raise InputError(f"No coordinate columns were found among {dataset.columns}. Name them with 'x' and 'y'.")
        for role, aliases in self.further.items():
            if name := reference.get(role) or usual_column(role, dataset.columns, *aliases):
                named = {other: column for other, column in named.items() if column != name} | {role: name}
        self.warnings += [] if "file" in reference else passed_over(dataset.columns, named, reference)
        named = {role: name for role, name in named.items() if role not in self._idle(named)}
        columns = {role: self._column(dataset, role, name, reference) for role, name in named.items()}
        shown = {name for role, name in named.items() if role != ("cost" if spread else "weight")}
        rest = [name for name in dataset.columns if name not in shown]
        return replace(self._points(columns, crs), own=lambda: {name: table.as_given(dataset, name) for name in rest})

    def _from_shapes(self, dataset: Dataset, reference: Mapping[str, Any], crs: str | None) -> Points:
        """The points among them, or else for demand the polygons."""
        geometries, properties = shapes.geometries(dataset), shapes.properties(dataset)
        sizes = shapely.get_dimensions(geometries)
        spread = self.name == "demand" and (sizes == 2).any() and ("grid_m" in reference or not (sizes == 0).any())
        kept = np.flatnonzero(sizes == 2 * spread)
        if not len(kept):
            raise InputError(f"Needs points{' or polygons' * (self.name == 'demand')}, but the shapes hold none.")
        if left := len(sizes) - len(kept):
            self.warnings.append(
                f"{left:,} features of {self.name!r} are not {'polygons' if spread else 'points'}, and are left out."
            )
        anchors = shapely.point_on_surface(geometries[kept]) if spread else geometries[kept]
        roles = dataset.meta.get("roles", {}) | {role: reference[role] for role in ROLES if role in reference}
        located = features_dataset(anchors, [properties[row] for row in kept], crs or FLAT, roles)
        self.warnings += located.warnings
        points = self._stored(located, {} if spread else reference, crs)
        return over_polygons(points, geometries[kept], reference.get("grid_m"), crs, self.frame) if spread else points

    def _notes(self, dataset: Dataset) -> list[str]:
        """Less the doubts that the scenario's CRS settles, and those that are only about heights."""
        frame = self.frame
        settled = (LIKE_DEGREES if frame.geographic else LIKE_PROJECTED) if frame.crs or frame.declared_flat else ""
        idle = ("of the terrain's", *["No weight column"] * (self.name != "demand"))
        return [note for note in dataset.warnings if note != settled and not any(words in note for words in idle)]

    def _idle(self, named: Mapping[str, str]) -> list[str]:
        idle = [role for role in named if role not in self.uses]
        self.warnings += [f"The column {named[role]!r} of {self.name!r} has no effect here." for role in idle]
        return idle

    def _column(self, dataset: Dataset, role: str, name: str, reference: Mapping[str, Any]) -> Array:
        with within(f"/{role}" if role in reference else ""):
            if role in TEXT_ROLES or role in ID_COLUMNS:
                return table.texts(dataset, name, role != "sectors")
            return in_unit_of(role, name, table.numbers(dataset, name, gaps=role in (*EXTRA_ROLES, *self.further)))

    def _points(self, columns: dict[str, Array], crs: str | None) -> Points:
        _check_ranges({role: values for role, values in columns.items() if role not in self.further})
        xy = into_frame(np.column_stack([columns["x"], columns["y"]]), crs, self.frame)
        extras, ones = (
            {role: columns[role] for role in (*EXTRA_ROLES, *self.further) if role in columns},
            np.ones(len(xy)),
        )
        if "z" in extras:
            extras["z"] = extras["z"] * self._z_unit_m(crs or self.frame.name)
        if "downtilt_deg" in extras:
            if "tilt_deg" in extras:
                raise InputError("Has both 'tilt_deg' and 'downtilt_deg'. Set one of them to 'none'.")
            extras["tilt_deg"] = 0.0 - extras.pop("downtilt_deg")
        if "locked" in extras:
            extras["locked"] = _marks(extras["locked"])
        return Points(xy, columns.get("weight", ones), columns.get("cost", ones), columns.get("id"), extras)

    def _z_unit_m(self, crs: str | None) -> float:
        unit_m, own = height_unit_m(crs), Frame(crs)
        if unit_m is None and not own.geographic and own.unit_m != 1:
            self.warnings.append(
                f"The CRS of {self.name!r} is not in metres, and has no heights; its z is read as metres."
            )
        return unit_m or 1.0


def _check_ranges(columns: Mapping[str, Array]) -> None:
    for role in columns.keys() - set(TEXT_ROLES):
        lowest = 0 if role in ("weight", "cost") else -LARGEST
        if (outside := (columns[role] < lowest) | (columns[role] > LARGEST)).any():
            row = int(outside.argmax())
            raise InputError(
                f"Point {row + 1} has {role} {columns[role][row]:g}; it must be {lowest:g} to {LARGEST:g}."
            )


def _marks(cells: Array) -> Array:
    cells = np.char.lower(cells)
    if (odd := ~np.isin(cells, _YES + _NO)).any():
        raise InputError(
            f"Point {odd.argmax() + 1} has locked {str(cells[odd][0])!r}; it must be yes, no, 1, 0 or empty."
        )
    return np.isin(cells, _YES).astype(float)
