"""Mixed-integer programmes in the unit cube, and their solution by HiGHS."""

import math
import threading
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from sitewright.arrays import Bools, Floats
from sitewright.search.stop import Stop

_NODES_WITHOUT_A_CLOCK = 500
_SUB_SEARCHES = ("rins", "rens", "root_reduced_cost", "feasibility_jump")


@dataclass(frozen=True)
class Programme:
    """max gain . x, with matrix x <= upper and 0 <= x <= 1."""

    matrix: sparse.sparray
    upper: Floats
    gain: Floats
    whole: Bools


def solve_exactly(model: Programme, cutoff: float, stop: Stop, strict: bool) -> tuple[Floats | None, float]:
    """The best x found, if any, and a bound that is at least `cutoff`.

    If `strict`, a row may be passed by a billionth at most, as a budget just under a known plan's cost needs.
    """
    highs, unit = loaded(model)
    options = {"mip_rel_gap": 0.0, "mip_heuristic_effort": 0.0}
    options |= {f"mip_heuristic_run_{name}": False for name in _SUB_SEARCHES}
    options |= {"time_limit": stop.seconds_left} if stop.timed else {"mip_max_nodes": _NODES_WITHOUT_A_CLOCK}
    for name, value in (options | ({"mip_feasibility_tolerance": 1e-9} if strict else {})).items():
        highs.setOptionValue(name, value)
    if not _finishes(highs, stop):
        return None, math.inf
    info = highs.getInfo()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, cutoff
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = max(cutoff, -info.mip_dual_bound * unit) if info.valid else math.inf
    return np.array(highs.getSolution().col_value) if found else None, bound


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


def loaded(model: Programme) -> tuple[highspy.Highs, float]:
    """HiGHS minimises the gain's negative, in the unit that is given with it."""
    unit = float(np.abs(model.gain).max()) / 1000 or 1.0
    matrix, lp, kinds = sparse.csc_array(model.matrix), highspy.HighsLp(), highspy.HighsVarType
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (
        np.asarray(-model.gain / unit, float),
        np.zeros(lp.num_col_),
        np.ones(lp.num_col_),
    )
    lp.row_lower_, lp.row_upper_ = np.full(lp.num_row_, -np.inf), np.asarray(model.upper, float)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in model.whole]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(lp)
    return highs, unit
