"""Towers against published values, and against the paper's method and general optimisers.

`python -m benchmarks.kinds.towers [census] [copies] [anywhere] [planted] [race]`
"""

import csv
import json
from functools import partial

import numpy as np

import sitewright
from benchmarks.harness import SEEDS, Row, alternate, data_folder, isolated, median, run_parts, table, time_to
from benchmarks.peers import Cost
from benchmarks.race import race
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario, run_locally
from sitewright.engine.watch import Observer
from sitewright.kinds.towers.evaluate import evaluate
from sitewright.model.plan import Sites
from tests.kinds.towers.cases import planted


def on_blocks(city: str, count: int, radius_m: float) -> Json:
    blocks = {"file": str(data_folder() / "census" / f"{city}.csv")}
    fields = {"crs": "+proj=longlat +R=6378100", "radius_m": radius_m, "count": count}
    return {"kind": "towers", "demand": blocks, "candidates": blocks, **fields}


def solved(scenario: Json | str, run: Json, enough: float, seed: int) -> Row:
    """One run, cancelled once its plan covers `enough`."""
    best = [0.0]
    watch = Observer(lambda: best[-1] >= enough, improved=lambda r: best.append(r["plan"]["metrics"]["covered_weight"]))
    result = run_locally(scenario, run | {"seed": seed}, watch)[1]
    row = result["plan"]["metrics"] | {"history": result["history"]["items"], "total_s": result["timings_s"]["total"]}
    return row | {"bound": (result["bound"] or {}).get("value"), "stop_reason": result["stop_reason"]}


def published() -> list[dict[str, str]]:
    return list(csv.DictReader((data_folder() / "census" / "published_best.csv").read_text().splitlines()))


def _census_row(case: dict[str, str], cores: int) -> Row:
    best, scenario = int(case["best_known"]), on_blocks(case["instance"], int(case["p"]), float(case["radius_m"]))
    runs = [isolated(solved, scenario, {"time_limit_s": 60}, best, seed, cores=cores) for seed in SEEDS]
    times = [time_to(run["history"], best) for run in runs]
    early = min(max(step["value"] for step in run["history"] if step["elapsed_s"] <= 10) for run in runs)
    row = {"case": f"{case['instance']} {case['p']}", "threads": cores, "published": best}
    row["short by"] = ", ".join(f"{best - run['covered_weight']:g}" for run in runs)
    return row | {"worst at 10 s, %": f"{100 * early / best:.3f}", "median s": np.median(times), "most s": max(times)}


def census() -> None:
    """A case that some seed misses on one thread is run again on two."""
    rows = []
    for case in published():
        rows.append(_census_row(case, 1))
        if rows[-1]["most s"] == np.inf:
            rows.append(_census_row(case, 2))
    table("Census blocks: time to the published value, 60 s limit", rows)


def copies() -> None:
    """Three copies of a city, a degree of longitude apart, can reach three times its published value."""
    rows = []
    for case in published()[::2]:
        scenario, best = on_blocks(case["instance"], 3 * int(case["p"]), float(case["radius_m"])), case["best_known"]
        city = np.loadtxt(scenario["demand"]["file"], delimiter=",", skiprows=1)
        blocks = np.vstack([city + np.array([degrees, 0, 0]) for degrees in range(3)])
        scenario |= {"demand": {"points": blocks}, "candidates": {"points": blocks[:, :2]}}
        run = isolated(solved, scenario, {"time_limit_s": 20}, 3 * int(best), 0)
        row = {"case": f"3 x {case['instance']} {case['p']}", "%": f"{run['covered_weight'] / int(best) / 0.03:.3f}"}
        rows.append(row | {"99.9 % at, s": time_to(run["history"], 0.999 * 3 * int(best))})
    table("Three cities in one, 20 s limit", rows)


def anywhere() -> None:
    rows = []
    for name in ("manhattan", "germany"):
        path = str(data_folder().parent / "cases" / f"{name}.json")
        runs = alternate({"auto": partial(solved, path, {"time_limit_s": 30}, np.inf)})["auto"]
        figures = {key: median(runs, key) for key in ("covered_weight", "bound", "total_s", "peak_mib")}
        rows.append({"case": name, **figures, "first plan s": np.median([r["history"][0]["elapsed_s"] for r in runs])})
    table("Sites anywhere, 30 s limit", rows)


def planted_clusters() -> None:
    sizes = [(10, users) for users in range(100, 1001, 100)] + [(count, 500) for count in range(10, 101, 10)]
    rows = []
    for solver, options in [("auto", {}), ("hybrid_sa", {}), ("hybrid_sa", {"local_search": False})]:
        results = [sitewright.solve(planted(*size, seed), solver, options=options) for seed, size in enumerate(sizes)]
        coverage = [result["plan"]["metrics"]["coverage"] for result in results]
        seconds = np.median([result["timings_s"]["total"] for result in results])
        rows.append(
            {
                "solver": f"{solver} {json.dumps(options)}",
                "mean": np.mean(coverage),
                "least": min(coverage),
                "s": seconds,
            }
        )
    table("Planted clusters, the paper's 20 sizes", rows)


def peer_task(document: Json) -> tuple[Cost, Floats, Floats]:
    problem = open_scenario(document).problem
    xy, count = problem.scene.demand.xy, document["count"]

    def cost(x: Floats) -> float:
        return -evaluate(problem, Sites(x.reshape(-1, 2))).metrics["covered_weight"]

    return cost, np.tile(xy.min(axis=0), count), np.tile(xy.max(axis=0), count)


def rivals() -> None:
    document = {name: value for name, value in on_blocks("Manhattan", 50, 400).items() if name != "candidates"}
    race("Manhattan, 50 towers anywhere", document, {"hybrid_sa": ("hybrid_sa", {}, {})}, peer_task, "max", 5)


if __name__ == "__main__":
    run_parts(census=census, copies=copies, anywhere=anywhere, planted=planted_clusters, race=rivals)
