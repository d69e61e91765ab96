"""Sites anywhere: an exact pool of circles if it fits, else a plan on cells that is annealed on the true points."""

import math

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.cover import Choice, Cover, CoverGoal, cover_bound, cover_goal, solve_cover
from sitewright.search.discs.annealing import Layout, anneal
from sitewright.search.discs.bound import circle_prices
from sitewright.search.discs.parameters import PARAMETERS
from sitewright.search.discs.pools import Pool, pool_for, rough_pool
from sitewright.search.discs.problem import Discs
from sitewright.search.discs.search_data import SearchData
from sitewright.search.goals import site_count
from sitewright.search.phases import briefly, phase


class Anywhere:
    """`weight` is what the existing sites leave open, and has at least one value above 0."""

    def __init__(self, problem: Discs, weight: Floats, search: Search) -> None:
        self.problem, self.weight, self.search = problem, weight, search
        self.already = problem.scene.total_weight - float(weight.sum())
        self.goal = CoverGoal(site_count(problem.scene.goal), target=cover_goal(problem.scene, self.already).target)
        self.data = search.cached(("disc data", problem.radius_m), lambda: SearchData.of(problem, weight))
        self.reported = self.coarse_reported = -math.inf

    def solve(self) -> Outcome:
        given = np.empty((0, 2)) if self.search.start is None else self.search.start.xy
        given = given[self.data.region.allows(given)]
        own = self.search.cached(("disc pool", self.problem.radius_m), self._pool)
        pool = own.with_sites(self.data, given) if len(given) else own
        start = np.arange(len(own.xy), len(pool.xy))
        return self._exactly(pool, start) if pool.cell is None else self._coarse_then_fine(pool, start)

    def _pool(self) -> Pool:
        """A good pool takes a while to make, so a rough plan is shown first."""
        if len(self.data.weight) <= PARAMETERS.few_points:
            return pool_for(self.data, self.search.stop)
        rough = rough_pool(self.data)
        layout = Layout(self.data, rough.xy[self._greedy(rough, self.goal)])
        self._report(layout.value, layout.xy)
        anneal(layout, briefly(self.search, 3), self._report)
        return rough if self.search.stop() else pool_for(self.data, self.search.stop)

    def _greedy(self, pool: Pool, goal: CoverGoal) -> Ints:
        return solve_cover(pool.cover, goal, briefly(self.search, 0), bound=False).sites

    def _exactly(self, pool: Pool, start: Ints) -> Outcome:
        def on_plan(sites: Ints, value: float) -> None:
            self._report(value, pool.xy[sites])

        choice = solve_cover(pool.cover, self.goal, self.search, start, on_plan)
        bound = cover_bound(choice, "anywhere", self.already)
        if self._value(pool.xy[choice.sites]) < choice.value * (1 - 1e-12):
            # The plan rests on a reach that the evaluator denies. The bound holds, but the plan needs the true cover.
            reach, radius = self.data.reach, self.problem.radius_m
            true = Cover(*reach.pairs(pool.xy, radius), self.data.weight[np.argsort(reach.index.order)])
            choice = solve_cover(true, self.goal, self.search, choice.sites, on_plan, bound=False)
        xy = self._topped_up(pool.xy[choice.sites])
        return Outcome(Sites(xy), bound, value=self.already + choice.value if len(xy) == len(choice.sites) else None)

    def _value(self, xy: Floats) -> float:
        return float(self.weight[np.unique(self.problem.reach.pairs(xy, self.problem.radius_m)[1])].sum())

    def _coarse_then_fine(self, pool: Pool, start: Ints) -> Outcome:
        def on_plan(sites: Ints, value: float) -> None:
            if value > PARAMETERS.reported_gain * self.coarse_reported:
                self.coarse_reported = value
                self._report(Layout(self.data, pool.xy[sites]).value, pool.xy[sites])

        choice = solve_cover(pool.cover, self.goal, phase(self.search, PARAMETERS.cover_share), start, on_plan)
        prices = circle_prices(
            self.data, self._multipliers(pool, choice), self.search.stop.share(PARAMETERS.bound_share)
        )
        starts = (self._topped_up(pool.xy[choice.sites]), pool.xy[start])
        layout = max((Layout(self.data, xy) for xy in starts), key=self._rank)
        for share in (1.0,) if self.goal.target is None else PARAMETERS.target_shares:
            layout = anneal(layout, phase(self.search, share), self._report)
            layout = layout.trimmed(min(layout.value, math.inf if self.goal.target is None else self.goal.target))
        return Outcome(Sites(layout.xy), self._bound(layout, *prices))

    def _multipliers(self, pool: Pool, choice: Choice) -> Floats:
        return self.data.weight * (1.0 if choice.multipliers is None else choice.multipliers[pool.cell])

    def _rank(self, layout: Layout) -> tuple[float, float]:
        if self.goal.target is None:
            return len(layout.xy) <= (self.goal.count or 0), layout.value
        return min(layout.value, self.goal.target * (1 - 1e-12)), -len(layout.xy)

    def _bound(self, layout: Layout, free: Floats, prices: Floats) -> Bound:
        total, target = float(self.data.weight.sum()), self.goal.target
        if target is not None and layout.value >= target * (1 - 1e-12):
            least = math.ceil(((target - free) / prices).max() - 1e-6) if prices.all() else 0
            return Bound("cost", max(least, int(target > 0)), "anywhere")
        most = total if self.goal.count is None else min(total, float((free + self.goal.count * prices).min()))
        return Bound("covered_weight", self.already + most, "anywhere")

    def _topped_up(self, xy: Floats) -> Floats:
        """Cells and rounding can leave a plan short of its target, which greedy sites on the rest make good."""
        weight, covered = self.weight.copy(), xy
        while self.goal.target is not None:
            weight[self.problem.reach.pairs(covered, self.problem.radius_m)[1]] = 0
            missing = self.goal.target - (self.weight.sum() - weight.sum())
            if missing <= 1e-12 * self.goal.target or not weight.any():
                break
            pool = rough_pool(SearchData.of(self.problem, weight))
            covered = pool.xy[self._greedy(pool, CoverGoal(target=missing))]
            if not weight[self.problem.reach.pairs(covered, self.problem.radius_m)[1]].any():
                break
            xy = np.vstack([xy, covered])
        return xy

    def _report(self, value: float, xy: Floats) -> None:
        if value > self.reported or self.goal.target is not None:
            self.reported = value
            self.search.report(self.already + value, lambda: Sites(xy))
