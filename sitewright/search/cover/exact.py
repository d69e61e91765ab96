"""The maximal covering model (Church and ReVelle 1974), solved by HiGHS.

max sum w_i y_i - price sum x_j;  y_i <= sum of x_j over the sites that serve i;  sum c_j x_j <= budget
"""

import math
import threading

import highspy
import numpy as np
from scipy import sparse

from sitewright.arrays import Floats, Ints
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.matrix import Cover
from sitewright.search.stop import Stop

_NODES_WITHOUT_A_CLOCK = 500
_SUB_SEARCHES = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


def solve_exactly(cover: Cover, knapsack: Knapsack, cutoff: float, stop: Stop) -> tuple[Ints | None, float]:
    """The best plan found with a merit above `cutoff`, if any, and a bound on the merit that is at least `cutoff`."""
    unit = float(cover.weight.max()) / 1000
    highs = _model(cover, knapsack, unit)
    options = {"threads": 1, "mip_rel_gap": 0.0, "objective_bound": -cutoff / unit, "mip_heuristic_effort": 0.0}
    options |= {f"mip_heuristic_run_{name}": False for name in _SUB_SEARCHES}
    options |= {"time_limit": stop.seconds_left} if stop.timed else {"mip_max_nodes": _NODES_WITHOUT_A_CLOCK}
    if np.ptp(cover.costs()):
        # The knapsack for a target is only a ten-millionth under a known plan's cost.
        options["mip_feasibility_tolerance"] = 1e-9
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if not _finishes(highs, stop):
        return None, math.inf
    info, status = highs.getInfo(), highs.getModelStatus()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    sites = np.flatnonzero(np.array(highs.getSolution().col_value[: len(cover)]) > 0.5) if found else None
    if status == highspy.HighsModelStatus.kInfeasible:
        return None, cutoff
    return sites, max(cutoff, -info.mip_dual_bound * unit) if info.valid else math.inf


def _finishes(highs: highspy.Highs, stop: Stop) -> bool:
    """HiGHS may not look up for seconds, so it runs in a thread that can be left to end by itself."""
    ending = threading.Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(ending.is_set()))
    solver = threading.Thread(target=highs.run, name="highs")
    solver.start()
    try:
        while solver.is_alive() and not stop():
            solver.join(0.02)
    finally:
        ending.set()
    solver.join(0.2)
    return not solver.is_alive()


def _model(cover: Cover, knapsack: Knapsack, unit: float) -> highspy.Highs:
    serves, weight = _distinct_points(cover)
    points, sites = serves.shape
    groups = np.unique(cover.group, return_inverse=True)[1] if cover.group is not None else np.empty(0, int)
    members = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (len(groups), sites))
    dearest = max(float(cover.costs().max()), 1e-300)
    blocks = [[-serves, sparse.eye_array(points)], [members, None], [cover.costs()[None] / dearest, None]]
    matrix = sparse.block_array(blocks, format="csc")
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = np.concatenate([np.full(sites, knapsack.price), -weight]) / unit
    model.col_lower_, model.col_upper_ = np.zeros(sites + points), np.ones(sites + points)
    model.row_lower_ = np.full(matrix.shape[0], -np.inf)
    model.row_upper_ = np.concatenate([np.zeros(points), np.ones(len(groups)), [knapsack.budget / dearest]])
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    model.integrality_ = [highspy.HighsVarType.kInteger] * sites + [highspy.HighsVarType.kContinuous] * points
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(model)
    return highs


def _distinct_points(cover: Cover) -> tuple[sparse.csr_array, Floats]:
    """Points that the same sites serve act as one."""
    shape = (len(cover.weight), len(cover))
    serves = sparse.csc_array((np.ones(len(cover.points)), cover.points, cover.starts), shape).tocsr()
    rows: dict[bytes, list[int]] = {}
    for point in np.flatnonzero((np.diff(serves.indptr) > 0) & (cover.weight > 0)).tolist():
        rows.setdefault(serves.indices[serves.indptr[point] : serves.indptr[point + 1]].tobytes(), []).append(point)
    return serves[[same[0] for same in rows.values()]], np.array([cover.weight[same].sum() for same in rows.values()])
