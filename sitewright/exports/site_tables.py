"""Rows made from a plan's sites: with the user's own columns, by sector, and by backhaul link."""

import math
from typing import Any

import numpy as np

from sitewright.arrays import Floats, Ints, Json
from sitewright.exports.chosen import Chosen
from sitewright.files.names import key
from sitewright.model.ids import standing_ids
from sitewright.model.places import masts

_SETTINGS = ("height_m", "azimuth_deg", "tilt_deg", "eirp_dbm", "channel", "antenna")


def site_rows(plan: Chosen) -> list[Json]:
    return _joined(plan.sites, _own_columns(plan))


def sector_rows(plan: Chosen) -> tuple[Ints, list[Json]]:
    """Each sector's site, and its row. `was_` columns hold the old values of what was retuned."""
    mast = masts(plan.scene.frame, plan.xy).tolist() if plan.sites else []
    first: dict[tuple[int, bool], str] = {}
    sites, rows = [], []
    for number, site in enumerate(plan.sites):
        sectors, was = site.get("sectors") or [{}], site.get("was", {})
        shared = {"site": first.setdefault((mast[number], site["existing"]), site["id"]), "existing": site["existing"]}
        for position, sector in enumerate(sectors):
            now = {name: value for name in _SETTINGS if (value := (site | sector).get(name)) is not None}
            old = _before(was, position)
            changes = {f"was_{name}": old[name] for name in _SETTINGS if name in old and old[name] != now.get(name)}
            name = site["id"] if len(sectors) == 1 else f"{site['id']}-{position + 1}"
            rows.append({"id": name, **shared, **now, **changes})
            sites.append(number)
    own = _own_columns(plan)
    return np.array(sites, np.int64), _joined(rows, [own[number] for number in sites])


def backhaul_links(plan: Chosen) -> tuple[Floats, list[Json]]:
    """The ends of each link, from a site to its parent, and its row."""
    place = {site["id"]: xy for site, xy in zip(plan.sites, plan.xy, strict=True)} | gateways(plan)
    linked = [site for site in plan.sites if site.get("parent") is not None]
    ends = np.array([[place[site["id"]], place[site["parent"]]] for site in linked]).reshape(-1, 2, 2)
    metres = plan.scene.frame.distance(ends[:, 0], ends[:, 1]).tolist() if linked else []
    return ends, [
        {"from": site["id"], "to": site["parent"], "length_m": length, "hops": site["hops"]}
        for site, length in zip(linked, metres, strict=True)
    ]


def gateways(plan: Chosen) -> dict[str, Floats]:
    if (rule := plan.scene.rules.backhaul) is None:
        return {}
    ids, built = standing_ids(plan.scene), plan.scene.existing
    inside = {ids[row]: built.xy[row] for row in rule.built.tolist()}
    return inside | dict(zip(ids[len(built) :], rule.outside.xy, strict=True))


def _before(was: Json, position: int) -> Json:
    """A list of old sectors gives each its power only if they differed."""
    if "sectors" not in was:
        return {} if position else was
    return {name: was[name] for name in ("eirp_dbm",) if name in was} | was["sectors"][position]


def _own_columns(plan: Chosen) -> list[Json]:
    """Of each site's row among the candidates, pinned or existing sites; with the settings that results omit."""
    scene, new = plan.scene, plan.placed
    listed, rows = (scene.pinned, new.pins(scene)) if scene.candidates is None else (scene.candidates, new.candidate)
    found = []
    for points, picked in (listed, np.asarray(rows)), (scene.existing, np.arange(len(scene.existing))):
        columns = {name: points.extras[name] for name in ("capacity", "locked") if name in points.extras}
        columns |= points.own()
        found += [{name: _cell(own[row]) for name, own in columns.items() if row >= 0} for row in picked.tolist()]
    return found


def _joined(rows: list[Json], own: list[Json]) -> list[Json]:
    """A column of the user's that has the name of one of ours gets `own_` before it."""
    taken = {"x", "y", *map(key, {name for row in rows for name in row})}
    names = {name: f"own_{name}" if key(name) in taken else name for name in {name for row in own for name in row}}
    return [row | {names[name]: value for name, value in more.items()} for row, more in zip(rows, own, strict=True)]


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and math.isnan(value) else value
