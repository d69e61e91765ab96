"""The maximal covering model (Church and ReVelle 1974), solved by HiGHS.

max sum w_i y_i - price sum x_j;  y_i <= sum of x_j over the sites that serve i;  sum c_j x_j <= budget
"""

import numpy as np
from scipy import sparse

from sitewright.arrays import Floats, Ints
from sitewright.search.branching import branch_and_bound
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.matrix import Cover
from sitewright.search.programme import Programme, solve_exactly
from sitewright.search.stop import Stop


def best_cover(
    cover: Cover, knapsack: Knapsack, cutoff: float, stop: Stop, pivots: float | None = None
) -> tuple[Ints | None, float]:
    """The best plan found, if any, and a bound on the merit that is at least `cutoff`.

    With `pivots`, plain branch and bound makes at most that many.
    """
    model = _model(cover, knapsack)
    if pivots is None:
        x, bound = solve_exactly(model, cutoff, stop, strict=bool(np.ptp(cover.costs())))
    else:
        alone = np.diff(np.append(0, np.cumsum(cover.weight[cover.points]))[cover.starts])
        x, bound = branch_and_bound(model, alone, cutoff, pivots, stop)
    return None if x is None else np.flatnonzero(x[: len(cover)] > 0.5), bound


def _model(cover: Cover, knapsack: Knapsack) -> Programme:
    serves, weight = _distinct_points(cover)
    points, sites = serves.shape
    groups = np.unique(cover.group, return_inverse=True)[1] if cover.group is not None else np.empty(0, int)
    members = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (len(groups), sites))
    dearest = max(float(cover.costs().max()), 1e-300)
    blocks = [[-serves, sparse.eye_array(points)], [members, None], [cover.costs()[None] / dearest, None]]
    upper = np.concatenate([np.zeros(points), np.ones(len(groups)), [knapsack.budget / dearest]])
    gain = np.concatenate([np.full(sites, -knapsack.price), weight])
    return Programme(sparse.block_array(blocks), upper, gain, np.arange(sites + points) < sites)


def _distinct_points(cover: Cover) -> tuple[sparse.csr_array, Floats]:
    """Points that the same sites serve act as one."""
    shape = (len(cover.weight), len(cover))
    serves = sparse.csc_array((np.ones(len(cover.points)), cover.points, cover.starts), shape).tocsr()
    rows: dict[bytes, list[int]] = {}
    for point in np.flatnonzero((np.diff(serves.indptr) > 0) & (cover.weight > 0)).tolist():
        rows.setdefault(serves.indices[serves.indptr[point] : serves.indptr[point + 1]].tobytes(), []).append(point)
    return serves[[same[0] for same in rows.values()]], np.array([cover.weight[same].sum() for same in rows.values()])
