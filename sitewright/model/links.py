"""A `links` table: the distance or loss from each site to each demand point, in place of geometry."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from marshmallow import fields

from sitewright.arrays import Array, Floats, Ints
from sitewright.errors import InputError, within
from sitewright.files.tables import table
from sitewright.model.rows import read_rows
from sitewright.model.scene import Scene
from sitewright.model.sources import ReferenceSchema, Sources, expect, is_reference
from sitewright.schema import Choice, Schema, Text, load


@dataclass(frozen=True)
class Links:
    """`site` counts through the scene's candidates and then its existing sites. A pair not listed is out of reach."""

    site: Ints
    demand: Ints
    value: Floats


def read_links(spec: Mapping[str, Any], value: str, scene: Scene, sources: Sources) -> Links:
    """`value` names the third column, such as `distance_m`."""
    if scene.candidates is None:
        raise InputError("Needs 'candidates', whose ids the table refers to.")
    roles = ("site", "demand", value)
    columns = _stored(spec, roles, sources) if is_reference(spec) else _inline(spec, roles)
    if (columns[value] < 0).any():
        raise InputError(f"Row {np.argmax(columns[value] < 0) + 1} has a negative {value}.")
    listed = ~np.isin(columns["site"], scene.barred)
    built = scene.existing.ids if scene.existing.ids is not None else np.array([], dtype=str)
    site = _positions(columns["site"], np.concatenate([scene.candidates.names(), built]), "site", listed)
    demand = _positions(columns["demand"], scene.demand.names(), "demand", listed)
    return Links(site[listed], demand[listed], columns[value][listed])


def _stored(spec: Mapping[str, Any], roles: tuple[str, str, str], sources: Sources) -> dict[str, Array]:
    reference = load(ReferenceSchema.from_dict({role: Text() for role in roles})(), spec)
    dataset = expect(sources.dataset(reference), "table", "points")
    spelled = {name.strip().lower(): name for name in dataset.columns}
    columns = {}
    for role in roles:
        usual = [spelled[n] for n in (role, f"{role}_id", role.rsplit("_")[0]) if n in spelled]
        if role not in reference and not usual:
            raise InputError(f"No {role!r} column is among {dataset.columns}. Name it with {role!r}.")
        with within(f"/{role}"):
            read = table.numbers if role == roles[2] else table.texts
            columns[role] = read(dataset, reference.get(role) or usual[0])
    return columns


def _inline(spec: Mapping[str, Any], roles: tuple[str, str, str]) -> dict[str, Array]:
    inline = load(Schema.from_dict({"rows": fields.Raw(required=True), "columns": fields.List(Choice(roles))})(), spec)
    return read_rows(inline["rows"], inline.get("columns"), roles, roles, "/rows")


def _positions(wanted: Array, ids: Array, role: str, listed: Array) -> Ints:
    order = np.argsort(ids, kind="stable")
    twice = ids[order][1:] == ids[order][:-1]
    if twice.any():
        raise InputError(f"The {role} id {str(ids[order][twice.argmax()])!r} is used twice, so its rows are ambiguous.")
    found = order[np.searchsorted(ids, wanted, sorter=order).clip(max=len(ids) - 1)]
    missing = (ids[found] != wanted) & listed
    if missing.any():
        row = int(missing.argmax())
        raise InputError(
            f"Row {row + 1} names {role} {str(wanted[row])!r}, but the ids are like {str(ids[0])!r}. "
            f"Choose this table's column with {role!r}, and a point set's with 'id'."
        )
    return found
