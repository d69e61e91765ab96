"""The best layout so far, as the scenario's goal ranks them."""

import math

from sitewright.kinds.sensors.auto.layout import Layout
from sitewright.kinds.sensors.auto.parameters import PARAMETERS
from sitewright.kinds.sensors.search_data import SearchData
from sitewright.model.scene import Scene
from sitewright.search.budget import Budget
from sitewright.search.context import Search
from sitewright.search.cover import cover_goal
from sitewright.search.incumbent import Incumbent, target_rank


class BestLayout(Incumbent[Layout]):
    """Once a target is met, the budget is just less than that cost, and the search tries to meet it again."""

    def __init__(self, data: SearchData, scene: Scene, search: Search) -> None:
        super().__init__(search, lambda layout: data.sites(layout.poses), Layout.of(data.targets, data.pins()))
        self.pins = self.plan
        self.data, self.goal, self.budget = data, cover_goal(scene, data.already), Budget.of(scene)
        self.enough = math.inf if self.goal.target is None else self.goal.target
        self._total = scene.total_weight
        self.consider(self.plan)

    @property
    def unbeatable(self) -> bool:
        """The target is met at no cost, or next to nothing is left to detect."""
        missed = self._total - self.data.already - self.plan.value
        return self.budget.left(self.pins.spots) < 0 or (
            self.goal.target is None and missed <= PARAMETERS.progress * self._total
        )

    def consider(self, layout: Layout) -> bool:
        """Keep the layout if it is the best, and say whether that was progress."""
        spent, reached = self.budget.spent(layout.spots), layout.value >= self.enough
        if self.goal.target is None and spent > self.budget.amount:
            return False
        rank, gain = target_rank(reached, spent), layout.value - self.plan.value
        progress = rank > self.rank[:1] or gain > PARAMETERS.progress * self._total
        kept = self.offer(layout, self.data.already + layout.value, rank)
        if kept and reached:
            self.budget = self.budget.under(spent)
        return kept and progress
