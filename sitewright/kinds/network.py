"""The network rules for any kind that can say which sites reach which demand: their matrices and fronts."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.geo.reach import pairs_within
from sitewright.kinds.kind import Sweep
from sitewright.model import places
from sitewright.model.ids import link_names
from sitewright.model.network import capacities, has_capacity, redundancies
from sitewright.model.plan import Sites
from sitewright.model.scene import BackhaulRule, Scene
from sitewright.search.cover import Cover
from sitewright.search.network.rules import Backhaul, Network

Clear = Callable[[Ints, Ints], Bools]


def network_of(scene: Scene, sites: Sites, cover: Cover, clear: Clear | None = None, by_place: bool = True) -> Network:
    """`cover` has a row for each of `sites` (a plan, or all that may be chosen) and then each existing site.

    Its weights are the demand's own, and any `cost`, `group` and `places` have as many rows. `clear(a, b)` says
    which pairs of rows have a free path; rows past the existing sites are the gateways `outside` them. Sites at one
    place are one mast, unless `by_place` is false, as when a table stands in for geometry.
    """
    rule = scene.rules.backhaul
    xy = np.vstack([sites.xy, scene.existing.xy, *([] if rule is None else [rule.outside.xy])])
    pins, beyond = sites.pins(scene), len(xy) - len(cover)
    cost = np.zeros(len(xy))
    cost[: len(sites)] = sites.costs(scene) if cover.cost is None else cover.cost[: len(sites)]
    return Network(
        cover=replace(_padded(cover, beyond), cost=cost),
        choices=len(sites),
        mast=places.masts(scene.frame, xy) if by_place else np.arange(len(xy)),
        capacity=_capacity(scene, sites, beyond) if has_capacity(scene) else None,
        redundancy=redundancies(scene),
        backhaul=None if rule is None else _backhaul(scene, rule, sites, xy, clear),
        pinned=[np.flatnonzero(pins == pin) for pin in range(len(scene.pinned))],
    )


def rule_sweeps(backhaul: bool = True) -> dict[str, Sweep[Any]]:
    """Fronts over `capacity`, `redundancy` and `max_hops`."""
    sweeps = {
        "capacity": _sweep("capacity", "min", _capacity_values),
        "redundancy": _sweep("redundancy", "max", lambda p, _: range(1, max(p.scene.rules.redundancy or 0, 2) + 2)),
    }
    hops = Sweep[Any]("max_hops", _with_hops, _objectives("max_hops", "min"), _hop_values, within="backhaul")
    return sweeps | ({"max_hops": hops} if backhaul else {})


def _sweep(name: str, sense: Literal["max", "min"], defaults: Callable[[Any, Mapping[str, float]], Any]) -> Sweep[Any]:
    return Sweep(name, lambda problem, value: _with(problem, **{name: value}), _objectives(name, sense), defaults)


def _objectives(name: str, sense: Literal["max", "min"]) -> dict[str, Literal["max", "min"]]:
    return {"coverage": "max", "cost": "min", name: sense}


def _with(problem: Any, **rules: Any) -> Any:
    return replace(problem, scene=replace(problem.scene, rules=replace(problem.scene.rules, **rules)))


def _with_hops(problem: Any, hops: float) -> Any:
    return _with(problem, backhaul=replace(problem.scene.rules.backhaul, max_hops=int(hops)))


def _capacity_values(problem: Any, metrics: Mapping[str, float]) -> list[float]:
    scene = problem.scene
    usual = scene.rules.capacity or scene.total_weight / max(metrics["count"] + len(scene.existing), 1)
    return [usual * quarters / 4 for quarters in range(2, 7)]


def _hop_values(problem: Any, metrics: Mapping[str, float]) -> list[int]:
    most = problem.scene.rules.backhaul.max_hops or min(int(metrics["count"]), 6)
    return sorted({round(hops) for hops in np.linspace(1, most + 1, 7)})


def _padded(cover: Cover, rows: int) -> Cover:
    """With more rows, which serve nobody."""
    if not rows:
        return cover
    group = None if cover.group is None else np.append(cover.group, cover.group.max(initial=0) + 1 + np.arange(rows))
    spots = None if cover.places is None else np.vstack([cover.places, np.full((rows, 2), np.inf)])
    return replace(cover, starts=np.pad(cover.starts, (0, rows), mode="edge"), group=group, places=spots)


def _capacity(scene: Scene, sites: Sites, beyond: int) -> Floats:
    if scene.candidates is None or sites.candidate is None:
        new = capacities(scene, scene.pinned, sites.pins(scene))
    else:
        new = capacities(scene, scene.candidates, sites.candidate)
    limits = np.concatenate([new, capacities(scene, scene.existing, np.arange(len(scene.existing)))])
    return np.pad(limits, (0, beyond))


def _backhaul(scene: Scene, rule: BackhaulRule, sites: Sites, xy: Floats, clear: Clear | None) -> Backhaul:
    size = len(xy)
    allowed = _listed(rule.listed, link_names(scene, sites))
    if rule.range_m is not None:
        starts, near = pairs_within(scene.frame, xy, xy, rule.range_m)
        allowed = allowed + csr_array((np.ones(len(near)), near, starts), shape=(size, size))
    a, b = (allowed + allowed.T).nonzero()
    a, b = a[a < b], b[a < b]
    if clear is not None and len(a):
        free = clear(a, b)
        a, b = a[free], b[free]
    space = scene.frame.to_space(xy)
    upper = csr_array((np.maximum(np.linalg.norm(space[a] - space[b], axis=1), 1e-9), (a, b)), shape=(size, size))
    gateways = np.append(len(sites) + rule.built, np.arange(size - len(rule.outside), size))
    return Backhaul(csr_array(upper + upper.T), gateways, rule.max_hops)


def _listed(pairs: Array, names: Array) -> csr_array:
    """An id may stand for several rows, such as the options of one candidate."""
    known, number = np.unique(np.concatenate([names, pairs.ravel()]), return_inverse=True)
    rows = csr_array((np.ones(len(names)), (np.arange(len(names)), number[: len(names)])), (len(names), len(known)))
    links = csr_array((np.ones(len(pairs)), number[len(names) :].reshape(-1, 2).T), (len(known), len(known)))
    return rows @ links @ rows.T
