"""Time to find and time to prove the optimum of Manhattan with 50 sites on the blocks, beside two exact peers.

Each peer's clock includes building its model from the points, as Sitewright's does. spopt runs once, as it is slow.
"""

import time

import highspy
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree, distance

from benchmarks.harness import Row, alternate, data_folder, isolated, median, table, time_to
from benchmarks.kinds.towers import on_blocks, solved
from sitewright.arrays import Floats

COUNT, RADIUS_M, OPTIMUM, EARTH_M = 50, 400.0, 1_153_640, 6_378_100
CHORD = 2 * EARTH_M * np.sin(RADIUS_M / (2 * EARTH_M))


def blocks() -> tuple[Floats, Floats]:
    lon, lat, weight = np.loadtxt(data_folder() / "census" / "Manhattan.csv", delimiter=",", skiprows=1).T
    lon, lat = np.radians(lon), np.radians(lat)
    return EARTH_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]), weight


def product(seed: int) -> Row:
    run = solved(on_blocks("Manhattan", COUNT, RADIUS_M), {"time_limit_s": 60}, np.inf, seed)
    return {
        "find_s": time_to(run["history"], OPTIMUM),
        "prove_s": run["total_s"] if run["stop_reason"] == "optimal" else np.inf,
    }


def sparse_highs(seed: int) -> Row:
    began, found = time.perf_counter(), []
    space, weight = blocks()
    tree, n = KDTree(space), len(weight)
    pairs = tree.sparse_distance_matrix(tree, CHORD, output_type="ndarray")
    serves = sparse.csr_array((np.ones(len(pairs)), (pairs["i"], pairs["j"])))
    rows = sparse.block_array([[-serves, sparse.eye_array(n)], [np.ones((1, n)), None]], format="csr")
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "random_seed": seed}.items():
        highs.setOptionValue(name, value)
    highs.addVars(2 * n, np.zeros(2 * n), np.ones(2 * n))
    highs.changeColsCost(n, np.arange(n, 2 * n), -weight)
    highs.changeColsIntegrality(n, np.arange(n), np.ones(n, np.uint8))
    upper = np.append(np.zeros(n), COUNT)
    highs.addRows(n + 1, np.full(n + 1, -np.inf), upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    highs.cbMipImprovingSolution.subscribe(
        lambda e: found.append((time.perf_counter(), -e.data_out.objective_function_value))
    )
    highs.run()
    return {
        "find_s": next(at for at, value in found if value > OPTIMUM - 0.5) - began,
        "prove_s": time.perf_counter() - began,
    }


def spopt_highs() -> Row:
    """spopt hands over nothing before it ends, so its two times are one."""
    import pulp
    from spopt.locate import MCLP

    began = time.perf_counter()
    space, weight = blocks()
    model = MCLP.from_cost_matrix(distance.cdist(space, space), weight, CHORD, p_facilities=COUNT)
    model.solve(pulp.HiGHS(msg=False, threads=1, gapRel=0), results=False)
    assert round(model.problem.objective.value()) == OPTIMUM
    return dict.fromkeys(("find_s", "prove_s"), time.perf_counter() - began)


if __name__ == "__main__":
    data_folder()
    runs = alternate({"Sitewright": product, "HiGHS, sparse model": sparse_highs}) | {"spopt": [isolated(spopt_highs)]}
    ours = runs["Sitewright"]
    rows = [
        {
            "solver": name,
            **{key: median(own, key) for key in ("find_s", "prove_s", "peak_mib")},
            **{f"{key}, ratio": median(own, f"{key}_s") / median(ours, f"{key}_s") for key in ("find", "prove")},
        }
        for name, own in runs.items()
    ]
    table("Manhattan, 50 sites on the blocks", rows)
