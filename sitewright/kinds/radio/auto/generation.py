"""Heuristic column generation: a covering search and proposals of new options, in turn."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.radio.auto.options import Options
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.auto.proposals import with_aims, with_places
from sitewright.kinds.radio.paths import StoppedError
from sitewright.kinds.radio.sites import sites_of
from sitewright.search.context import Search
from sitewright.search.cover import Choice, CoverGoal, solve_cover
from sitewright.search.stop import Stop


class ColumnGeneration:
    """Keeps the options and the plan from one search to the next, and reports only what beats all before it."""

    def __init__(self, options: Options, goal: CoverGoal, chosen: Ints | None) -> None:
        self.options, self.goal, self.chosen = options, goal, chosen
        self._rank = (-math.inf, -math.inf)

    def refine(self, search: Search) -> None:
        """Until a gain has been awaited for as long as it took to find the last.

        Most rounds weigh only the plan and the new options, which costs far less than all of them.
        """
        rounds = last_gain = 0
        while True:
            before, brief = self._rank, Stop(iterations=PARAMETERS.iterations_a_round, parent=search.stop.why)
            first = self.options.lasting[1] if rounds % PARAMETERS.all_options_every else 0
            chosen = self.solve(replace(search, stop=brief), bound=False, first=first).sites
            search.stop.tick(max(brief.ticks, 1))
            rounds += 1
            last_gain = last_gain if self._rank == before else rounds
            if search.stop() or not len(chosen) or rounds > last_gain + max(PARAMETERS.patience, last_gain):
                return
            self._widen(chosen, search)
            if search.stop():
                return

    def solve(self, search: Search, bound: bool, first: int = 0) -> Choice:
        """Among the plan's options and those from `first` on."""
        options, cover, start = self.options, self.options.cover(), self.chosen
        weighed = np.arange(first, len(cover))
        if first and start is not None:
            weighed = np.union1d(weighed, start)
            cover, start = cover.only(weighed), np.searchsorted(weighed, start)
        costs = cover.costs()

        def on_plan(rows: Ints, value: float) -> None:
            if self._is_gain(costs[rows].sum(), value):
                stations = options.stations(weighed[rows])
                # A plan's value on the sample that it was fitted to would flatter the history.
                known = options.links.already + value if options.links.complete else math.nan
                search.report(known, lambda: sites_of(options.problem, stations))

        choice = solve_cover(cover, self.goal, search, start, on_plan, bound)
        self.chosen = weighed[choice.sites]
        return replace(choice, sites=self.chosen)

    def _is_gain(self, cost: float, value: float) -> bool:
        met = self.goal.target is not None and value >= self.goal.target * (1 - 1e-12)
        thrift = -cost if met else -math.inf
        if (thrift, value * (1 - 1e-6)) <= self._rank:
            return False
        self._rank = thrift, value
        return True

    def _widen(self, chosen: Ints, search: Search) -> None:
        options, self.chosen = self.options.pruned(chosen)
        if options.problem.candidates is None:
            with suppress(StoppedError):
                options = with_places(options, self.chosen, search.stop, search.rng)
        self.options = with_aims(options, self.chosen, search.stop, search.rng) if options.problem.pattern else options
