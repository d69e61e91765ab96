"""Pinned sites: new sites that every plan must have."""

from dataclasses import replace

import numpy as np

from sitewright.errors import InputError
from sitewright.model.ids import ids_or
from sitewright.model.places import masts, nearest_within
from sitewright.model.points import Points, joined
from sitewright.model.scene import Scene


def with_pins(scene: Scene, pinned: Points) -> Scene:
    """A pin at a candidate's place is that candidate, under the pin's own settings. Any other becomes a candidate."""
    if not (allowed := scene.region.allows(pinned.xy)).all():
        raise InputError(f"Point {allowed.argmin() + 1} is outside 'area' or in 'keep_out'.")
    scene = replace(scene, pinned=replace(pinned, ids=ids_or(pinned, "p")))
    if scene.candidates is not None:
        rows = nearest_within(scene.frame, pinned.xy, pinned.ids, scene.candidates)
        scene = _among_candidates(scene, scene.candidates, rows)
    elif len(np.unique(masts(scene.frame, pinned.xy))) < len(pinned):
        raise InputError("Two of the points stand at one place. Give each pinned site once.")
    if excess := beyond_goal(scene):
        raise InputError(excess)
    return scene


def beyond_goal(scene: Scene) -> str | None:
    goal, count, cost = scene.goal, len(scene.pinned), scene.pinned.cost.sum()
    if goal.count is not None and count > goal.count:
        return f"{count} sites are pinned, more than the count of {goal.count}."
    if goal.budget is not None and cost > goal.budget * (1 + 1e-12):
        return f"The pinned sites cost {cost:g}, more than the budget of {goal.budget:g}."
    return None


def _among_candidates(scene: Scene, candidates: Points, rows: np.ndarray) -> Scene:
    pinned, matched = scene.pinned, rows >= 0
    taken, times = np.unique(rows[matched], return_counts=True)
    if (times > 1).any():
        raise InputError(f"The candidate {str(candidates.names()[taken[times.argmax()]])!r} is pinned twice.")
    rows = np.where(matched, rows, len(candidates) + np.cumsum(~matched) - 1)
    both = joined(candidates, pinned)
    extras = {role: values.copy() for role, values in both.extras.items()}
    for role, values in pinned.extras.items():
        stated = matched & ~np.isnan(values)
        extras[role][rows[stated]] = values[stated]
    cost = both.cost.copy()
    cost[rows[matched]] = np.where(pinned.cost[matched] == 1, cost[rows[matched]], pinned.cost[matched])
    kept = np.append(np.arange(len(candidates)), len(candidates) + np.flatnonzero(~matched))
    candidates = replace(both, extras=extras, cost=cost)[kept]
    return replace(scene, candidates=candidates, pinned=candidates[rows], pinned_rows=rows)
