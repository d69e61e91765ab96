"""Local search: measuring a layout, and descending from it to a local optimum within the caps."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.robust.auto.parameters import PARAMETERS
from sitewright.kinds.robust.smooth.bfgs import assess, descend
from sitewright.kinds.robust.smooth.merit import CAPPED, OBJECTIVE, Criterion
from sitewright.kinds.robust.smooth.places import Anywhere, AtCandidates
from sitewright.kinds.robust.smooth.search_data import SearchData
from sitewright.model.plan import Sites
from sitewright.search.context import Search
from sitewright.search.phases import phase


@dataclass(frozen=True)
class Layout:
    """`miss` is each receiver's chance of going uncovered. `merit` is the objective, plus much if a cap is passed."""

    rows: Floats
    candidate: Ints
    cost: float
    figures: Floats
    miss: Floats
    merit: float

    def __len__(self) -> int:
        return len(self.rows)


@dataclass(frozen=True)
class LocalSearch:
    """`stages` are descended on in turn, and `data` is measured on. `budget` is in the prices of `places`."""

    data: SearchData
    stages: list[SearchData]
    places: Anywhere
    criterion: Criterion
    budget: float
    search: Search
    rounds: int = 7

    def during(self, share: float) -> "LocalSearch":
        """For a phase with that share of the allowance left."""
        return replace(self, search=phase(self.search, share))

    def within(self, cost: float) -> "LocalSearch":
        return replace(self, budget=cost + 1e-9)

    def sites(self, layout: Layout) -> Sites:
        return self.places.sites(layout.rows, layout.candidate)

    def halted(self) -> bool:
        """Whether to break off within an iteration."""
        return self.search.stop.why() not in (None, "iterations")

    def measure(self, rows: Floats, candidate: Ints) -> Layout:
        figures, miss = assess(self.data, self.criterion, rows)
        excess = float(np.maximum(figures[:CAPPED] - self.criterion.caps - 1e-12, 0).sum())
        merit = figures[OBJECTIVE] + (200 + 1000 * excess if excess else 0)
        self.search.count(1)
        return Layout(rows, candidate, self.places.budget.spent(candidate), figures, miss, merit)

    def place(self, rows: Floats, candidate: Ints) -> Layout:
        return self.measure(*self.places.settle(rows, candidate, self.budget))

    def polish(
        self, rows: Floats, candidate: Ints, tolerance: float = PARAMETERS.rough, max_move: float = math.inf
    ) -> Layout:
        """Each site moves at most `max_move`. One that ends where none may stand is put right, and then held."""
        held = np.full(len(rows), max_move == 0)
        for attempt in range(3):
            free = self._descend(rows, np.where(held, 0, max_move), tolerance)
            rows, candidate = self.places.settle(free, candidate if held.all() else np.full(len(rows), -1), self.budget)
            if np.array_equal(rows, free):
                break
            rearranged = isinstance(self.places, AtCandidates) or len(rows) < len(free) or attempt
            held = np.full(len(rows), True) if rearranged else held | (rows != free).any(axis=1)
        return self.measure(rows, candidate)

    def _descend(self, rows: Floats, max_move: Floats, tolerance: float) -> Floats:
        slack = np.column_stack([max_move, max_move, np.full(len(rows), np.inf)])
        box = np.clip(self.places.box[:, None], rows - slack, rows + slack)
        pins = self.places.pins
        box[:, : len(pins)] = np.where(np.isnan(pins), box[:, : len(pins)], pins)
        rows = np.clip(rows, *box)
        for data in self.stages if len(rows) and not self.halted() else []:
            self._within_caps(data, rows, box, tolerance)
        return rows

    def _within_caps(self, data: SearchData, rows: Floats, box: Floats, tolerance: float) -> None:
        """The method of multipliers, aimed a little inside the caps."""
        criterion, multipliers = (
            self.criterion._replace(caps=self.criterion.caps - PARAMETERS.inside_caps),
            np.zeros(CAPPED),
        )
        for penalty in 100 * 5.0 ** np.arange(self.rounds):
            over = self._sliced(data, criterion, rows, box, multipliers, penalty, tolerance)[:CAPPED] - criterion.caps
            multipliers = np.maximum(multipliers + penalty * over, 0)
            if self.halted() or (
                over.max() <= PARAMETERS.inside_caps
                and -over[multipliers > 0] @ multipliers[multipliers > 0] < 10 * PARAMETERS.rough
            ):
                return

    def _sliced(
        self,
        data: SearchData,
        criterion: Criterion,
        rows: Floats,
        box: Floats,
        multipliers: Floats,
        penalty: float,
        tolerance: float,
    ) -> Floats:
        steps = max(int(PARAMETERS.slice_operations / _operations(data, len(rows))), 5)
        left = (50 + 20 * len(rows)) * (1 if tolerance >= PARAMETERS.rough else 5)
        while True:
            asked = min(steps, left)
            figures, _, spent = descend(
                data, criterion, rows, box, multipliers, penalty, asked, tolerance * 100 / penalty
            )
            self.search.count(spent)
            left -= spent
            if spent < asked or left <= 0 or self.halted():
                return figures


def _operations(data: SearchData, count: int) -> float:
    """A rough cost of one evaluation, by which a descent is cut into slices."""
    points, sites = len(data.x), count + len(data.existing)
    pairs = 0 if data.shared else 3 * sites * min(points, 3 * points / sites) ** 2
    return points * (20 + 2 * math.sqrt(sites)) + 20 * sites**2 + pairs
