"""A scenario's network rules: capacity, redundancy and backhaul."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.arrays import Array, Floats, Ints
from sitewright.errors import InputError, within
from sitewright.model.common import ScenarioSchema, about
from sitewright.model.ids import ids_or, some_of
from sitewright.model.links import link_columns
from sitewright.model.places import nearest_within
from sitewright.model.point_sets import PointReader
from sitewright.model.points import Points, points_at
from sitewright.model.scene import BackhaulRule, Rules, Scene
from sitewright.model.sources import Sources
from sitewright.schema import POSITIVE, SHARE, Number, Object, Schema, Whole

RULES = ("capacity", "redundancy", "backhaul")
RULE_COLUMNS = {"demand": {"redundancy"}, **{name: {"capacity"} for name in ("candidates", "existing", "pinned")}}
MOST_REDUNDANCY = 100
CHANNEL = validate.Range(1, 10_000_000)


class BackhaulSchema(Schema):
    gateways = Object(metadata=about("Where chains end; the existing sites by default.", accepts=["points"]))
    range_m = Number(validate=POSITIVE, metadata=about("The longest link."))
    links = Object(metadata=about("Further links, as 'from' and 'to' ids.", accepts=["table"]))
    max_hops = Whole(validate=validate.Range(min=1), metadata=about("The most links from a site to its gateway."))
    clearance = Number(validate=validate.Range(0, 10), metadata=about("The free share of the first Fresnel zone."))
    frequency_mhz = Number(validate=validate.Range(1, 1e6), metadata=about("The links' own frequency."))

    @validates_schema
    def _some_link(self, data: Mapping[str, Any], **_: Any) -> None:
        if not data.keys() & {"range_m", "links"}:
            raise ValidationError("Give 'range_m' or 'links', or no site can be linked.", "range_m")


class InterferenceSchema(Schema):
    min_sinr_db = Number(validate=validate.Range(-300, 300), metadata=about("The least SINR that counts as covered."))
    load_share = Number(
        data_key="load",
        attribute="load",
        validate=SHARE,
        metadata=about("The share of time that others send; 1 by default."),
    )
    channels = Whole(validate=validate.Range(1, 64), metadata=about("How many channels there are; 1 by default."))


class ServiceRulesSchema(ScenarioSchema):
    capacity = Number(validate=POSITIVE, metadata=about("The weight that one site can carry."))
    redundancy = Whole(validate=validate.Range(1, MOST_REDUNDANCY), metadata=about("Masts that must reach a point."))


class NetworkRulesSchema(ServiceRulesSchema):
    backhaul = fields.Nested(BackhaulSchema, metadata=about("Every new site needs a chain of links to a gateway."))


def with_rules(scene: Scene, given: Mapping[str, Any], sources: Sources, terrain: bool = False) -> Scene:
    """The scene with its rules, and a warning for each that plainly cannot be met."""
    warnings: list[str] = []
    backhaul = None
    if "backhaul" in given:
        with within("/backhaul"):
            backhaul = _backhaul(given["backhaul"], scene, sources, terrain, warnings)
    _check_columns(scene)
    scene = replace(scene, rules=Rules(given.get("capacity"), given.get("redundancy"), backhaul))
    return replace(scene, warnings=(*scene.warnings, *warnings, *_overload(scene), *_lonely_gateways(scene)))


def has_rules(scene: Scene) -> bool:
    return scene.rules.backhaul is not None or redundancies(scene) is not None or has_capacity(scene)


def refuse_rule_columns(scene: Scene, solver: str) -> None:
    if has_rules(scene):
        raise InputError(
            f"The solver {solver!r} cannot honour a column 'capacity' or 'redundancy'. Use 'auto'.", "/solver"
        )


def capacities(scene: Scene, points: Points | None, rows: Ints) -> Floats:
    """Of these rows of a point set, or -1 for a site that is in none. With no limit it is infinite."""
    usual = np.inf if scene.rules.capacity is None else scene.rules.capacity
    own = np.append(_column(points, "capacity"), np.nan)[rows]
    return np.where(np.isnan(own), usual, own)


def redundancies(scene: Scene) -> Ints | None:
    """For each demand point, or None if one mast is enough for all."""
    usual = scene.rules.redundancy or 1
    if usual == 1 and "redundancy" not in scene.demand.extras:
        return None
    need = np.nan_to_num(_column(scene.demand, "redundancy"), nan=usual).astype(np.int64)
    return need if (need > 1).any() else None


def has_capacity(scene: Scene) -> bool:
    sets = (scene.candidates, scene.existing, scene.pinned)
    return scene.rules.capacity is not None or any(np.isfinite(_column(points, "capacity")).any() for points in sets)


def _column(points: Points | None, role: str) -> Floats:
    return np.empty(0) if points is None else points.setting(role)


def _check_columns(scene: Scene) -> None:
    for name in ("pinned", "candidates", "existing"):
        if (bad := _column(getattr(scene, name), "capacity") < 0).any():
            raise InputError(f"Point {bad.argmax() + 1} has a negative capacity.", f"/{name}")
    need = np.nan_to_num(scene.demand.extras.get("redundancy", np.ones(1)), nan=1)
    if (bad := (need < 1) | (need > MOST_REDUNDANCY) | (need % 1 > 0)).any():
        wanted = f"a whole number from 1 to {MOST_REDUNDANCY}"
        raise InputError(f"Point {bad.argmax() + 1} has redundancy {need[bad][0]:g}; it must be {wanted}.", "/demand")


def _backhaul(
    given: Mapping[str, Any], scene: Scene, sources: Sources, terrain: bool, notes: list[str]
) -> BackhaulRule:
    for name in () if terrain else given.keys() & {"clearance", "frequency_mhz"}:
        raise InputError("Has no effect without terrain.", f"/{name}")
    with within("/gateways"):
        reader = PointReader("gateways", ("z", "height_m") * terrain, scene.frame, sources, notes)
        named = reader.read(given["gateways"]) if "gateways" in given else scene.existing
        if not len(named):
            raise InputError("Give at least one gateway, here or as 'existing'.")
    built = nearest_within(scene.frame, named.xy, named.ids, scene.existing)
    outside = replace(named, ids=ids_or(named, "g"))[np.flatnonzero(built < 0)]
    settings = {name: given[name] for name in ("range_m", "max_hops", "clearance", "frequency_mhz") if name in given}
    rule = BackhaulRule(np.unique(built[built >= 0]), outside, **settings)
    if "links" not in given:
        return rule
    with within("/links"):
        ends = link_columns(given["links"], ("from", "to"), sources)
        aliases = dict(zip(ids_or(named, "g")[built >= 0], ids_or(scene.existing, "e")[built[built >= 0]], strict=True))
        return replace(rule, listed=_listed(np.column_stack([ends["from"], ends["to"]]), aliases, outside, scene))


def _listed(ends: Array, aliases: Mapping[str, str], outside: Points, scene: Scene) -> Array:
    """Pairs of ids, with a gateway that is an existing site under that site's id."""
    sets = [scene.pinned.names(), ids_or(scene.existing, "e"), outside.names(), scene.barred, list(aliases)]
    known = np.concatenate([*sets, [] if scene.candidates is None else scene.candidates.names()]).astype(str)
    if (strange := ~np.isin(ends, known)).any():
        row, name = strange.any(axis=1).argmax() + 1, str(ends[strange][0])
        raise InputError(f"Row {row} names {name!r}, which is no candidate, pinned or existing site, or gateway.")
    names, inverse = np.unique(ends, return_inverse=True)
    return np.array([aliases.get(name, name) for name in names], dtype=str)[inverse].reshape(-1, 2)


def _overload(scene: Scene) -> Iterator[str]:
    if not has_capacity(scene):
        return
    goal, candidates = scene.goal, scene.candidates
    most = capacities(scene, scene.existing, np.arange(len(scene.existing))).sum() + _new_capacity(scene)
    wanted = scene.total_weight * (1 if goal.target_coverage is None else goal.target_coverage)
    if most < wanted * (1 - 1e-12):
        sites = "sites that the goal allows" if candidates is None or goal.target_coverage is None else "candidates"
        yield (
            f"All the {sites} can carry at most {most:,.10g} of a demand of {scene.total_weight:,.10g}, "
            f"so coverage cannot pass {most / scene.total_weight:.4f}."
        )


def _new_capacity(scene: Scene) -> float:
    """The fractional knapsack of capacities."""
    goal, candidates = scene.goal, scene.candidates
    room = next(amount for amount in (goal.count, goal.budget, np.inf) if amount is not None)
    if candidates is None:
        pins = capacities(scene, scene.pinned, np.arange(len(scene.pinned)))
        free = np.floor(room - (len(pins) if goal.budget is None else scene.pinned.cost.sum()) + 1e-9)
        return float(pins.sum() + (free * capacities(scene, None, np.array([-1]))[0] if free > 0 else 0))
    sizes = capacities(scene, candidates, np.arange(len(candidates)))
    cost = np.maximum(candidates.cost if goal.count is None else np.ones(len(sizes)), 1e-12)
    order = np.argsort(-sizes / cost)
    shares = np.clip((room - np.cumsum(cost[order])) / cost[order] + 1, 0, 1)
    return float(sizes[order][shares > 0] @ shares[shares > 0])


def _lonely_gateways(scene: Scene) -> Iterator[str]:
    rule, frame = scene.rules.backhaul, scene.frame
    if rule is None or (scene.candidates is None and rule.range_m is not None):
        return
    others = np.delete(scene.existing.xy, rule.built, axis=0)
    sites = np.vstack([others, scene.pinned.xy if scene.candidates is None else scene.candidates.xy])
    xy = np.vstack([scene.existing.xy[rule.built], rule.outside.xy])
    names = np.concatenate([ids_or(scene.existing, "e")[rule.built], rule.outside.names()])
    lonely = ~np.isin(names, rule.listed)
    if rule.range_m is not None:
        lonely &= nearest_within(frame, xy, None, points_at(sites), rule.range_m) < 0
    if lonely.any():
        result = " So no new site can serve anyone." if lonely.all() else ""
        yield f"No site can link to {lonely.sum()} of the gateways: {some_of(names[lonely])}.{result}"
