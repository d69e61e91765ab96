"""Heuristic column generation: a covering search and proposals of new options, in turn."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.radio.auto.choosing import Chooser
from sitewright.kinds.radio.auto.options import Options
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.auto.proposals import with_aims, with_places
from sitewright.kinds.radio.paths import StoppedError
from sitewright.kinds.radio.sites import sites_of
from sitewright.search.context import Search
from sitewright.search.cover import Choice
from sitewright.search.stop import Stop


class ColumnGeneration:
    """Keeps the options and the plan from one search to the next, and reports only what beats all before it."""

    def __init__(self, options: Options, chosen: Ints | None) -> None:
        self.options, self.chosen, self.chooser = options, chosen, Chooser(options.problem)
        self.goal, self._rank = self.chooser.goal, (-math.inf, -math.inf)

    def refine(self, search: Search) -> None:
        """Until a gain has been awaited for as long as it took to find the last.

        Most rounds weigh only the plan and the new options, which costs far less than all of them.
        """
        rounds = last_gain = 0
        iterations = PARAMETERS.ruled_iterations if self.chooser.ruled else PARAMETERS.iterations_a_round
        while True:
            before, brief = self._rank, Stop(iterations=iterations, parent=search.stop.why)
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
        options, costs = self.options, self.options.costs()
        weighed = np.arange(len(costs))
        if first and self.chosen is not None:
            weighed = np.union1d(weighed[first:], self.chosen)

        def on_plan(rows: Ints, value: float) -> None:
            if self._is_gain(costs[rows].sum(), value):
                # A plan's value on the sample that it was fitted to would flatter the history.
                known = value if options.links.complete and not options.problem.tunes else math.nan
                search.report(known, lambda: sites_of(options.problem, options.stations(rows)))

        choice = self.chooser.choose(options, weighed, search, self.chosen, on_plan, bound)
        self.chosen = choice.sites
        return choice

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
