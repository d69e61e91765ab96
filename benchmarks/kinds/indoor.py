"""The indoor kind: best-known coverage, the published method and general peers, real floors, and growth."""

import json
from functools import partial

import numpy as np
import shapely

import sitewright
from benchmarks.harness import Row, data_folder, isolated, table
from benchmarks.race import growth, race
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario
from sitewright.kinds.indoor import KIND
from sitewright.kinds.indoor.problem import Indoor
from sitewright.model.plan import Sites

BEST_KNOWN = {2: 0.6006, 3: 0.7390, 4: 0.8392, 5: 0.9019}
WIFI = {"frequency_mhz": 5200, "eirp_dbm": 15, "threshold_dbm": -65}


def office(**fields: float) -> Json:
    return json.loads((data_folder().parent / "cases/office.json").read_text()) | fields


def best_known(count: int, seconds: float) -> Row:
    result = sitewright.solve(office(count=count), time_limit_s=seconds)
    metrics = result["plan"]["metrics"]
    known = BEST_KNOWN[count] * metrics["total_weight"]
    reached = [step["elapsed_s"] for step in result["history"]["items"] if step["value"] >= round(known)]
    return {"coverage": metrics["coverage"], "best known": BEST_KNOWN[count], "reached_s": min(reached, default=np.inf)}


def published_front() -> Row:
    result = sitewright.solve(office(beta=1), "rbf_pso", time_limit_s=60, front={"values": [0.5, 1, 1.5]})
    front = ", ".join(f"{p['parameters']['beta']:g}: {p['metrics']['coverage']:.4f}" for p in result["front"]["plans"])
    return {"samples": result["surrogates"][0]["rows"], "run_s": result["timings_s"]["total"], "beta: coverage": front}


def real_floor(file: str, reference: Json, seconds: float) -> Row:
    obstacles = {"file": str(data_folder() / "floors" / file), **reference}
    floor = {"kind": "indoor", "obstacles": obstacles, "radio": WIFI, "wall_material": "brick", "target_coverage": 0.95}
    metrics = sitewright.solve(floor, time_limit_s=seconds)["plan"]["metrics"]
    return {"points": int(metrics["total_weight"]), "sites": metrics["count"], "coverage": metrics["coverage"]}


def peer_task(document: Json) -> tuple[partial[float], Floats, Floats]:
    problem = open_scenario(document).problem
    low, high = np.tile(problem.box, document["count"])
    return partial(_missed, problem), low, high


def _missed(problem: Indoor, position: Floats) -> float:
    return -KIND.evaluate(problem, Sites(position.reshape(-1, 2))).metrics["covered_weight"]


def cluttered(scale: int) -> Json:
    """`scale` times an office's area, points, obstacles and sites."""
    rng, side = np.random.default_rng(0), 200 * scale**0.5
    corners = rng.uniform(0, side, (25 * scale, 2))
    sizes = rng.permuted(rng.uniform([3, 15], [8, 45], corners.shape), axis=1)
    blocks = shapely.union_all(shapely.box(*corners.T, *(corners + sizes).T))
    fields = {"area": {"bounds": [0, 0, side, side]}, "demand": {"grid_m": 2}, "count": 4 * scale}
    return {"kind": "indoor", "obstacles": json.loads(shapely.to_geojson(blocks)), **fields}


def main(seconds: float = 4) -> None:
    table(f"Office, {seconds:g} s", [{"sites": n} | isolated(best_known, n, seconds) for n in BEST_KNOWN])
    table("rbf_pso at the published size, with its front", [isolated(published_front)])
    floors = {"willow-2010-02-18-0.10.pgm": {"cell_m": 0.1}, "mall.geojson": {}}
    rows = [{"floor": file} | isolated(real_floor, file, more, 2 * seconds) for file, more in floors.items()]
    table(f"95 % on a link budget, {2 * seconds:g} s", rows)
    methods = {f"rbf_pso, beta {beta}": ("rbf_pso", {}, {"beta": beta}) for beta in (0.5, 1, 1.5)}
    race("Office, 4 sites", office(), methods, peer_task, "max", seconds)
    growth("Indoor", cluttered)


if __name__ == "__main__":
    main()
