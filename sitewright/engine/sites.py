"""A plan that a user gives, to score or to start from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sitewright.arrays import Array, Json
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError, unknown
from sitewright.files.tables.table import spell
from sitewright.limits import check_limit
from sitewright.model.ids import as_given, standing_ids
from sitewright.model.places import nearest_within
from sitewright.model.plan import Sites
from sitewright.model.points import points_at
from sitewright.model.scene import Scene
from sitewright.model.sources import into_frame
from sitewright.schema import Schema, load

# What a result says about a site besides its settings, so that its sites can be posted back as they are.
_REPORTED = {
    *("id", "existing", "pinned", "cost", "covered_weight", "unique_weight", "share", "range_m", "elevation_m"),
    *("load", "parent", "hops", "build_order", "coverage_after", "worst_failure", "was", "antenna"),
}

_Given = Mapping[str, Mapping[str, Any]]


def read_sites(given: Sequence[Any], scenario: Scenario) -> Sites:
    """Each site is `[x, y]`, an object with `x`, `y` and the kind's settings, or a candidate's `{"id"}`.

    The scenario has the sites marked `existing` already. Their settings count only if it lets them be retuned.
    """
    scene, schema = scenario.problem.scene, scenario.kind.site_schema()
    check_limit("count", len(given) - len(scene.existing))
    sites = {f"/{n}": _as_object(site, f"/{n}") for n, site in enumerate(given)}
    built = {pointer: site for pointer, site in sites.items() if site.get("existing") is True}
    new = _new_sites({pointer: site for pointer, site in sites.items() if pointer not in built}, schema, scene)
    if scenario.kind.retunes(scenario.problem):
        return replace(new, retuned=_retuned(built, schema, scene) if built else {})
    for pointer in (pointer for pointer, site in built.items() if site.get("was")):
        raise InputError("This site was retuned, but the scenario has no 'retune'.", f"{pointer}/was")
    return new


def with_ids_of(start: Sites | None, sites: Sites, scene: Scene) -> Sites:
    """A solver's sites, in which those that it left in place keep the ids that they were given."""
    if start is None or start.ids is None or sites.ids is not None:
        return sites
    return replace(
        sites, ids=np.append(start.ids, "")[nearest_within(scene.frame, sites.xy, None, points_at(start.xy))]
    )


def _as_object(site: Any, pointer: str) -> Mapping[str, Any]:
    if isinstance(site, Mapping):
        return site
    if isinstance(site, list | tuple | np.ndarray) and len(site) == 2:
        return {"x": site[0], "y": site[1]}
    raise InputError('Must be [x, y] or an object such as {"x": 1, "y": 2}.', pointer)


def _new_sites(given: _Given, schema: Schema, scene: Scene) -> Sites:
    listed, what = (scene.pinned, "pinned site") if scene.candidates is None else (scene.candidates, "candidate")
    known = {name: row for row, name in enumerate(listed.names().tolist())}
    ids = [_id(site) for site in given.values()]
    names = [name if name in known else as_given(name) for name in ids]
    rows = []
    for (pointer, site), name in zip(given.items(), names, strict=True):
        if name and known and not site.keys() & {"x", "y"}:
            if name not in known:
                raise InputError(unknown(what, name, list(known)[:20]), f"{pointer}/id")
            site = {**site, **dict(zip("xy", listed.xy[known[name]].tolist(), strict=True))}
        rows.append(_loaded(site, schema, pointer))
    xy = into_frame(np.array([[row["x"], row["y"]] for row in rows]).reshape(-1, 2), None, scene.frame)
    candidate = None if scene.candidates is None else nearest_within(scene.frame, xy, np.array(names), listed)
    return Sites(xy, candidate, _settings(rows, schema), ids=np.array(ids, str) if any(ids) else None)


def _retuned(given: _Given, schema: Schema, scene: Scene) -> dict[str, Array]:
    built = scene.existing
    known = {name: row for row, name in enumerate(standing_ids(scene)[: len(built)])}
    rows: list[Json] = [{} for _ in known]
    for pointer, site in given.items():
        if (row := known.get(_id(site))) is None:
            raise InputError(unknown("existing site", _id(site), list(known)[:20]), f"{pointer}/id")
        if rows[row]:
            raise InputError(f"The existing site {_id(site)!r} is given twice.", f"{pointer}/id")
        rows[row] = _loaded({**dict(zip("xy", built.xy[row].tolist(), strict=True)), **site}, schema, pointer)
        here = np.array([[rows[row]["x"], rows[row]["y"]]])
        if (here != built.xy[row]).any() and nearest_within(scene.frame, here, None, points_at(built.xy[[row]]))[0]:
            raise InputError("An existing site cannot be moved.", f"{pointer}/x")
    return _settings(rows, schema)


def _id(site: Mapping[str, Any]) -> str:
    return "" if site.get("id") is None else spell(site["id"])


def _loaded(site: Mapping[str, Any], schema: Schema, pointer: str) -> Json:
    own = {name: value for name, value in site.items() if name in schema.fields or name not in _REPORTED}
    return load(schema, own, pointer)


def _settings(rows: Sequence[Json], schema: Schema) -> dict[str, Array]:
    return {name: _column([row.get(name) for row in rows]) for name in schema.fields if name not in ("x", "y")}


def _column(values: list[Any]) -> Array:
    """Numbers, with NaN for a setting left out; anything else stays as it is."""
    if all(value is None or isinstance(value, float | int) for value in values):
        return np.array(values, dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))
