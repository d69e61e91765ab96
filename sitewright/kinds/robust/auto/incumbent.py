"""The best layout of a run, whichever phase of the search found it."""

import math

from sitewright.kinds.robust.auto.local_search import Layout, LocalSearch
from sitewright.kinds.robust.evaluate import evaluate, site_overlaps
from sitewright.kinds.robust.formulas import figures
from sitewright.kinds.robust.smooth.merit import MISSED, OVERLAP, STD
from sitewright.search.incumbent import Incumbent, Rank


class BestLayout(Incumbent[Layout]):
    """Plans rank by excess overlap, then by shortfall from a target and cost of reaching it, then by objective."""

    def __init__(self, local: LocalSearch, first: Layout) -> None:
        super().__init__(local.search, local.sites, first, "min")
        self._local, self._problem = local, local.places.problem
        self.consider(first)

    @property
    def feasible(self) -> bool:
        return not any(self.rank[:2])

    def consider(self, layout: Layout) -> None:
        objective = self._objective(layout)
        if self.beaten_by(objective, self._first(layout, *self._excess(layout))):
            self.offer(layout, objective, self._first(layout, *self.true_excess(layout)))

    def measure_anew(self, local: LocalSearch) -> None:
        """Before layouts that were measured on finer demand, whose figures differ a little."""
        self.plan = local.measure(self.plan.rows, self.plan.candidate)
        self.value = self._objective(self.plan)
        self.rank = (*self.rank[:-1], -self.value)

    def true_excess(self, layout: Layout) -> tuple[float, float]:
        """By the evaluator. Where the search's own figures flattered a layout, its cap is lowered by as much."""
        problem, caps = self._problem, self._local.criterion.caps
        sites, exact = self._local.sites(layout), layout.figures.copy()
        if math.isfinite(caps[OVERLAP]) and not problem.scene.frame.flat:
            exact[OVERLAP] = site_overlaps(problem, sites).sum()
        if math.isfinite(caps[MISSED]):
            exact[MISSED] = 1 - evaluate(problem, sites).metrics["coverage"]
        excess = self._over(exact[OVERLAP], exact[MISSED])
        for figure, over, seeming in zip((OVERLAP, MISSED), excess, self._excess(layout), strict=True):
            if over and not seeming:
                caps[figure] = min(caps[figure], max(layout.figures[figure] - 1.2 * over, 0))
        return excess

    def _excess(self, layout: Layout) -> tuple[float, float]:
        return self._over(layout.figures[OVERLAP], layout.figures[MISSED])

    def _over(self, overlap: float, missed: float) -> tuple[float, float]:
        target = self._problem.scene.goal.target_coverage or 0
        over, short = overlap - self._problem.max_overlap, missed - (1 - target)
        return over if over > 1e-10 else 0, max(round(short, 6), 1e-12) if short > 1e-12 else 0

    def _first(self, layout: Layout, over: float, short: float) -> Rank:
        return -over, -short, 0 if self._problem.scene.goal.target_coverage is None else -layout.cost

    def _objective(self, layout: Layout) -> float:
        power = self._local.places.powers_mw(layout.rows)
        return figures(self._problem, 1 - layout.figures[MISSED], layout.figures[STD], power)["objective"]
