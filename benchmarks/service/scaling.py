"""A batch of fixed work on one worker, on two, and without threads; and what the first run after /readyz pays."""

import os
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import SEEDS, Row, table
from sitewright.kinds import NAMES, find_kind
from tests.servers import Embedded, Http, ScaledOut
from tests.service.samples import ENDLESS

BATCH = int(os.environ.get("BENCH_BATCH", "20"))
RUN_S = 0.6


def batch_s(http: Http, scenario: str, **run: int) -> float:
    began = time.perf_counter()
    runs = [http.submit(scenario, **run) for _ in range(BATCH)]
    assert all(http.wait(queued)["status"] == "succeeded" for queued in runs)
    return time.perf_counter() - began


def solving_s(http: Http, scenario: object, iterations: int) -> float:
    run = http.solve(scenario, iterations=iterations)
    return http.read(run["links"]["result"])["timings_s"]["total"]


def two_against_one(folder: Path) -> Row:
    """Runs are bounded by iterations, as a time limit would hide workers that slow each other."""
    with ScaledOut(folder, workers=1, durable=True) as site:
        scenario, iterations = site.http.store(ENDLESS), 1
        while solving_s(site.http, scenario, iterations) < RUN_S:
            iterations = iterations * 3 // 2 + 1
        batch = partial(batch_s, site.http, scenario, iterations=iterations)
        one = batch()
        site.add_worker().ready()
        two, unthreaded = np.median([(batch(), batch(threads=1)) for _ in SEEDS], axis=0)
    row = {"runs": BATCH, "one worker, s": one, "two workers, s": two, "speed-up": one / two}
    return row | {"two with threads=1, s": unthreaded}


def first_runs(folder: Path) -> list[Row]:
    """Each kind's example, twice. Compiling would show as seconds between the two."""
    with Embedded(folder, warm_kinds=",".join(NAMES)) as site:
        rows = []
        for name in NAMES:
            scenario, row = site.http.store(find_kind(name).example()), {"kind": name}
            for turn in ("first run, s", "second run, s"):
                began = time.perf_counter()
                site.http.solve(scenario, iterations=1)
                row[turn] = time.perf_counter() - began
            rows.append(row)
    return rows


def main() -> None:
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        table("Two workers against one", [two_against_one(Path(first))])
        table("Submit to end, straight after /readyz", first_runs(Path(second)))


if __name__ == "__main__":
    main()
