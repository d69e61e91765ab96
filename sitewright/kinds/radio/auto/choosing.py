"""Choosing among options: by the covering search, or under network rules by the network search."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from sitewright.arrays import Ints
from sitewright.kinds.network_search import too_few
from sitewright.kinds.radio.auto.options import Options
from sitewright.kinds.radio.network import Clearances, cover_of, radio_network
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sites import placed
from sitewright.model.network import has_rules
from sitewright.search.context import Search
from sitewright.search.cover import Choice, CoverGoal, cover_goal
from sitewright.search.cover.pins import solve_pinned
from sitewright.search.network.rules import Network
from sitewright.search.network.solve import solve_network


class Chooser:
    """Values, targets and bounds on the weight all include what the existing sites cover."""

    def __init__(self, problem: Radio) -> None:
        self.problem, self.goal, self._clearances = problem, cover_goal(problem.scene), Clearances(problem)
        self.ruled = has_rules(problem.scene)

    def choose(
        self,
        options: Options,
        rows: Ints,
        search: Search,
        start: Ints | None,
        on_plan: Callable[[Ints, float], None] = lambda chosen, value: None,
        bound: bool = False,
        goal: CoverGoal | None = None,
    ) -> Choice:
        """Among the sorted `rows`, which hold `start` and the pinned sites."""
        goal, start = goal or self.goal, None if start is None else np.searchsorted(rows, start)
        already = 0.0 if self.ruled else options.links.already

        def heard(chosen: Ints, value: float) -> None:
            on_plan(rows[chosen], already + value)

        if self.ruled:
            choice = solve_network(self._network(options, rows, search, bound), goal, search, start, heard, bound)
        else:
            cover = options.cover() if len(rows) == len(options.mast) else options.cover().only(rows)
            pins = placed(self.problem, options.links.masts).pins(self.problem.scene)[options.mast[rows]]
            pinned = [np.flatnonzero(pins == pin) for pin in range(len(self.problem.scene.pinned))]
            goal = goal if goal.target is None else replace(goal, target=goal.target - already)
            choice = solve_pinned(cover, pinned, goal, search, start, heard, bound)
        most = choice.bound if choice.bound is None or choice.bounds_cost else already + choice.bound
        return replace(choice, sites=rows[choice.sites], value=already + choice.value, bound=most)

    def _network(self, options: Options, rows: Ints, search: Search, warn: bool) -> Network:
        problem, links, group = self.problem, options.links, options.groups()[rows]
        scene, built = replace(problem.scene, demand=problem.scene.demand[links.receivers.row]), len(problem.existing)
        chances = vstack([options.chances[rows], links.built], format="csr")
        group = np.append(group, group.max() + 1 + np.arange(built))
        cover = cover_of(problem, chances, links.whole, np.pad(options.costs()[rows], (0, built)), group)
        network = radio_network(problem, scene, options.stations(rows), cover, self._clearances)
        for warning in too_few(scene, network) if warn and problem.candidates and not problem.pattern else ():
            search.warn(warning)
        return network
