"""The least cost at which a target coverage can be reached."""

import math
from dataclasses import replace

import numpy as np

from sitewright.kinds.robust.auto.incumbent import BestLayout
from sitewright.kinds.robust.auto.iterated import iterated_search
from sitewright.kinds.robust.auto.local_search import Layout, LocalSearch
from sitewright.kinds.robust.auto.moves import drop_weakest, greedy_fill
from sitewright.kinds.robust.smooth.merit import CAPPED, MISSED, OVERLAP, Criterion


def reach_target(local: LocalSearch, start: Layout, best: BestLayout) -> None:
    """Covers as much as a budget allows, raising it until the target is met and then lowering it while it is."""
    widest = replace(
        local, criterion=Criterion(1.0, 0.0, np.where(np.arange(CAPPED) == OVERLAP, local.criterion.caps, np.inf))
    )
    layout = greedy_fill(widest, widest.measure(start.rows, start.candidate), until_missed=local.criterion.caps[MISSED])
    best.consider(layout)
    missed = math.inf
    while not best.feasible and layout.figures[MISSED] < 0.99 * missed and not local.search.stop():
        missed = layout.figures[MISSED]
        _cover(widest.within(layout.cost), layout, best, patience=0.01)
        layout = widest.measure(best.plan.rows, best.plan.candidate)
        layout = greedy_fill(widest, layout, until_missed=0.9 * local.criterion.caps[MISSED])
        best.consider(layout)
    cost = math.inf
    while best.feasible and 0 < best.plan.cost < cost and not local.search.stop():
        cost = best.plan.cost
        cheaper = replace(widest, budget=cost * (1 - 1e-6))
        fewer = drop_weakest(cheaper, best.plan)
        _cover(cheaper, greedy_fill(cheaper, cheaper.place(fewer.rows, fewer.candidate)), best, patience=0.2)


def _cover(local: LocalSearch, start: Layout, best: BestLayout, patience: float) -> None:
    for layout in iterated_search(local, start, patience):
        best.consider(layout)
        if best.feasible and best.plan.cost <= local.budget:
            return
