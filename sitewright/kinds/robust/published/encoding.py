"""Plans as points of the unit cube, three numbers a site, for the population methods."""

from collections.abc import Mapping

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.robust.evaluate import site_overlaps
from sitewright.kinds.robust.formulas import figures
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.smooth.bfgs import assess
from sitewright.kinds.robust.smooth.merit import MISSED, OVERLAP, STD, criterion_of
from sitewright.kinds.robust.smooth.places import find_places
from sitewright.kinds.robust.smooth.search_data import search_data
from sitewright.model.plan import Sites
from sitewright.search.context import Search
from sitewright.search.incumbent import Incumbent

DEATH_PENALTY = 1e3
_MARGIN = 1.0


class Encoding:
    """Keeps and reports the best member that it has been told of."""

    def __init__(self, problem: Problem, search: Search) -> None:
        self.problem, self._search = problem, search
        self.places = find_places(problem, _MARGIN)
        self.count = problem.scene.goal.count or 0
        self.best = Incumbent(search, self.sites, np.full(3 * self.count, 0.5), "min")
        self._low, self._high = self.places.box ** np.array([1, 1, 2])

    def population(self, size: int) -> Floats:
        """Uniform, but for a warm start."""
        members = self._search.rng.random((size, self.count, 3))
        if self._search.start is not None:
            rows = self.places.rows(self._search.start[: self.count])[0] ** np.array([1, 1, 2])
            members[0, : len(rows)] = np.clip((rows - self._low) / np.maximum(self._high - self._low, 1e-100), 0, 1)
        return members.reshape(size, -1)

    def layout(self, member: Floats) -> tuple[Floats, Ints]:
        """A site where none may stand is read as at the nearest place where one may."""
        rows = self._low + member.reshape(-1, 3) * (self._high - self._low)
        rows[:, 2] **= 0.5
        return self.places.settle(rows, np.full(self.count, -1), self.count)

    def sites(self, member: Floats) -> Sites:
        return self.places.sites(*self.layout(member))

    def cost(self, member: Floats, metrics: Mapping[str, float]) -> float:
        """The objective, with the death penalty for overlap. A would-be best must pass the exact test too."""
        objective, excess = metrics["objective"], metrics["overlap"] - self.problem.max_overlap
        if excess <= 0 and self.best.beaten_by(objective, (0,)):
            excess = self.excess(member)
        self.best.offer(member.copy(), objective, (-max(excess, 0),))
        return DEATH_PENALTY + excess if excess > 0 else objective

    def excess(self, member: Floats) -> float:
        return float(site_overlaps(self.problem, self.sites(member)).sum()) - self.problem.max_overlap


class TrueModel:
    """The closed forms, on the demand itself unless it is very dense."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding, self._aim = encoding, criterion_of(encoding.problem)
        self._land = search_data(encoding.problem, 100_000 if encoding.problem.shared else 3_000)

    def __call__(self, member: Floats) -> dict[str, float]:
        rows = self._encoding.layout(member)[0]
        found = assess(self._land, self._aim, rows)[0]
        metrics = figures(self._encoding.problem, 1 - found[MISSED], found[STD], self._encoding.places.powers_mw(rows))
        return metrics | {"overlap": found[OVERLAP]}
