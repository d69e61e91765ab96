"""Moves that gradient descent cannot make: adding, dropping, shifting and relocating sites."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Floats
from sitewright.kinds.robust.auto.local_search import Layout, LocalSearch
from sitewright.kinds.robust.auto.parameters import PARAMETERS
from sitewright.kinds.robust.evaluate import site_overlaps
from sitewright.kinds.robust.smooth.gradients import add_site, gains
from sitewright.kinds.robust.smooth.merit import OVERLAP
from sitewright.kinds.robust.smooth.places import AtCandidates
from sitewright.limits import limit


def empty(local: LocalSearch) -> Layout:
    return local.place(np.empty((0, 3)), np.empty(0, np.int64))


def greedy_fill(local: LocalSearch, layout: Layout, tries: int = 32, until_missed: float | None = None) -> Layout:
    """Adds the best of `tries` places, again and again, while the budget lasts.

    With `until_missed`, the new sites send the most, and it ends once so little is missed or nothing is gained.
    """
    rng, data, least = local.search.rng, local.data, local.places.box[0, 2]
    rows, candidate, miss, budget_left = layout.rows, layout.candidate, layout.miss.copy(), local.budget - layout.cost
    loudest = until_missed is not None or (len(rows) and rng.random() < PARAMETERS.loudest_chance)
    radius = 1.0 if loudest else float(rows[:, 2].mean() if len(rows) else max(least, 0.85))
    cost_power = float(rng.random() < PARAMETERS.thrifty_chance)
    while len(rows) < limit("transmitters") and (until_missed is None or data.weight @ miss > until_missed + 1e-12):
        spots, names = local.places.near(
            _near_uncovered(local, miss, 1 if local.halted() else tries), candidate, budget_left, rng
        )
        found, prices = gains(data, np.ascontiguousarray(spots), radius, miss), local.places.budget.costs(names)
        if not len(spots) or (until_missed is not None and found.max() < PARAMETERS.worthless * (data.weight @ miss)):
            if until_missed is None or tries > 500 or local.halted():
                break
            tries *= 4
            continue
        best = np.argmax(found / (prices + 1e-12) ** cost_power)
        add_site(data, spots[best, 0], spots[best, 1], radius, miss, miss)
        rows, candidate = np.vstack([rows, [*spots[best], radius]]), np.append(candidate, names[best])
        budget_left -= prices[best]
    return local.measure(rows, candidate)


def without(local: LocalSearch, layout: Layout, gone: np.ndarray | int) -> Layout:
    gone = np.atleast_1d(gone)[np.atleast_1d(gone) >= len(local.places.pins)]
    return local.measure(np.delete(layout.rows, gone, axis=0), np.delete(layout.candidate, gone))


def drop_weakest(local: LocalSearch, layout: Layout) -> Layout:
    """Without the least useful of a few sites."""
    some = local.search.rng.permutation(np.arange(len(local.places.pins), len(layout)))[:6]
    return min(
        (without(local, layout, site) for site in some), key=lambda left: local.data.weight @ left.miss, default=layout
    )


def repair_overlap(local: LocalSearch, layout: Layout) -> Layout:
    """Brings a layout within the limit on overlap: by descent, and then by dropping the sites that overlap most."""
    if layout.figures[OVERLAP] <= local.criterion.caps[OVERLAP]:
        return layout
    fewer = local.polish(layout.rows, layout.candidate)
    while (
        len(fewer) > (pins := len(local.places.pins)) and fewer.figures[OVERLAP] > local.criterion.caps[OVERLAP] + 1e-12
    ):
        parts = site_overlaps(local.places.problem, local.sites(fewer))[pins : len(fewer)]
        fewer = without(local, fewer, pins + np.argsort(-parts)[: 1 + len(fewer) // 5])
        fewer = local.polish(fewer.rows, fewer.candidate)
    return min(layout, fewer, key=lambda one: one.merit)


def perturb(local: LocalSearch, layout: Layout, may_shrink: bool = True) -> Layout:
    """A random move, polished."""
    rng, listed = local.search.rng, isinstance(local.places, AtCandidates)
    move, max_move = rng.random(), 0.0 if listed and rng.random() < PARAMETERS.held_chance else np.inf
    if len(layout) and move < PARAMETERS.shift_chance:
        moved = _shift(local, layout)
        max_move = max_move if rng.random() < 1 - PARAMETERS.short_chance else 10 ** rng.uniform(-2, -0.5)
    elif len(layout) > 1 and move < PARAMETERS.shift_chance + PARAMETERS.drop_chance and may_shrink:
        moved = drop_weakest(local, layout)
    else:
        moved = _relocate(local, layout)
    return local.polish(moved.rows, moved.candidate, max_move=max_move)


def _shift(local: LocalSearch, layout: Layout) -> Layout:
    """Shifts a few neighbouring sites, and changes their powers."""
    rng, rows, candidate = local.search.rng, layout.rows.copy(), layout.candidate.copy()
    some = _cluster(layout, rng.integers(1, 8), rng)
    rows[some] += rng.normal(size=(len(some), 3)) * 10 ** rng.uniform(-1.6, -0.2) * np.array([1, 1, 0.5])
    candidate[some] = -1
    return local.place(np.clip(rows, *local.places.box), candidate)


def _relocate(local: LocalSearch, layout: Layout) -> Layout:
    """Takes out a few sites and puts in others, as many or as the budget allows."""
    rng = local.search.rng
    budget = local.budget if rng.random() < 0.5 or not len(layout) else min(local.budget, layout.cost + 1e-9)
    if len(layout):
        weakest = rng.random() < PARAMETERS.weakest_chance
        layout = (
            drop_weakest(local, layout)
            if weakest
            else without(local, layout, _cluster(layout, rng.geometric(0.6), rng))
        )
    return greedy_fill(replace(local, budget=budget), layout, int(rng.choice([1, 4, 16])))


def _cluster(layout: Layout, size: int | np.integer, rng: np.random.Generator) -> np.ndarray:
    offsets = layout.rows[:, :2] - layout.rows[rng.integers(len(layout)), :2]
    return np.argsort(np.hypot(*offsets.T))[:size]


def _near_uncovered(local: LocalSearch, miss: Floats, count: int) -> Floats:
    """Random places about the demand that is not yet covered."""
    data, rng = local.data, local.search.rng
    running = np.cumsum(data.weight * (miss + 1e-12))
    picks = np.searchsorted(running, rng.random(count) * running[-1])
    return np.column_stack([data.x[picks], data.y[picks]]) + rng.normal(size=(count, 2)) * rng.random((count, 1)) * 0.4
