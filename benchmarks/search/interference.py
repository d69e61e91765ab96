"""Retuning: the reference case, pymoo and the best single tilt on the same paths, and large networks.

`python -m benchmarks.search.interference [case] [peers] [large]`
"""

import json
from functools import partial

import numpy as np
from scipy.sparse import vstack

import sitewright
from benchmarks.harness import Row, alternate, data_folder, isolated, median, run_parts, table, time_to
from benchmarks.peers import Cost, pymoo_minimum
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario
from sitewright.kinds.radio.paths import trace
from sitewright.kinds.radio.sectors import directions_of

LIMIT_S = 20


def reference(**retune: int) -> Json:
    scenario = json.loads((data_folder().parent / "cases" / "retune.json").read_text())
    return scenario | {"retune": scenario["retune"] | retune}


def ours(scenario: Json, seed: int) -> Row:
    result = sitewright.solve(scenario, time_limit_s=LIMIT_S, seed=seed)
    return result["plan"]["metrics"] | {"history": result["history"]["items"]}


def case() -> None:
    limits = {"any": {}, "10": {"max_changes": 10}}
    runs = alternate({name: partial(ours, reference(**more)) for name, more in limits.items()})
    rows = [{"changes": name, "coverage": ", ".join(f"{r['coverage']:.4f}" for r in own)} for name, own in runs.items()]
    table(f"The reference retune, {LIMIT_S} s limit", rows)


def peer_task(scenario: Json) -> tuple[Cost, Floats, Floats]:
    """An azimuth, a tilt and a power for each sector, scored by NumPy in single precision on paths traced once."""
    problem, rule, antenna = open_scenario(scenario).problem, scenario["retune"], scenario["antenna"]
    built = problem.existing
    margins = vstack([part.margins for part in trace(problem, built, problem.receivers, -np.inf)], format="csr")
    seen = directions_of(problem, built, problem.receivers, margins, np.zeros(margins.nnz))
    level = margins.data + scenario["threshold_dbm"] - scenario["eirp_dbm"]
    bearing, elevation, level = (np.float32(a).reshape(len(built), -1) for a in (seen.bearing, seen.elevation, level))
    least_mw, noise_mw, least_sinr = (10 ** (scenario[n] / 10) for n in ("threshold_dbm", "noise_dbm", "min_sinr_db"))

    def cost(x: Floats) -> float:
        azimuth, tilt, power = np.float32(x).reshape(3, -1, 1)
        across = bearing - azimuth
        across -= 360 * np.rint(across / 360)
        off = (across / antenna["beamwidth_deg"]) ** 2 + ((elevation - tilt) / antenna["vertical_beamwidth_deg"]) ** 2
        mw = np.exp((level + power - np.minimum(12 * off, antenna["front_to_back_db"])) * np.float32(np.log(10) / 10))
        best = mw.max(axis=0)
        covered = (best >= least_mw) & (best >= least_sinr * (noise_mw + mw.sum(axis=0) - best))
        return -(covered @ problem.scene.demand.weight)

    ones, azimuth = np.ones(len(built)), built.aims[:, 0, 0]
    low, high = (
        np.hstack([azimuth + sign * rule["turn_deg"], ones * rule["tilt_deg"][end], ones * rule["eirp_dbm"][end]])
        for sign, end in ((-1, "min"), (1, "max"))
    )
    return cost, low, high


def by_pymoo(seed: int) -> Row:
    row = pymoo_minimum(*peer_task(reference()), LIMIT_S, seed)
    return {"covered_weight": -row["cost"], "found_s": row["steps"][-1][0]}


def peers() -> None:
    runs, (cost, low, high) = alternate({"auto": partial(ours, reference()), "pymoo": by_pymoo}), peer_task(reference())
    azimuth, power = (low + high).reshape(3, -1)[0] / 2, high.reshape(3, -1)[2]
    single = max(-cost(np.hstack([azimuth, 0 * power + tilt, power])) for tilt in np.arange(-14, 0.1, 0.5))
    times = [time_to(a["history"], p["covered_weight"]) for a, p in zip(*runs.values(), strict=True)]
    rows = [{"solver": name, "covered": median(own, "covered_weight")} for name, own in runs.items()]
    rows[1] |= {"found, s": median(runs["pymoo"], "found_s"), "auto matches, s": float(np.median(times))}
    table(f"Beside pymoo, {LIMIT_S} s each", [*rows, {"solver": "best single tilt", "covered": single}])


def network(sectors: int, points: int) -> Json:
    """Masts on a jittered lattice, 500 m apart, with the reference's antennas and limits."""
    rng, side = np.random.default_rng(0), int(np.ceil(np.sqrt(sectors / 3)))
    masts = 500 * (np.indices((side, side)).reshape(2, -1).T + rng.uniform(0.2, 0.8, (side**2, 2)))
    azimuth = (np.repeat(rng.integers(0, 120, len(masts)), 3) + np.tile([0, 120, 240], len(masts)))[:sectors]
    rows = np.column_stack([np.repeat(masts, 3, axis=0)[:sectors], azimuth, np.full(sectors, -4)])
    existing = {"columns": ["x", "y", "azimuth_deg", "tilt_deg"], "points": rows}
    return reference() | {"existing": existing, "demand": {"points": rng.uniform(0, 500 * side, (points, 2))}}


def _large(sectors: int) -> Row:
    scenario = network(sectors, 100 * sectors)
    result = sitewright.solve(scenario, time_limit_s=60)
    built = sitewright.evaluate(scenario, [])["plan"]["metrics"]["coverage"]
    return {
        "as built": built,
        "retuned": result["plan"]["metrics"]["coverage"],
        "total_s": result["timings_s"]["total"],
    }


def _move(sectors: int) -> Row:
    """An iteration makes the same number of moves for each sector, whatever their number."""
    first, *_, last = sitewright.solve(network(sectors, 100 * sectors), iterations=60)["history"]["items"]
    moves = last["evaluations"] - first["evaluations"]
    return {"sectors": sectors, "moves": moves, "µs a move": 1e6 * (last["elapsed_s"] - first["elapsed_s"]) / moves}


def large() -> None:
    table("1,000 sectors and 100,000 points, 60 s limit", [isolated(_large, 1_000)])
    table("The time of a move, with 100 points a sector", [isolated(_move, sectors) for sectors in (250, 1_000)])


if __name__ == "__main__":
    data_folder()
    run_parts(case=case, peers=peers, large=large)
