"""Compiles the kernels that an easy case, such as a kind's warm-up run, is proved without."""

from functools import cache
from typing import cast

import numpy as np

from sitewright.model.sources import Sources
from sitewright.search.context import Search
from sitewright.search.cover.breeding import Breeder
from sitewright.search.cover.dominance import undominated
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.matrix import Cover
from sitewright.search.cover.operators import NONE, Operators
from sitewright.search.cover.relaxation import Relaxation
from sitewright.search.stop import Stop


@cache
def warm_up() -> None:
    ring = Cover(np.arange(0, 11, 2), np.arange(1, 11) // 2 % 5, np.ones(5))
    ops = Operators(ring, Search(Stop(), np.random.default_rng(0), {}, cast(Sources, None)))
    knapsack = Knapsack(2.0, 0.0)
    plan = ops.fitted(NONE, knapsack)
    Breeder(ops, knapsack, 5.0, plan).child(plan, plan)
    ops.merged(plan, ops.plan(plan.sites[:1]), knapsack)
    ops.shortlist(plan.sites, NONE, 1)
    Relaxation(ops.arrays).tighten(knapsack, 4.0, 2, 1, Stop())
    undominated(ops.arrays)
    next(ops.set_cover_search(plan.sites))
