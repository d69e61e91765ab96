"""A plan that a user gives, to score or to start from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Array, Floats, Ints, Json
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError, unknown
from sitewright.files.tables.table import spell
from sitewright.limits import check_limit
from sitewright.model.plan import Sites
from sitewright.model.scene import Scene
from sitewright.model.sources import into_frame
from sitewright.schema import Schema, load

# What a result says about a site besides its settings, so that its sites can be posted back as they are.
_REPORTED = ("id", "existing", "cost", "covered_weight", "unique_weight", "share", "range_m", "elevation_m")
_SAME_PLACE_M = 0.01


def read_sites(given: Sequence[Any], scenario: Scenario) -> Sites:
    """Each site is `[x, y]`, an object with `x`, `y` and the kind's settings, or a candidate's `{"id"}`.

    Sites marked `existing` are skipped, as the scenario has them already.
    """
    scene, schema = scenario.problem.scene, scenario.kind.site_schema()
    check_limit("count", len(given) - len(scene.existing))
    ids = {} if scene.candidates is None else {name: row for row, name in enumerate(scene.candidates.names().tolist())}
    new = [(f"/{n}", _as_object(site, f"/{n}")) for n, site in enumerate(given)]
    new = [(pointer, site) for pointer, site in new if site.get("existing") is not True]
    rows = [_site(site, schema, scene, ids, pointer) for pointer, site in new]
    xy = into_frame(np.array([[row["x"], row["y"]] for row in rows]).reshape(-1, 2), None, scene.frame)
    named = np.array([ids.get(spell(site.get("id")), -1) for _, site in new], dtype=np.int64)
    settings = {name: _column([row.get(name) for row in rows]) for name in schema.fields if name not in ("x", "y")}
    return Sites(xy, _candidates_at(xy, named, scene), settings)


def breaches(sites: Sites, scene: Scene) -> list[str]:
    """Warnings for a given plan that the scenario would not allow."""
    found = []
    if barred := np.sum(~scene.region.allows(sites.xy)):
        found.append(f"{barred} of the sites are outside 'area' or in 'keep_out'.")
    if sites.candidate is not None and (strays := np.sum(sites.candidate < 0)):
        found.append(f"{strays} of the sites are not among the candidates; each is costed at 1.")
    if scene.goal.count is not None and len(sites) > scene.goal.count:
        found.append(f"The plan has {len(sites)} sites, more than the count of {scene.goal.count}.")
    if scene.goal.budget is not None and sites.costs(scene).sum() > scene.goal.budget * (1 + 1e-9):
        found.append(f"The plan costs {sites.costs(scene).sum():g}, more than the budget of {scene.goal.budget:g}.")
    return found


def _as_object(site: Any, pointer: str) -> Mapping[str, Any]:
    if isinstance(site, Mapping):
        return site
    if isinstance(site, list | tuple | np.ndarray) and len(site) == 2:
        return {"x": site[0], "y": site[1]}
    raise InputError('Must be [x, y] or an object such as {"x": 1, "y": 2}.', pointer)


def _site(site: Mapping[str, Any], schema: Schema, scene: Scene, ids: dict[str, int], pointer: str) -> Json:
    own = {name: value for name, value in site.items() if name in schema.fields or name not in _REPORTED}
    if "id" in site and not own.keys() & {"x", "y"} and scene.candidates is not None:
        name = spell(site["id"])
        if name not in ids:
            raise InputError(unknown("candidate", name, list(ids)[:20]), f"{pointer}/id")
        own["x"], own["y"] = scene.candidates.xy[ids[name]].tolist()
    return load(schema, own, pointer)


def _candidates_at(xy: Floats, named: Ints, scene: Scene) -> Ints | None:
    """Of candidates that share a place, the id picks one."""
    if scene.candidates is None:
        return None
    space, here = scene.frame.to_space(scene.candidates.xy), scene.frame.to_space(xy)
    gap, nearest = KDTree(space).query(here)
    as_named = (named >= 0) & (np.linalg.norm(space[named] - here, axis=1) <= _SAME_PLACE_M)
    return np.where(as_named, named, np.where(gap <= _SAME_PLACE_M, nearest, -1))


def _column(values: list[Any]) -> Array:
    """Numbers, with NaN for a setting left out; anything else stays as it is."""
    if all(value is None or isinstance(value, float | int) for value in values):
        return np.array(values, dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))
