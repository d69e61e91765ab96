"""The incumbent: the best plan that a search has found so far."""

import math
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from sitewright.model.plan import Sense, Sites
from sitewright.search.context import Search

T = TypeVar("T")
Rank = tuple[float, ...]


class Incumbent(Generic[T]):
    """Keeps the best plan offered, in the solver's own form, and reports each new one to the run.

    It holds `plan`, with no value, until the first offer. An offered plan must not be changed afterwards, as
    `to_sites` is called only when the plan is wanted.
    """

    def __init__(self, search: Search, to_sites: Callable[[T], Sites], plan: T, sense: Sense = "max") -> None:
        self._search, self._to_sites, self._sign = search, to_sites, 1 if sense == "max" else -1
        self.plan = plan
        self.value: float | None = None
        self.rank: Rank = (-math.inf,)

    @property
    def sites(self) -> Sites:
        return self._to_sites(self.plan)

    def beaten_by(self, value: float, first: Rank = ()) -> bool:
        return (*first, self._sign * value) > self.rank

    def offer(self, plan: T, value: float, first: Rank = ()) -> bool:
        """Whether the plan was kept. Plans rank by `first`, the greater the better, and then by the objective."""
        if not self.beaten_by(value, first):
            return False
        self.plan, self.value, self.rank = plan, value, (*first, self._sign * value)
        self._search.report(value, partial(self._to_sites, plan))
        return True


def target_rank(reached: bool, cost: float) -> Rank:
    """For `first`: a plan that reaches the target beats all that do not, and then the cheaper wins."""
    return (-cost if reached else -math.inf,)
