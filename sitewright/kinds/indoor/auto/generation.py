"""Sites anywhere. Each round, the covering search picks from new and elite places, and its pick is refined."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.indoor.auto.local_search import Layout
from sitewright.kinds.indoor.auto.matrix import coverage_matrix, kept_apart
from sitewright.kinds.indoor.auto.parameters import PARAMETERS
from sitewright.kinds.indoor.auto.search_data import SearchData
from sitewright.search.context import Search
from sitewright.search.cover import CoverGoal, solve_cover
from sitewright.search.phases import briefly


class ColumnGeneration:
    """`elite` holds the sites of earlier rounds' plans, for the core to recombine."""

    def __init__(self, data: SearchData, search: Search) -> None:
        self.data, self.search = data, search
        self.elite = np.empty((0, 2))
        self.rounds = 0
        self.everything = float(data.weight.sum())

    def most(self, count: int, best: Layout, enough: float, on_plan: Callable[[Layout], None]) -> Layout:
        """The most weight with `count` sites, from `best` on; it ends early at `enough`, or when gains dry up."""
        idle = 0
        while best.covered < enough and idle < max(PARAMETERS.patience, self.rounds // 2):
            record = told = best.covered
            for layout in self._round(count, best, idle, enough):
                if layout.covered > told:
                    told = layout.covered
                    on_plan(layout)
            best = layout
            idle = 0 if best.covered > record else idle + 1
            if self.search.stop():
                break
        return best

    def fewest(self, target: float, start: Layout, on_plan: Callable[[Layout], None]) -> Layout:
        """Any plan that reaches `target`, and then one with a site less for as long as that can be found."""
        best = start if len(start) else self._picked(CoverGoal(target=target), start, 1)
        on_plan(best)
        self._complete(best, target)
        while best.covered >= target:
            trim(best, target)
            on_plan(best)
            if len(best) <= 1 or self.search.stop():
                break
            smaller = best.copy()
            smaller.drop(smaller.weakest()[0])
            smaller.refine(PARAMETERS.coarse_step, target)
            smaller = self.most(len(smaller), smaller, target, lambda layout: None)
            if smaller.covered < target:
                break
            best = smaller
        return best

    def _complete(self, layout: Layout, target: float) -> None:
        failures = 0
        while layout.covered < target and failures < PARAMETERS.patience and not self.search.stop():
            failures = 0 if layout.grow() else failures + 1

    def _round(self, count: int, best: Layout, idle: int, enough: float) -> Iterator[Layout]:
        """A new plan at each stage of its refinement, and last the better of it and `best`."""
        # Refined sites outshine raw ones, so another arrangement gets its chance only in a round without them.
        afresh = count <= PARAMETERS.few_sites and self.rounds % 2 == 1
        start = Layout(self.data, best.xy[:0], self.search) if afresh else best
        layout = self._picked(CoverGoal(count=count), start, count)
        while len(layout) < count and not self.search.stop() and layout.grow():
            pass
        yield layout
        for finest in (3 * PARAMETERS.coarse_step, PARAMETERS.coarse_step):
            layout.refine(finest, enough)
            yield layout
        promising = layout.covered >= best.covered - PARAMETERS.promising * (self.everything - best.covered)
        if promising and (count <= PARAMETERS.few_sites or idle):
            layout.reset_steps(0.3)
            layout.refine(PARAMETERS.fine_step, enough)
        self.elite = np.vstack([layout.xy, self.elite])[: max(PARAMETERS.most_places // 3, 10 * len(layout))]
        best = layout if layout.covered >= best.covered else best
        yield best
        # The last few points hang on where shadows fall between them, which only many small tries find.
        for _ in range(min(idle, 6) if count <= PARAMETERS.few_sites else 0):
            best.reset_steps(10 ** self.search.rng.uniform(-1.3, 0))
            best.refine(PARAMETERS.fine_step, enough)
            yield best

    def _picked(self, goal: CoverGoal, best: Layout, count: int) -> Layout:
        """Early rounds are small, so that a first plan comes at once."""
        growth = 2 ** min(self.rounds, 10)
        self.rounds += 1
        wanted = min(48 * growth, PARAMETERS.most_places) + min(2 * growth, 30) * min(count, len(self.data.points))
        places = np.vstack([best.xy, self.elite if len(best) else best.xy, self._fresh(wanted, best)])
        seen = np.mean([len(row) for row in best.rows]) / len(best.times) if len(best) else 1.0
        affordable = PARAMETERS.most_pairs / (len(places) * seen + 1e-9)
        points, weight = self._sample(math.ceil(max(min(500 * growth, affordable), 20 * count)))
        cover = coverage_matrix(self.data.problem, places, points, weight, self.search, PARAMETERS.clearance_m)
        cover = kept_apart(cover, self.data.problem, places)
        start = np.arange(min(len(best), len(cover))) if len(best) else None
        brief = briefly(self.search, min(growth, PARAMETERS.core_iterations + count // 2))
        chosen = solve_cover(cover, goal, brief, start, bound=False).sites
        self.search.stop.tick()
        return best.varied(chosen[chosen < len(best)], places[chosen[chosen >= len(best)]])

    def _fresh(self, wanted: int, best: Layout) -> Floats:
        """Places all over the floor, near its demand, near what the best plan misses, and near that plan's sites."""
        data, rng = self.data, self.search.rng
        missed = data.points[best.times == 0]
        reach = data.size / math.sqrt(max(len(best), 1)) / 4
        spread = data.around(data.problem.scattered(wanted // 3, rng), reach, rng)
        anchors = [rng.choice(places, wanted // 4) for places in (data.points, missed, best.xy) if len(places)]
        return np.vstack([spread, data.around(np.vstack(anchors), reach / 4, rng)])

    def _sample(self, size: int) -> tuple[Floats, Floats]:
        """Demand at even steps of weight along a curve that fills the floor, which errs far less than random draws."""
        data = self.data
        if size >= len(data.points):
            return data.points, data.weight
        order = self.search.cached("curve", self._curve)
        marks = (np.arange(size) + self.search.rng.random(size)) * (self.everything / size)
        drawn = np.searchsorted(np.cumsum(data.weight[order]), marks).clip(max=len(order) - 1)
        rows, times = np.unique(order[drawn], return_counts=True)
        return data.points[rows], times * (self.everything / size)

    def _curve(self) -> Ints:
        points = self.data.points
        cells = ((points - points.min(axis=0)) * (1023 / (np.ptp(points, axis=0).max() or 1))).astype(np.int64)
        spread = sum((np.arange(1024) >> bit & 1) << 2 * bit for bit in range(10))
        return np.argsort(np.take(spread, cells[:, 0]) * 2 + np.take(spread, cells[:, 1]), kind="stable")


def trim(layout: Layout, needed: float) -> None:
    """Drops the sites that the plan can do without and still cover `needed`."""
    while len(layout):
        site, alone = layout.weakest()
        if layout.covered - alone < needed or (len(layout) > 100 and layout.search.stop()):
            return
        layout.drop(site)
