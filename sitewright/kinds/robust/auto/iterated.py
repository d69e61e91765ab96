"""Iterated local search: perturb a layout, descend, and keep or drop the result as in annealing."""

from collections.abc import Iterator

from sitewright.kinds.robust.auto.local_search import Layout, LocalSearch
from sitewright.kinds.robust.auto.moves import empty, greedy_fill, perturb, repair_overlap
from sitewright.kinds.robust.auto.parameters import PARAMETERS


def iterated_search(
    local: LocalSearch, start: Layout, patience: float = 1.0, may_shrink: bool = True
) -> Iterator[Layout]:
    """Each layout that beats all before it, until the search must stop or has long found none."""
    best = current = min(start, local.polish(start.rows, start.candidate), key=lambda layout: layout.merit)
    if may_shrink:
        best = current = repair_overlap(local, current)
    yield best
    size = len(start) + 1
    lowest, idle, stuck = best.merit, 0, 0
    while idle < patience * PARAMETERS.patience * size**1.5 and not local.search.stop():
        if stuck > PARAMETERS.restart_after * size**1.5:
            current = greedy_fill(local, empty(local), tries=4)
            lowest = current.merit
        trial = perturb(local, current, may_shrink)
        local.search.stop.tick()
        idle, stuck = idle + 1, 0 if trial.merit < lowest - PARAMETERS.promising_db / size else stuck + 1
        lowest = min(lowest, trial.merit)
        if trial.merit < current.merit + PARAMETERS.temperature_db / size * local.search.rng.exponential():
            current = trial
        promising = trial.merit < best.merit + PARAMETERS.promising_db
        if promising and (trial := _finished(local, trial)).merit < best.merit - 1e-7:
            best, idle = trial, 0 if trial.merit < best.merit - PARAMETERS.progress_db else idle
            yield best


def _finished(local: LocalSearch, layout: Layout) -> Layout:
    return min(layout, local.polish(layout.rows, layout.candidate, PARAMETERS.fine), key=lambda one: one.merit)
