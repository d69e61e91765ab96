"""Sensors: best-known values, the published methods, general peers, the surrogate, and growth with size."""

import json
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import sitewright
from benchmarks.harness import Row, data_folder, isolated, table, time_to
from benchmarks.peers import Cost
from benchmarks.race import race
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario
from sitewright.kinds.sensors.detection import detected, joined
from sitewright.kinds.sensors.search_data import SearchData

BEST_KNOWN = {"sensors-25": 0.8301, "sensors-100": 0.8557, "sensors-dense": 0.8252}
LIMIT_S, PEER_S, STUDY_SEEDS, EQUAL_EVALUATIONS = 10.0, 4.0, range(10), 1_000


def case(name: str) -> Path:
    return data_folder().parent / "cases" / f"{name}.json"


def coverage(result: Json) -> float:
    return result["plan"]["metrics"]["coverage"]


def paper(name: str, seed: int, **options: Any) -> Json:
    return sitewright.solve(case(name), "spbil_slpso", seed=seed, iterations=10**6, options=options)


def peer_task(document: Json) -> tuple[Cost, Floats, Floats]:
    """A candidate, an azimuth and a tilt for each sensor, scored by our kernel on views that are worked out once."""
    problem = open_scenario(document).problem
    count = problem.scene.goal.count
    data = SearchData.of(problem, count, 0, np.random.default_rng(0))

    def cost(x: Floats) -> float:
        spots, rows = np.unique(x[::3].astype(int), return_index=True)
        views = joined([data.view(spot) for spot in spots.tolist()])
        return -detected(*views, problem.sensor, x.reshape(-1, 3)[rows, 1:].copy(), data.targets.weight)[0]

    return cost, np.tile([0.0, -180, -90], count), np.tile([len(data.spots) - 1e-6, 180, 90], count)


def quality(name: str) -> Row:
    result = sitewright.solve(case(name), time_limit_s=LIMIT_S)
    close = (BEST_KNOWN[name] - 0.003) * result["plan"]["metrics"]["total_weight"]
    row = {"case": name, "best known": BEST_KNOWN[name], "auto": coverage(result)}
    row["bound"] = result["bound"] and result["bound"]["value"] / result["plan"]["metrics"]["total_weight"]
    return row | {"within 0.003, s": time_to(result["history"]["items"], close)}


def study(methods: dict[str, Callable[[int], Json]]) -> list[Row]:
    results = {name: [solve(seed) for seed in STUDY_SEEDS] for name, solve in methods.items()}
    return [
        {"method": name, "mean coverage": statistics.mean(map(coverage, runs))}
        | {"deviation": statistics.stdev(map(coverage, runs))}
        | {"median s": statistics.median(run["timings_s"]["total"] for run in runs)}
        for name, runs in results.items()
    ]


def subsets(name: str) -> list[Row]:
    rules = ("spbil", "eda", "swap", "random")
    methods = {rule: lambda seed, rule=rule: paper(name, seed, subset=rule) for rule in rules}
    return study(
        {"auto, 50 iterations": lambda seed: sitewright.solve(case(name), seed=seed, iterations=50), **methods}
    )


def surrogate(name: str) -> list[Row]:
    settings: dict[str, Json] = {"surrogate": {"surrogate": True}, "plain": {}, "plain, 40 members": {"population": 40}}
    equal = {"evaluations": EQUAL_EVALUATIONS}
    return study({label: lambda seed, o=o: paper(name, seed, **equal, **o) for label, o in settings.items()})


def grown(scale: int) -> Row:
    """Demand, candidates, sensors and area all grow by `scale`, on one SRTM tile."""
    rng, side = np.random.default_rng(0), 0.3 * scale**0.5
    demand, candidates = (rng.random((n * scale, 2)) * side + [-72, 44] for n in (5_000, 200))
    scenario = {"kind": "sensors", "crs": "EPSG:4326", "terrain": {"file": str(data_folder() / "terrain/N44W072.hgt")}}
    scenario |= {"demand": {"points": demand}, "candidates": {"points": candidates}, "count": 10 * scale}
    scenario |= {"sensor": {"range_m": 8_000, "pan_deg": 45, "tilt_deg": 30}, "height_m": 20, "target_height_m": 50}
    sitewright.solve(scenario | {"demand": {"points": demand[:9]}, "count": 1}, iterations=1)
    result = sitewright.solve(scenario, time_limit_s=LIMIT_S / 2)
    first = result["history"]["items"][0]["elapsed_s"]
    return {"demand": len(demand), "candidates": len(candidates), "first plan s": first, "coverage": coverage(result)}


def main() -> None:
    table("Sensors: best known coverage, 10 s limit", [quality(name) for name in BEST_KNOWN])
    methods = {"spbil_slpso": ("spbil_slpso", {}, {})}
    race("sensors-100", json.loads(case("sensors-100").read_text()), methods, peer_task, "max", PEER_S)
    for name in ("sensors-25", "sensors-100"):
        table(f"Sensors: ten seeds on {name}", subsets(name))
    table(f"Sensors: ten seeds at {EQUAL_EVALUATIONS:,} true evaluations, sensors-dense", surrogate("sensors-dense"))
    table("Sensors: growth", [isolated(grown, scale) for scale in (1, 10)])


if __name__ == "__main__":
    main()
