"""Founders, and the children of one generation. They owe nothing to each other, so threads can share them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from threading import Event

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.breeding import Breeder
from sitewright.search.cover.operators import NONE, Plan
from sitewright.search.stop import Stop
from sitewright.threads import each_in_threads

Founding = Callable[[Breeder], list[Plan]]


def by_annealing(sweeps: int) -> Founding:
    return lambda breeder: [breeder.ops.fitted(breeder.founder(sweeps), breeder.knapsack)]


def by_weighting(segments: int, still: Ints = NONE) -> Founding:
    """It takes the better parts of each segment of one weighting local search."""

    def found(breeder: Breeder) -> list[Plan]:
        plans = [breeder.ops.plan(NONE)]
        for plan in breeder.segments(still, segments):
            plans.append(breeder.ops.merged(plans[-1], plan, breeder.knapsack))
        return plans[:0:-1] or plans

    return found


def by_crossing(parent: Plan, donor: Plan) -> Founding:
    return lambda breeder: [breeder.ops.merged(parent, breeder.child(parent, donor), breeder.knapsack)]


def chore(work: Callable[[], None]) -> Founding:
    """Other work for the threads, which founds nobody."""

    def found(_: Breeder) -> list[Plan]:
        work()
        return []

    return found


def founded(breeder: Breeder, foundings: Sequence[Founding]) -> Iterator[list[Plan]]:
    """The plans of each, from the best down. All start from the breeder as it is now, each with a seed of its own."""
    ops, unwanted, start = breeder.ops, Event(), (breeder.knapsack, breeder.reachable, breeder.best)

    def run(task: tuple[Founding, int]) -> tuple[list[Plan], int]:
        counts: list[int] = []
        stop = Stop(parent=lambda: "cancelled" if unwanted.is_set() else ops.search.stop.why())
        search = replace(ops.search, stop=stop, rng=np.random.default_rng(task[1]), count=counts.append)
        return task[0](Breeder(ops.fork(search), *start)), sum(counts)

    tasks = list(zip(foundings, breeder.rng.integers(2**63, size=len(foundings)).tolist(), strict=True))
    with closing(each_in_threads(run, tasks) if ops.shared else (run(task) for task in tasks)) as results:
        try:
            for plans, evaluations in results:
                ops.search.count(evaluations)
                yield plans
        finally:
            unwanted.set()
