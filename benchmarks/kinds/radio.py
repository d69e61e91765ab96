"""The radio kind: paths a second beside itmlogic, a whole SRTM tile, general optimisers, and growth."""

import time

import numpy as np

import sitewright
from benchmarks.harness import Row, data_folder, isolated, table
from benchmarks.peers import Cost
from benchmarks.race import race
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario, run_locally
from sitewright.engine.warm_up import warm_up
from sitewright.engine.watch import Observer
from sitewright.geo.paths import profile, profile_size
from sitewright.kinds.radio.paths import trace
from sitewright.kinds.radio.problem import Radio

PEER_S, SITES = 5.0, 8


def on_tile(candidates: int, points: int, side_deg: float = 0.98, **fields: object) -> Json:
    """Seeded candidates and demand, spread evenly over a square of the tile N44W072."""
    rng = np.random.default_rng(0)
    sites, demand = (np.array([-71.99, 44.01]) + rng.random((size, 2)) * side_deg for size in (candidates, points))
    return {
        "kind": "radio",
        "crs": "EPSG:4326",
        "preset": "lte_800",
        "terrain": {"file": str(data_folder() / "terrain" / "N44W072.hgt")},
        "candidates": {"points": sites.tolist()},
        "demand": {"points": np.column_stack([demand, rng.geometric(0.05, points)]).tolist()},
        "count": 20,
        **fields,
    }


def paths_a_second(masts: int = 20, points: int = 5000, shared: int = 500) -> Row:
    """Ours includes sampling each profile, which itmlogic is given."""
    warm_up(["radio"])
    problem = open_scenario(on_tile(masts, points)).problem
    peer = _itmlogic_rate(problem, shared)
    began = time.process_time()
    list(trace(problem, problem.candidates, problem.receivers, -np.inf))
    rate = masts * points / (time.process_time() - began)
    return {"terrain, paths a second": rate, "itmlogic": peer, "times itmlogic": rate / peer}


def _itmlogic_rate(problem: Radio, paths: int) -> float:
    """Point-to-point mode, to the reference attenuation, on an even share of the same profiles."""
    from itmlogic.preparatory_subroutines.qlrpfl import qlrpfl
    from itmlogic.preparatory_subroutines.qlrps import qlrps

    wn, gme, ens, zgnd = qlrps(800, 0, 314, 1, 15, 0.005)
    fixed = {"wn": wn, "gme": gme, "ens": ens, "zgnd": zgnd, "klimx": 5, "mdvarx": 11, "lvar": 5, "kwx": 0, "mdp": -1}
    masts, points, inputs = problem.candidates, problem.receivers, []
    for n in range(paths):
        m = n % len(masts)
        ground = np.empty(profile_size(masts.places[m], points.places[n]), np.float32)
        profile(problem.terrain.heights, masts.places[m], points.places[n], ground)
        metres = problem.scene.frame.distance(masts.xy[[m]], points.xy[[n]]).item()
        inputs.append(fixed | {"hg": [30, 1.5], "pfl": [len(ground) - 1, metres / (len(ground) - 1), *ground.tolist()]})
    began = time.process_time()
    for one in inputs:
        qlrpfl(one)
    return paths / (time.process_time() - began)


def whole_tile(candidates: int = 500, points: int = 20_000, seconds: float = 55) -> Row:
    result = sitewright.solve(on_tile(candidates, points), time_limit_s=seconds, front=True)
    metrics = result["plan"]["metrics"]
    return {
        "sites": metrics["count"],
        "coverage": metrics["coverage"],
        "gap": result["bound"]["gap"] if result["bound"] else "no bound",
        "front_plans": len(result["front"]["plans"]),
    }


def district() -> Json:
    return on_tile(150, 2000, 0.3, count=SITES, threshold_dbm=-70)


def _traced(document: Json) -> tuple[Floats, Floats]:
    """Which candidate reaches which point, and the points' weights."""
    problem = open_scenario(document).problem
    reach = np.zeros((len(problem.candidates), len(problem.receivers)), bool)
    for part in trace(problem, problem.candidates, problem.receivers, 0.0):
        rows, points = part.margins.tocoo().coords
        reach[rows + part.rows.start, points] = True
    return reach, problem.scene.demand.weight


def peer_task(document: Json) -> tuple[Cost, Floats, Floats]:
    """A variable for each site picks its candidate. The paths are traced once, and off the peer's clock."""
    (reach, weight), count = _traced(document), document["count"]
    return lambda x: -(reach[x.astype(int)].any(axis=0) @ weight), np.zeros(count), np.full(count, len(reach) - 1e-6)


def greedy(_: int) -> Row:
    (reach, weight), began = _traced(district()), time.perf_counter()
    missed = weight.copy()
    for _ in range(SITES):
        missed[reach[(reach @ missed).argmax()]] = 0
    value = weight.sum() - missed.sum()
    return {"final": value, "history": [{"elapsed_s": time.perf_counter() - began, "value": value}]}


def growth(points: int) -> Row:
    firsts: list[float] = []
    observer = Observer(lambda: bool(firsts), improved=lambda result: firsts.append(result["timings_s"]["total"]))
    run_locally(on_tile(500, points), {"time_limit_s": 600}, observer)
    return {"points": points, "first_plan_s": firsts[0]}


def main() -> None:
    data_folder()
    table("Radio: terrain paths on one core", [isolated(paths_a_second)])
    table("Radio: 500 candidates, 20,000 points, a front, 55 s", [isolated(whole_tile)])
    race("8 of 150 candidates", district(), {}, peer_task, "max", PEER_S, others={"greedy": greedy})
    table("Radio: the first scored plan", [isolated(growth, points) for points in (20_000, 200_000)])


if __name__ == "__main__":
    main()
