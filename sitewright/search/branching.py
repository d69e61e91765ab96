"""Plain branch and bound on HiGHS's dual simplex.

Where the linear bound is tight, as it often is in covering, the tree is small, and HiGHS's own search spends several
times as long on cuts and strong branching as they save.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np

from sitewright.arrays import Array, Floats
from sitewright.search.programme import Programme, loaded
from sitewright.search.stop import Stop

_PIVOTS_A_SLICE, _WHOLE = 500, 1e-6
_Status = highspy.HighsModelStatus


class _Node(NamedTuple):
    """The limits of the whole columns, and the bound of the node's parent."""

    low: Array
    high: Array
    bound: float


def branch_and_bound(
    model: Programme, priority: Floats, cutoff: float, pivots: float, stop: Stop
) -> tuple[Floats | None, float]:
    """The best x found that gains over `cutoff`, if any, and a bound that is at least `cutoff`.

    It goes depth first, on the whole column whose `priority` times its distance from a whole number is greatest.
    """
    highs, unit = loaded(replace(model, whole=np.zeros_like(model.whole)))
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_iteration_limit", _PIVOTS_A_SLICE)
    columns, best = np.flatnonzero(model.whole).astype(np.int32), None
    nodes = [_Node(np.zeros(len(columns)), np.ones(len(columns)), math.inf)]
    while nodes and pivots > 0 and not stop():
        low, high, _ = nodes[-1]
        highs.changeColsBounds(len(columns), columns, low, high)
        highs.setOptionValue("objective_bound", -cutoff / unit)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        pivots -= info.simplex_iteration_count + 1
        if status == _Status.kIterationLimit:
            continue
        if status not in (_Status.kOptimal, _Status.kInfeasible, _Status.kObjectiveBound):
            break
        nodes.pop()
        if status == _Status.kOptimal and (bound := -info.objective_function_value * unit) > cutoff:
            solution = highs.getSolution()
            x, reduced = np.array(solution.col_value), np.array(solution.col_dual)[columns] * unit
            apart = np.minimum(x[columns], 1 - x[columns])
            if apart.max() <= _WHOLE:
                best, cutoff = x, bound
                continue
            fixed = _Node(
                np.where(-reduced > bound - cutoff, high, low), np.where(reduced > bound - cutoff, low, high), bound
            )
            nodes += _children(fixed, int(np.argmax(np.where(apart > _WHOLE, apart * priority, -1))))
    return best, max([cutoff, *(node.bound for node in nodes)])


def _children(node: _Node, column: int) -> list[_Node]:
    low, high = node.low.copy(), node.high.copy()
    low[column], high[column] = 1, 0
    return [node._replace(high=high), node._replace(low=low)]
