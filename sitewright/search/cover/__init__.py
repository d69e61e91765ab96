"""The covering core: choose rows of a sparse site-by-demand matrix."""

from sitewright.search.cover.bounds import Choice, CoverGoal
from sitewright.search.cover.matrix import Cover, Rule
from sitewright.search.cover.scene import cover_bound, cover_goal
from sitewright.search.cover.solve import solve_cover

__all__ = ["Choice", "Cover", "CoverGoal", "Rule", "cover_bound", "cover_goal", "solve_cover"]
