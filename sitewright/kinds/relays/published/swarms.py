"""Greedy-based PSO and its classical baseline, as published in IJCNC 13(1), 2021, section 5."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from marshmallow import validate

from sitewright.arrays import Bools, Floats, Ints, Json
from sitewright.errors import within
from sitewright.kinds.relays.problem import Relays
from sitewright.kinds.relays.published.influence import Cells, hot_spots
from sitewright.kinds.relays.published.pattern_search import pattern_search
from sitewright.kinds.relays.published.scoring import Scorer
from sitewright.kinds.relays.search_data import SearchData
from sitewright.limits import check_limit
from sitewright.model.common import about
from sitewright.model.plan import Outcome
from sitewright.model.scene import Goal
from sitewright.schema import POSITIVE, Flag, Number, Schema, Whole
from sitewright.search.context import Search
from sitewright.search.phases import phase
from sitewright.search.pso import Inertia, Swarm, fly, records

# The paper orders these ranges, in radii, but gives no values: 1 < outer circle < greedy range.
_GREEDY_RANGE, _OUTER_CIRCLE, _OUTER_BOX = 1.1, 1.05, 1.25
_PULL = 1.0
_SHARE = validate.Range(0, 2)


class Options(Schema):
    cell_m = Number(load_default=4.0, validate=POSITIVE, metadata=about("The side of the cells that relays stand on."))
    pattern_search = Flag(load_default=False, metadata=about("Follow the swarm with a pattern search."))
    particles = Whole(load_default=100, validate=validate.Range(2, 1000), metadata=about("The size of the swarm."))
    patience = Whole(load_default=20, validate=validate.Range(min=1), metadata=about("Idle generations that end it."))


class GreedyOptions(Options):
    second_kind = Number(load_default=0.1, validate=_SHARE, metadata=about("Free relays, for each hot spot."))
    third_kind = Number(load_default=0.2, validate=_SHARE, metadata=about("More relays at busy spots, for each one."))


@dataclass(frozen=True)
class _Slots:
    """A particle has a relay in each slot. It counts if it is on the field and within `tether` of its `anchor`."""

    lower: Floats
    upper: Floats
    anchor: Floats
    tether: Floats


def check(problem: Relays, options: Json) -> None:
    with within("/options/cell_m"):
        check_limit("raster_cells", 4 * math.prod(Cells.over(SearchData(problem), options["cell_m"]).shape))
    check_limit(
        "count", min(problem.most, len(problem.scene.demand)) * options["particles"] / 100, "/options/particles"
    )


def greedy_pso(problem: Relays, search: Search) -> Outcome:
    data = SearchData(problem)
    cells = Cells.over(data, search.options["cell_m"])
    spots, heard = hot_spots(data, cells, _GREEDY_RANGE, search.stop.share(0.5))
    third = np.repeat(spots, _apportioned(heard, round(search.options["third_kind"] * len(spots))), axis=0)
    tied, free = np.vstack([spots, third]), math.ceil(search.options["second_kind"] * len(spots))
    slots = _Slots(
        np.vstack([tied - _GREEDY_RANGE, np.tile(cells.low, (free, 1))]),
        np.vstack([tied + _GREEDY_RANGE, np.tile(cells.low + _OUTER_BOX * (cells.high - cells.low), (free, 1))]),
        np.vstack([tied, np.zeros((free, 2))]),
        np.append(np.full(len(tied), _OUTER_CIRCLE), np.full(free, np.inf)),
    )
    return _SwarmSearch(data, cells, slots, search).outcome(spots)


def classical_pso(problem: Relays, search: Search) -> Outcome:
    """With no goal, it takes its count from the greedy algorithm, as in the paper's comparison."""
    data = SearchData(problem)
    cells, count = Cells.over(data, search.options["cell_m"]), problem.most
    if problem.scene.goal == Goal():
        count = len(hot_spots(data, cells, _GREEDY_RANGE, search.stop.share(0.5))[0])
    lower, upper = np.tile(cells.low, (count, 1)), np.tile(cells.high - cells.size / 2, (count, 1))
    return _SwarmSearch(data, cells, _Slots(lower, upper, lower, np.full(count, np.inf)), search).outcome(lower[:0])


def _apportioned(heard: Floats, seats: int) -> Ints:
    """Whole numbers in proportion to `heard`, by the largest remainder."""
    quota = heard * seats / (heard.sum() or 1)
    whole = np.floor(quota).astype(np.int64)
    whole[np.argsort(whole - quota, kind="stable")[: seats - whole.sum()]] += 1
    return whole


class _SwarmSearch:
    def __init__(self, data: SearchData, cells: Cells, slots: _Slots, search: Search) -> None:
        self.data, self.cells, self.slots, self.search = data, cells, slots, search
        self.score = Scorer(data, search.stop)

    def outcome(self, spots: Floats) -> Outcome:
        """One particle starts with its first relays on the `spots`."""
        if not len(self.slots.tether):
            return Outcome(self.data.sites(np.empty((0, 2))))
        polish, relays = self.search.options["pattern_search"], spots
        flight = phase(self.search, 0.6) if polish else self.search
        lower, upper = self.slots.lower.ravel(), self.slots.upper.ravel()
        swarm = Swarm.scattered(flight.options["particles"], lower, upper, flight.rng)
        swarm.position[0, : spots.size] = spots.ravel()
        for best in records(fly(swarm, self._cost, Inertia(_PULL), flight), flight.options["patience"], 1e-4):
            plans, used = self._decoded(best.leader[None])
            relays = self._reported(plans[used], best.record)
        for better, cost in pattern_search(relays, self._polled, self.cells.size, self.search) if polish else ():
            relays = self._reported(better, cost)
        return Outcome(self.data.sites(relays))

    def _reported(self, relays: Floats, cost: float) -> Floats:
        self.search.report(cost, partial(self.data.sites, relays))
        return relays

    def _cost(self, positions: Floats) -> Floats:
        return self.score(*self._decoded(positions))

    def _polled(self, plans: Floats) -> Floats:
        used = self._legal(plans)
        return np.where(used.all(axis=1), self.score(plans, used), np.inf)

    def _decoded(self, positions: Floats) -> tuple[Floats, Bools]:
        """Under a limit on the count, the earlier slots come first."""
        plans = self.cells.snapped(positions.reshape(len(positions), -1, 2))
        offset = plans - self.slots.anchor
        used = self._legal(plans) & (offset[..., 0] ** 2 + offset[..., 1] ** 2 <= self.slots.tether**2)
        return plans, used & (used.cumsum(axis=1) <= self.data.problem.most)

    def _legal(self, plans: Floats) -> Bools:
        within = (plans > self.cells.low) & (plans < self.cells.high)
        return within[..., 0] & within[..., 1] & self.data.allows(plans.reshape(-1, 2)).reshape(plans.shape[:2])
