"""The robust kind: best known objectives, rivals, fronts, how often intervals hold, and growth."""

import numpy as np
from pymoo.indicators.hv import HV

import sitewright
from benchmarks.harness import Row, isolated, table, time_to
from benchmarks.peers import Cost
from benchmarks.race import race
from sitewright.analysis.bootstrap import intervals
from sitewright.arrays import Floats
from sitewright.engine.local import open_scenario
from sitewright.engine.sites import read_sites
from sitewright.kinds.robust.published.encoding import Encoding, TrueModel
from sitewright.search.context import Search
from sitewright.search.stop import Stop

SIDES_M = {2: 120, 3: 120, 4: 120, 5: 120, 6: 160, 10: 200, 20: 280}
BEST_KNOWN = {2: 2.6052, 3: 1.5965, 4: 0.9197, 6: 1.2022, 10: 1.0867}
UNIFORM = {"distribution": "uniform", "low": 0.5, "high": 1.5}
NORMAL = {"distribution": "normal", "mean": 1, "std": 0.25}
SECONDS = 3.0
# Objectives closer than this are the same plan for any purpose.
SAME_DB = 1e-4


def square(count: int, side_m: float | None = None, step_m: float = 10) -> Row:
    side = side_m or SIDES_M[count]
    area = {"bounds": [0, 0, side, side]}
    return {"kind": "robust", "area": area, "demand": {"grid_m": step_m}, "count": count, "max_overlap": 0.3}


def quality(seconds: float = SECONDS) -> list[Row]:
    rows = []
    for count in (*BEST_KNOWN, 20):
        ours = sitewright.solve(square(count), time_limit_s=seconds)
        row = {"transmitters": count, "best known": f"{BEST_KNOWN.get(count, '')}", "auto": f"{_objective(ours):.4f}"}
        if count in BEST_KNOWN:
            row["auto within 0.01 dB, s"] = time_to(ours["history"]["items"], BEST_KNOWN[count] + 0.01, "min")
        if count <= 4:
            paper = sitewright.solve(square(count), "kriging_gwo", time_limit_s=2 * seconds)
            row |= {"kriging_gwo": f"{_objective(paper):.4f}", "its claim": paper["surrogate_metrics"]["objective"]}
        rows.append(row)
    return rows


def front(count: int, seconds: float = SECONDS) -> Row:
    """The reference point is a tenth beyond the worst of both fronts."""
    fronts = {}
    for solver in ("auto", "nsga2"):
        plans = sitewright.solve(square(count), solver, time_limit_s=seconds, front=True)["front"]["plans"]
        found = [plan["metrics"] for plan in plans]
        fronts[solver] = np.array([[1 - m["coverage"], m["coverage_std"], m["total_power_mw"]] for m in found])
    volume = HV(ref_point=1.1 * np.vstack(list(fronts.values())).max(axis=0))
    volumes = {solver: float(volume(costs)) for solver, costs in fronts.items()}
    return {"transmitters": count, **volumes, "ratio": volumes["auto"] / volumes["nsga2"]}


def interval_study(count: int, gain: Row, shared: bool, trials: int = 600) -> Row:
    document = square(count) | {"gain": gain | {"shared": shared}}
    scenario = open_scenario(document)
    sites = read_sites(sitewright.solve(document, iterations=20)["plan"]["sites"], scenario)
    truth, held = scenario.kind.evaluate(scenario.problem, sites), []
    for seed in range(trials):
        settings = {"samples": 1000, "confidence": 0.95, "simultaneous": False, "seed": seed}
        sample = scenario.kind.resample(scenario.problem, sites, truth, settings)
        found = intervals(sample, settings, np.random.default_rng(seed))["metrics"]
        held.append([ends["low"] <= truth.metrics[name] <= ends["high"] for name, ends in found.items()])
    rates = dict(zip(found, np.mean(held, axis=0).tolist(), strict=True))
    return {"transmitters": count, "gain": gain["distribution"], "shared": shared} | rates


def growth(count: int, side_m: float, step_m: float) -> Row:
    result = sitewright.solve(square(count, side_m, step_m), time_limit_s=SECONDS)
    first_s = result["history"]["items"][0]["elapsed_s"]
    size = {"transmitters": count, "points": int(result["plan"]["metrics"]["total_weight"])}
    return size | {"first plan, s": first_s, "objective": _objective(result), "run, s": result["timings_s"]["total"]}


def _objective(result: Row) -> float:
    return result["plan"]["metrics"]["objective"]


def peer_task(document: Row) -> tuple[Cost, Floats, Floats]:
    scenario = open_scenario(document)
    encoding = Encoding(scenario.problem, Search(Stop(), np.random.default_rng(0), {}, scenario.sources))
    model, size = TrueModel(encoding), 3 * document["count"]
    return lambda x: encoding.cost(x, model(x)), np.zeros(size), np.ones(size)


def main() -> None:
    table(f"Objective in dB: auto in {SECONDS:g} s, kriging_gwo in {2 * SECONDS:g} s with training", quality())
    methods = {"kriging_gwo": ("kriging_gwo", {}, {})}
    race("3 transmitters", square(3), methods, peer_task, "min", SECONDS, SAME_DB)
    table(f"Hypervolume of the front in {SECONDS:g} s", [front(count) for count in (3, 5, 10)])
    studies = [(2, UNIFORM, True), (3, UNIFORM, True), (4, UNIFORM, True), (4, UNIFORM, False), (4, NORMAL, True)]
    table("Share of 95 % intervals that hold the truth", [interval_study(*study) for study in studies])
    sizes = [(10, 200, 10), (100, 632, 10), (10, 200, 2), (10, 200, 0.632)]
    table("Growth at ten times the size", [isolated(growth, *size) for size in sizes])


if __name__ == "__main__":
    main()
