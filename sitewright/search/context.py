"""Everything a solver gets besides its problem."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from sitewright.arrays import Json
from sitewright.model.plan import Sites
from sitewright.model.sources import Sources
from sitewright.search.stop import Stop

T = TypeVar("T")


@dataclass(frozen=True)
class Search:
    """`start` is a warm start: the user's plan, a neighbour on the front or the best of a lost attempt. It may
    have too many or too few sites, or stand where none is allowed.

    `report(value, sites)` tells of a better plan: its objective by the solver's own reckoning, and a function
    that builds it, which is called later and only if the plan is wanted. `count(n)` adds n evaluations.
    `warn(text)` adds a warning at once, so that a run that is still going shows it.
    `expect_scoring(seconds)` says how long an exact score may take, which decides if reported plans get one.
    `collects` is true when this one run makes the whole front, from `Outcome.others`.
    """

    stop: Stop
    rng: np.random.Generator
    options: Json
    sources: Sources
    start: Sites | None = None
    report: Callable[[float, Callable[[], Sites]], None] = field(default=lambda value, sites: None)
    count: Callable[[int], None] = field(default=lambda evaluations: None)
    warn: Callable[[str], None] = field(default=lambda text: None)
    expect_scoring: Callable[[float], None] = field(default=lambda seconds: None)
    collects: bool = False
    memo: dict[Hashable, Any] = field(default_factory=dict)

    def cached(self, key: Hashable, build: Callable[[], T]) -> T:
        """Work shared by all plans of a front. The key must hold each swept field that the work depends on."""
        if key not in self.memo:
            self.memo[key] = build()
        return self.memo[key]
