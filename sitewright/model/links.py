"""A `links` table: the distance or loss from each site to each demand point, in place of geometry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from marshmallow import fields

from sitewright.arrays import Array, Floats, Ints
from sitewright.errors import InputError, within
from sitewright.files.names import key
from sitewright.files.tables import table
from sitewright.model.ids import ids_or
from sitewright.model.rows import ID_COLUMNS, read_rows
from sitewright.model.scene import Scene
from sitewright.model.sources import ReferenceSchema, Sources, expect, is_reference
from sitewright.schema import Choice, Schema, Text, load


@dataclass(frozen=True)
class Links:
    """`site` counts through the scene's candidates and then its existing sites. A pair not listed is out of reach."""

    site: Ints
    demand: Ints
    value: Floats
    sigma_db: Floats | None = None


def read_links(spec: Mapping[str, Any], value: str, scene: Scene, sources: Sources) -> Links:
    """`value` names the third column, such as `distance_m`. A loss may have its `sigma_db` beside it."""
    if scene.candidates is None and scene.goal.count != 0:
        raise InputError("Needs 'candidates', whose ids the table refers to.")
    optional = ("sigma_db", "level_dbm") * (value == "loss_db")
    columns = link_columns(spec, ("site", "demand", value), sources, optional)
    for name in columns.keys() & {value, "sigma_db"}:
        if (columns[name] < 0).any():
            raise InputError(f"Row {np.argmax(columns[name] < 0) + 1} has a negative {name}.")
    listed = ~np.isin(columns["site"], scene.barred)
    new: Array | list[str] = [] if scene.candidates is None else scene.candidates.names()
    built = ids_or(scene.existing, "e")
    if scene.existing.ids is None and np.isin(built, new).any():
        built = built[:0]
    site = _positions(columns["site"], np.concatenate([new, built]).astype(str), "site", listed)
    demand = _positions(columns["demand"], scene.demand.names(), "demand", listed)
    sigma_db = columns["sigma_db"][listed] if "sigma_db" in columns else None
    return Links(site[listed], demand[listed], columns[value][listed], sigma_db)


def link_columns(
    spec: Mapping[str, Any], roles: Sequence[str], sources: Sources, optional: Sequence[str] = ()
) -> dict[str, Array]:
    """From a dataset, in which each role may name its column, or from inline `rows`."""
    every = (*roles, *optional)
    if not is_reference(spec):
        schema = Schema.from_dict({"rows": fields.Raw(required=True), "columns": fields.List(Choice(every))})
        inline = load(schema(), spec)
        return read_rows(inline["rows"], inline.get("columns"), roles, roles, "/rows")
    reference = load(ReferenceSchema.from_dict({role: Text() for role in every})(), spec)
    dataset, columns = expect(sources.dataset(reference), "table", "points"), {}
    for role in every:
        if name := reference.get(role) or usual_column(role, dataset.columns):
            with within(f"/{role}"):
                columns[role] = (table.texts if role in ID_COLUMNS else table.numbers)(dataset, name)
        elif role in roles:
            raise InputError(f"No {role!r} column is among {dataset.columns}. Name it with {role!r}.")
    return columns


def usual_column(role: str, names: Sequence[str], *aliases: str) -> str | None:
    spelled = {key(name): name for name in reversed(names)}
    return next(
        (spelled[key(n)] for n in (role, f"{role}_id", role.rsplit("_")[0], *aliases) if key(n) in spelled), None
    )


def _positions(wanted: Array, ids: Array, role: str, listed: Array) -> Ints:
    if not len(ids):
        raise InputError("Needs 'candidates' or 'existing', whose ids the table refers to.")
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
