"""Where users wait: threads, repeats, an edit in the page, a short limit, a cancel and the first start.

`python -m benchmarks.waits [threads] [records] [edit] [limits] [cancel] [start]`
"""

import os
import re
import threading
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import sitewright
from benchmarks.harness import SEEDS, Row, data_folder, isolated, run_parts, table, time_to
from benchmarks.kinds.indoor import cluttered
from benchmarks.kinds.radio import on_tile
from benchmarks.kinds.towers import on_blocks, published, solved
from sitewright.cancel import Cancelled
from sitewright.client import Client
from sitewright.engine.execute import execute
from sitewright.engine.local import open_scenario, run_locally
from sitewright.engine.request import load_request
from sitewright.engine.warm_up import warm_up
from sitewright.engine.watch import Observer
from sitewright.kinds import NAMES, find_kind
from tests.processes import until
from tests.servers import Api, Embedded


def _twice(candidates: int, points: int) -> Row:
    warm_up(["radio"])
    runs = (sitewright.solve(on_tile(candidates, points), iterations=5) for _ in range(2))
    return {name: run["timings_s"]["total"] for name, run in zip(("first, s", "repeat, s"), runs, strict=True)}


def threads() -> None:
    sizes = [(size, cores) for size in ((300, 20_000), (500, 40_000)) for cores in (1, 2)]
    rows = [
        {"candidates, points": size, "threads": cores} | isolated(_twice, *size, cores=cores) for size, cores in sizes
    ]
    table("A run on terrain, 5 iterations", rows)


def _record(case: dict[str, str], seed: int) -> Row:
    scenario, best = on_blocks(case["instance"], int(case["p"]), float(case["radius_m"])), int(case["best_known"])
    return {"s": min(time_to(solved(scenario, {"time_limit_s": 60}, best, seed)["history"], best), 60)}


def records() -> None:
    """A seed takes one course on any number of threads, until the clock decides something."""
    rows = []
    for case in published()[3:5] + published()[6:10]:
        seconds = np.sum([[isolated(_record, case, seed, cores=n)["s"] for n in (1, 2)] for seed in SEEDS], axis=0)
        row = {"case": f"{case['instance']} {case['p']}", "one thread, s": seconds[0], "two, s": seconds[1]}
        rows.append(row | {"times sooner": seconds[0] / seconds[1]})
    table(f"Time to a census record, summed over {len(SEEDS)} seeds", rows)


def edit() -> None:
    """The two requests with which the page rescores a plan and redraws the demand."""
    scenario = on_tile(20, 20_000)
    sites, seconds = scenario.pop("candidates")["points"], []
    with TemporaryDirectory() as folder, Embedded(folder, 2, warm_kinds="radio") as site, Client(site.url) as client:
        stored = client.create_scenario(scenario)["id"]
        for move in range(8):
            sites[move][0] += 0.003
            began = time.perf_counter()
            run = site.http.post(
                "/v1/runs?wait=30", json={"scenario": stored, "solver": "evaluate", "sites": sites}
            ).json()
            figures = time.perf_counter() - began
            site.http.read(f"/v1/runs/{run['id']}/map", ground=False)
            seconds.append((figures, time.perf_counter() - began))
    rows = [{"": "the first score", "figures, s": seconds[0][0], "map too, s": seconds[0][1]}]
    figures, redrawn = zip(*seconds[1:], strict=True)
    rows.append({"": "the slowest of 7 moves", "figures, s": max(figures), "map too, s": max(redrawn)})
    table("Moving one of 20 sites over 20,000 points on terrain", rows)


def _short_limit(seed: int) -> Row:
    """As in a worker, which is warm and wants the best plan so far."""
    warm_up(["radio"])
    result = run_locally(on_tile(500, 200_000), {"time_limit_s": 5, "seed": seed}, Observer(improved=bool))[1]
    sample = re.findall(r"to only ([\d,]+)", " ".join(result["warnings"]))
    return {"total_s": result["timings_s"]["total"], "planned on": sample[0] if sample else "all"}


def limits() -> None:
    rows = [isolated(_short_limit, seed, cores=2) for seed in SEEDS]
    table("200,000 points and 500 candidates on terrain, 5 s limit", rows)


def _cancelled(kind: str) -> Row:
    """The latest of three cancels, spread over the time that the scoring takes."""
    rng, terrain = np.random.default_rng(0), {"terrain": on_tile(1, 1)["terrain"], "crs": "EPSG:4326"}
    demand, sites = (rng.random((size, 2)) for size in (1_000_000, 200))
    own = {
        "towers": {"radius_m": 300},
        "relays": {"radius_m": 300},
        "robust": {"power_mw": {"min": 1, "max": 30}},
        "radio": terrain | {"preset": "lte_800", "shadowing_db": 8},
        "sensors": terrain | {"sensor": {"range_m": 20_000, "pan_deg": 45, "tilt_deg": 30}},
    }.get(kind)
    low, side = ([-71.99, 44.01], 0.98) if own and "terrain" in own else (0, 1_000)
    document = {"kind": kind, "demand": {"points": low + side * demand}, "count": 200} | (own or {})
    if kind == "indoor":
        document, side = cluttered(10) | {"demand": {"grid_m": 0.6}}, 600
    warm_up([kind])
    scenario, late = open_scenario(document), []
    request = load_request({"solver": "evaluate", "sites": (low + side * sites).tolist()}, scenario)
    for seconds in (0.1, 1, 2.5):
        at = time.perf_counter() + seconds
        with suppress(Cancelled):
            execute(scenario, request, Observer(lambda at=at: time.perf_counter() > at))
        late.append(time.perf_counter() - at)
        until(lambda: threading.active_count() == 1)
        late.append(time.perf_counter() - at)
    return {
        "kind": kind,
        "points": len(scenario.problem.scene.demand),
        "run ends, s": max(late[::2]),
        "work ends, s": max(late[1::2]),
    }


def cancel() -> None:
    table("A cancel while 200 sites are scored", [isolated(_cancelled, kind) for kind in NAMES])


def start() -> None:
    with TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "kernels"))
        began = time.perf_counter()
        with Api(folder, {"warm_kinds": ",".join(NAMES)}) as api:
            ready = api.ready() and time.perf_counter() - began
            api.http.solve(find_kind(NAMES[0]).example(), iterations=1)
            table("With no kernel compiled", [{"ready, s": ready, "first plan, s": time.perf_counter() - began}])
        del os.environ["NUMBA_CACHE_DIR"]


if __name__ == "__main__":
    data_folder()
    run_parts(threads=threads, records=records, edit=edit, limits=limits, cancel=cancel, start=start)
