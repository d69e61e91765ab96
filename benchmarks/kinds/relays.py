"""The relays kind: best-known objectives, the published comparison, general peers, size and growth.

The comparison has the paper's 20 seeds, at about 12 s of a core each. `python -m benchmarks.kinds.relays 4` has 4.
"""

import json
import sys
from functools import partial

import numpy as np

import sitewright
from benchmarks.harness import Row, data_folder, isolated, on_all_cores, table, time_to
from benchmarks.race import growth, race
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario
from sitewright.kinds.relays import KIND
from sitewright.kinds.relays.problem import Relays
from sitewright.model.plan import Sites

BEST_KNOWN = {300: 0.1 * 53 / 300 + 0.3 * 0.597 - 0.6 * 0.993, 500: 0.1 * 121 / 500 + 0.3 * 0.610 - 0.6 * 0.992}
# Sensors, the side of the field, and relays: the paper's counts for 300 and 500 sensors, else at like density.
SIZES = [(150, 300, 17), (300, 600, 53), (400, 800, 86), (500, 1000, 121)]
METHODS = {
    "pso": ("pso", {}, {}),
    "pso + pattern": ("pso", {"pattern_search": True}, {}),
    "greedy_pso": ("greedy_pso", {}, {}),
    "greedy_pso + pattern": ("greedy_pso", {"pattern_search": True}, {}),
}


def case(sensors: int) -> Json:
    return json.loads((data_folder().parent / f"cases/relays-{sensors}.json").read_text())


def uniform(sensors: int, side: float, count: int, seed: int = 0) -> Json:
    points = np.random.default_rng(seed).uniform(0, side, (sensors, 2)).tolist()
    return {"kind": "relays", "demand": {"points": points}, "radius_m": 40, "count": count}


def scaled(scale: int) -> Json:
    return uniform(500 * scale, 1000 * scale**0.5, 121 * scale)


def solved(document: Json, seconds: float, known: float | None = None) -> Row:
    result = sitewright.solve(document, time_limit_s=seconds)
    row = {name: result["plan"]["metrics"][name] for name in ("count", "coverage", "energy", "objective")}
    history = result["history"]["items"]
    if known is None:
        return row | {"first_plan_s": history[0]["elapsed_s"]}
    return row | {"best known": known, "reached_s": time_to(history, known, "min")}


def compared(size: tuple[int, int, int], seeds: int) -> Row:
    """Each method's mean objective and coverage, with new data for each seed."""
    row: Row = {"sensors": size[0], "relays": size[2]}
    for name, (solver, options, _) in (METHODS | {"auto": ("auto", {}, {})}).items():
        run = partial(sitewright.solve, solver=solver, options=options, iterations=100 if name == "auto" else 200)
        found = [run(uniform(*size, seed), seed=seed)["plan"]["metrics"] for seed in range(seeds)]
        row[name] = "{:.4f} ({:.3f})".format(*np.mean([[m["objective"], m["coverage"]] for m in found], axis=0))
    return row


def peer_task(document: Json) -> tuple[partial[float], Floats, Floats]:
    problem = open_scenario(document).problem
    low, high = np.tile(problem.scene.extent(), document["count"])
    return partial(_objective, problem), low, high


def _objective(problem: Relays, position: Floats) -> float:
    return KIND.evaluate(problem, Sites(position.reshape(-1, 2))).metrics["objective"]


def main(seeds: int = 20, seconds: float = 3) -> None:
    rows = [{"sensors": n} | isolated(solved, case(n), seconds, known) for n, known in BEST_KNOWN.items()]
    table(f"Best-known objectives, {seconds:g} s", rows)
    table(f"20,000 sensors, {2 * seconds:g} s", [isolated(solved, scaled(40), 2 * seconds)])
    race("500 sensors", case(500), METHODS, peer_task, "min", seconds)
    growth("Relays", scaled)
    table(f"Mean objective (coverage) over {seeds} seeds", on_all_cores(partial(compared, seeds=seeds), SIZES[::-1]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
