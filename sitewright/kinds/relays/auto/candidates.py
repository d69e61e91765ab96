"""Relays on the user's candidates: swap search and a bound from the covering core."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.relays.auto.matrix import affordable_clip, savings, usual_clip
from sitewright.kinds.relays.auto.parameters import PARAMETERS
from sitewright.kinds.relays.search_data import SearchData
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.cover import Choice, CoverGoal, solve_cover
from sitewright.search.incumbent import Incumbent
from sitewright.search.phases import briefly

# The core's values are single precision.
_PRECISION = 1e-6


class CandidateSearch:
    """Unless it is `priced`, the number of relays does not count in the objective."""

    def __init__(self, data: SearchData, search: Search, priced: bool = True) -> None:
        assert data.problem.scene.candidates is not None
        self.data, self.search, self.candidates = data, search, data.problem.scene.candidates
        self.price = data.price * priced
        self.places = data.project(self.candidates.xy)
        given = (
            np.empty(0, np.int64) if search.start is None or search.start.candidate is None else search.start.candidate
        )
        self.best: Incumbent[Ints] = Incumbent(search, self._sites, np.unique(given[given >= 0]), "min")

    def solve(self) -> Outcome:
        """After a greedy plan, the clip widens for as long as the best plan leaves a sensor beyond it."""
        data, search = self.data, self.search
        longest = max(PARAMETERS.least_clip, affordable_clip(self.places, data.sensors, PARAMETERS.most_pairs))
        clip = min(usual_clip(self.places, data.sensors, data.problem.most, search.rng), longest)
        self._round(clip, briefly(search, 1), bounded=False)
        bound = None
        while not search.stop():
            clip = min(max(clip, PARAMETERS.clip_growth * self._furthest()), longest)
            bound = self._round(clip, search, bounded=True)
            if clip >= min(longest, self._furthest()):
                break
        exact = len(self.best.plan) and data.problem.scene.frame.flat
        return Outcome(self.best.sites, bound, value=self.best.value if exact else None)

    def _round(self, clip: float, search: Search, bounded: bool) -> Bound | None:
        data, goal = self.data, self._goal()
        cover, idle = savings(data, self.candidates.xy, np.arange(len(data.weight)), data.weight, clip)
        if goal.budget is not None:
            cover = replace(cover, cost=self.candidates.cost)
        start = self.best.plan if len(self.best.plan) else None
        choice = solve_cover(cover, goal, search, start, lambda chosen, _: self._offer(chosen), bounded)
        self._offer(choice.sites)
        return self._bound(choice, idle) if bounded else None

    def _goal(self) -> CoverGoal:
        budget = self.data.problem.scene.goal.budget
        return CoverGoal(self.data.problem.most if budget is None else None, budget, price=self.price)

    def _bound(self, choice: Choice, idle: float) -> Bound | None:
        if choice.bound is None:
            return None
        weights = self.data.problem.weights
        idle += self.data.price * len(self.data.problem.scene.folded)
        least, slack = idle - choice.bound, _PRECISION * (abs(idle) + weights.energy + weights.coverage)
        found = self.data.score(self.places[self.best.plan])
        attained = choice.proved and found <= least + slack
        return Bound("objective", found if attained else least - slack, "candidates")

    def _offer(self, chosen: Ints) -> None:
        """Plans are compared on true distances, not clipped ones."""
        chosen = chosen[: self.data.problem.most]
        self.best.offer(chosen.copy(), self.data.score(self.places[chosen]))

    def _furthest(self) -> float:
        return float(self.data.distances(self.places[self.best.plan])[0].max())

    def _sites(self, chosen: Ints) -> Sites:
        return Sites(self.candidates.xy[chosen], chosen)
