"""Network rules: the reference cases beside HiGHS, the published connected optima, and a large case.

`python -m benchmarks.search.network [cases] [highs] [connected] [walks] [large]`
"""

import csv
import json
import time
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

import sitewright
from benchmarks.harness import SEEDS, Row, alternate, data_folder, isolated, median, run_parts, table, time_to
from benchmarks.kinds.towers import solved
from benchmarks.search.million import clustered
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario

BEST_KNOWN = {"capacity": 1_168_771, "redundancy": 826_802, "backhaul": 718_481}
HIGHS_S = 120
HARDEST = ("pmed15.txt 25/15", "pmed23.txt 25/15", "pmed33.txt 25/10", "pmed33.txt 50/10")


def case(name: str) -> str:
    return str(data_folder().parent / "cases" / f"{name}.json")


def cases() -> None:
    rows = []
    for name, best in BEST_KNOWN.items():
        runs = alternate({"auto": partial(solved, case(name), {"time_limit_s": 10}, np.inf)})["auto"]
        row = {"case": name, "best known": best, "auto": ", ".join(f"{run['covered_weight']:,.0f}" for run in runs)}
        rows.append(row | {"widest gap, %": max(100 * (1 - run["covered_weight"] / run["bound"]) for run in runs)})
    table("Network rules, 10 s limit", rows)


def _near(a: Floats, b: Floats, metres: float) -> sparse.csr_array:
    pairs = KDTree(a).sparse_distance_matrix(KDTree(b), metres, output_type="ndarray")
    return sparse.csr_array((np.ones(len(pairs)), (pairs["i"], pairs["j"])), (len(a), len(b)))


def _model(name: str) -> tuple[list[tuple[list, Floats]], Floats, int]:
    """Blocks of rows with their upper limits, the gains, and how many columns are whole. Sites come first.

    Points that the same sites reach are one. Capacity has a flow for each pair; with a row that bounds each by its
    site, HiGHS finds no plan in the time. Backhaul has a copy of each site for each hop.
    """
    document, scene = json.loads(Path(case(name)).read_text()), open_scenario(case(name)).problem.scene
    sites, demand = (scene.frame.to_space(points.xy) for points in (scene.candidates, scene.demand))
    reach, point = np.unique(_near(demand, sites, document["radius_m"]).toarray(), axis=0, return_inverse=True)
    reach, weight, eye = sparse.csr_array(reach), np.bincount(point, scene.demand.weight), sparse.eye_array
    (m, n), count = reach.shape, ([np.ones((1, len(sites))), None], np.array([document["count"]]))
    if name == "redundancy":
        return [count, ([-reach, document["redundancy"] * eye(m)], np.zeros(m))], np.append(np.zeros(n), weight), n + m
    if name == "capacity":
        p, j = reach.tocoo().coords
        of_point, of_site = eye(m, format="csr")[p].T, eye(n, format="csr")[j].T
        rows = [count, ([None, of_point], np.ones(m))]
        rows.append(([-eye(n), of_site * weight[p] / document["capacity"]], np.zeros(n)))
        return rows, np.append(np.zeros(n), weight[p]), n
    rule, hops = document["backhaul"], document["backhaul"]["max_hops"]
    links = _near(sites, sites, rule["range_m"]) - eye(n)
    first = _near(sites, scene.frame.to_space(scene.rules.backhaul.outside.xy), rule["range_m"]).sum(axis=1) > 0
    layers = eye(n * hops) - sparse.kron(eye(hops, k=-1), links)
    rows = [([count[0][0], None, None], count[1]), ([-reach, None, eye(m)], np.zeros(m))]
    rows.append(([None, layers, None], np.append(first, np.zeros(n * (hops - 1)))))
    rows += [([s * eye(n), -s * sparse.hstack([eye(n)] * hops), None], np.zeros(n)) for s in (1, -1)]
    return rows, np.append(np.zeros(n * (hops + 1)), weight), n * (hops + 1)


def by_highs(name: str) -> Row:
    began, steps = time.perf_counter(), [(0.0, 0.0)]
    blocks, gain, whole = _model(name)
    rows, upper = sparse.block_array([block for block, _ in blocks], format="csr"), np.hstack([u for _, u in blocks])
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": HIGHS_S}.items():
        highs.setOptionValue(option, value)
    highs.addVars(len(gain), np.zeros(len(gain)), np.ones(len(gain)))
    highs.changeColsCost(len(gain), np.arange(len(gain)), -gain)
    highs.changeColsIntegrality(whole, np.arange(whole), np.ones(whole, np.uint8))
    highs.addRows(len(upper), np.full(len(upper), -np.inf), upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: steps.append((time.perf_counter() - began, -event.data_out.objective_function_value))
    )
    highs.run()
    return {"final": round(steps[-1][1]), "found_s": steps[-1][0]}


def highs() -> None:
    rows = []
    for name in BEST_KNOWN:
        peer = isolated(by_highs, name)
        runs = alternate({"auto": partial(solved, case(name), {"time_limit_s": 10}, peer["final"])})["auto"]
        ours = median([{"s": time_to(run["history"], peer["final"])} for run in runs], "s")
        row = {"case": name, "HiGHS": peer["final"], "found, s": peer["found_s"], "auto matches, s": ours}
        rows.append(row | {"times sooner": peer["found_s"] / ours})
    table(f"Beside HiGHS with {HIGHS_S} s", rows)


def connected_case(path: Path, count: int, link_m: float, cover_m: float) -> Json:
    """Node 1 is built already. Distances are along the graph, so they go in as tables."""
    head, *edges = (list(map(int, line.split())) for line in path.read_text().splitlines() if line.strip())
    lengths = np.zeros((head[0], head[0]))
    for u, v, length in edges:
        lengths[u - 1, v - 1] = lengths[v - 1, u - 1] = length
    far = shortest_path(lengths)
    nodes = [[str(n), n, 0] for n in range(len(far))]
    demand, root, others = ({"columns": ["id", "x", "y"], "points": rows} for rows in (nodes, nodes[:1], nodes[1:]))
    links = [[str(a), str(b), far[a, b]] for a, b in np.argwhere(far <= cover_m).tolist()]
    backhaul = {"links": {"rows": [[str(a), str(b)] for a, b in np.argwhere(np.triu(far <= link_m, 1)).tolist()]}}
    scenario = {"kind": "towers", "radius_m": cover_m, "count": count - 1, "links": {"rows": links}}
    return scenario | {"demand": demand, "existing": root, "candidates": others, "backhaul": backhaul}


def _published() -> dict[str, Row]:
    rows = csv.DictReader((data_folder() / "connected" / "published_best.csv").read_text().splitlines())
    return {f"{row['file']} {row['link_r']}/{row['cover_R']}": row for row in rows}


def _attempt(row: Row, seed: int) -> Row:
    path, best = data_folder() / "connected" / row["file"], int(row["n"]) - int(row["fewest_uncovered"])
    scenario = connected_case(path, int(row["p"]), float(row["link_r"]), float(row["cover_R"]))
    run = solved(scenario, {"time_limit_s": 5}, best, seed)
    return {"s": time_to(run["history"], best), "short": best - run["covered_weight"]}


def _connected() -> Row:
    runs = {name: _attempt(row, 0) for name, row in _published().items()}
    times = [run["s"] for run in runs.values()]
    missed = [f"{name} by {run['short']:g}" for name, run in runs.items() if run["short"]]
    reached = [seconds for seconds in times if seconds <= 5]
    row = {"cases": len(times), "reached": len(reached), "median s": np.median(times), "most s": max(reached)}
    return row | {"missed": "; ".join(missed)}


def connected() -> None:
    table("Published connected optima, 5 s limit", [isolated(_connected)])


def walks() -> None:
    rows = []
    for name in HARDEST:
        short = [[isolated(_attempt, _published()[name], seed, cores=n)["short"] for n in (1, 2)] for seed in SEEDS]
        one, two = np.equal(short, 0).sum(axis=0).tolist()
        rows.append({"case": name, "one thread": one, "two": two})
    table(f"Of {len(SEEDS)} seeds, those that reach the hardest connected optima in 5 s", rows)


def _large() -> Row:
    demand = clustered(100_000)
    spots = demand[np.random.default_rng(1).choice(len(demand), 2_000, replace=False)]
    scenario = {"kind": "towers", "demand": {"points": demand}, "candidates": {"points": spots}, "radius_m": 3_000}
    scenario |= {"count": 200, "capacity": 400, "redundancy": 2}
    scenario["backhaul"] = {"gateways": {"points": spots[:12] + 1}, "range_m": 9_000, "max_hops": 6}
    result = sitewright.solve(scenario, time_limit_s=60)
    row = {name: result["plan"]["metrics"][name] for name in ("count", "coverage")}
    chained = all("hops" in site for site in result["plan"]["sites"])
    return row | {"all chained": chained, "gap": result["bound"]["gap"], "total_s": result["timings_s"]["total"]}


def large() -> None:
    table("100,000 points, 2,000 candidates, 200 sites, all rules, 60 s limit", [isolated(_large)])


if __name__ == "__main__":
    data_folder()
    run_parts(cases=cases, highs=highs, connected=connected, walks=walks, large=large)
