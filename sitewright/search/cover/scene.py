"""A scene's goal in the covering core's terms, and the core's bound in a result's."""

from typing import Literal

from sitewright.model.plan import Bound
from sitewright.model.scene import Scene
from sitewright.search.cover.bounds import Choice, CoverGoal


def cover_goal(scene: Scene, already: float = 0.0) -> CoverGoal:
    """The scene's goal, given the weight that existing sites cover `already`."""
    goal = scene.goal
    target = None if goal.target_coverage is None else goal.target_coverage * scene.total_weight - already
    return CoverGoal(goal.count, goal.budget, target)


def cover_bound(
    choice: Choice, scope: Literal["anywhere", "candidates", "generated"], already: float = 0.0
) -> Bound | None:
    """The choice's bound in a result's terms, for a matrix whose value is covered weight."""
    if choice.bound is None:
        return None
    if choice.bounds_cost:
        return Bound("cost", choice.bound, scope)
    return Bound("covered_weight", already + choice.bound, scope)
