"""The service's own cost: a tiny run beside a bare Celery task, and replies while it is busy."""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import Row, table
from benchmarks.service.bare_celery import bare_app
from tests.processes import Process, until
from tests.servers import Deployment, Embedded, ScaledOut
from tests.service.samples import ENDLESS, TINY

REPEATS = int(os.environ.get("BENCH_REPEATS", "300"))
POLLERS = 50
CLIENTS = 4


class Caller:
    """The standard library's client on one connection, which costs far less than the service that it times."""

    def __init__(self, site: Deployment, key: str) -> None:
        self._connection = HTTPConnection(site.url.removeprefix("http://"))
        self._headers = {"Authorization": f"Bearer {key}"}

    def __call__(self, path: str, body: Row | None = None) -> Any:
        self._connection.request("POST" if body else "GET", path, body and json.dumps(body).encode(), self._headers)
        reply = self._connection.getresponse()
        assert reply.status < 300, reply.read()
        return json.load(reply)


def timed_ms(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - began)


def spread(times: list[float]) -> Row:
    return {"median ms": statistics.median(times), "p99 ms": statistics.quantiles(times, n=100, method="inclusive")[98]}


def round_trips(scaled: ScaledOut, embedded: Embedded) -> list[Row]:
    """From the submission until the result is in hand."""
    app = bare_app(scaled.redis.url)
    rivals = {"bare Celery task": lambda: app.send_task("nothing").get(timeout=60)}
    for name, site in (("scaled out", scaled), ("embedded", embedded)):
        rivals[f"{name}: solve 6 points"] = tiny_run(site, {})
        rivals[f"{name}: evaluate 2 sites"] = tiny_run(site, {"solver": "evaluate", "sites": [[0, 0], [500, 500]]})
    times: dict[str, list[float]] = {name: [] for name in rivals}
    with Process(
        [sys.executable, "-m", "benchmarks.service.bare_celery", scaled.redis.url], scaled.folder / "bare.log"
    ) as bare:
        bare.until(lambda: "ready" in bare.output())
        for _ in range(10):
            for name, rival in rivals.items():
                times[name] += [timed_ms(rival) for _ in range(REPEATS // 10 + 2)][2:]
    baseline = statistics.median(times["bare Celery task"])
    return [{"": name, **spread(ms), "times bare": statistics.median(ms) / baseline} for name, ms in times.items()]


def tiny_run(site: Deployment, settings: Row) -> Callable[[], Any]:
    call = Caller(site, site.create_key("tiny"))
    run = {"scenario": call("/v1/scenarios", TINY)["id"], **settings}

    def submit_to_result() -> None:
        assert call("/v1/runs?wait=30", run)["result"]["final"]

    return submit_to_result


def while_busy(name: str, site: Deployment) -> list[Row]:
    http, key = site.client("busy"), site.create_key("busy")
    long_runs = [http.submit(ENDLESS, time_limit_s=600) for _ in range(2)]
    tiny = {"scenario": http.store(TINY)}
    requests = {"GET /healthz": ["/healthz"], "GET a run": [long_runs[0]["links"]["self"]]}
    requests |= {"POST a run": ["/v1/runs", tiny]}  # type: ignore[list-item]
    with ThreadPoolExecutor(POLLERS) as pool:
        for _ in range(POLLERS):
            pool.submit(http.wait, long_runs[0])
        until(lambda: f"sitewright_long_polls {POLLERS}" in http.get("/metrics").text)
        rows = [{"": f"{name}: {label}", **hammer(site, key, request)} for label, request in requests.items()]
        for run in long_runs:
            http.post(run["links"]["cancel"])
    until(lambda: not http.read("/v1/runs", status="queued", limit=1)["items"] or time.sleep(0.5), 600)
    return rows


def hammer(site: Deployment, key: str, request: list[Any]) -> Row:
    def client(_: int) -> list[float]:
        call = Caller(site, key)
        return [timed_ms(lambda: call(*request)) for _ in range(REPEATS // CLIENTS)]

    began = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        times = [ms for own in pool.map(client, range(CLIENTS)) for ms in own]
    return {"requests a second": len(times) / (time.perf_counter() - began), **spread(times)}


def stopping(name: str, site: Deployment) -> Row:
    http, cancels, overruns = site.client("stopping"), [], []
    for _ in range(3):
        long_run, run = http.submit(ENDLESS, time_limit_s=600), http.solve(ENDLESS, time_limit_s=1)
        took = datetime.fromisoformat(run["finished_at"]) - datetime.fromisoformat(run["started_at"])
        overruns.append(1000 * (took.total_seconds() - 1))
        cancels.append(timed_ms(lambda link=long_run["links"]["cancel"]: http.wait(http.post(link).json())))
    return {"": name, "cancel to end, worst ms": max(cancels), "past a 1 s limit, worst ms": max(overruns)}


def main() -> None:
    with (
        TemporaryDirectory() as first,
        TemporaryDirectory() as second,
        ScaledOut(Path(first), durable=True) as scaled,
        Embedded(Path(second), workers=2) as embedded,
    ):
        sites = {"scaled out": scaled, "embedded": embedded}
        table("Submit to result", round_trips(scaled, embedded))
        table("Stopping", [stopping(*named) for named in sites.items()])
        title = f"{CLIENTS} clients, while {POLLERS} others long-poll and both workers are busy"
        table(title, [row for named in sites.items() for row in while_busy(*named)])


if __name__ == "__main__":
    main()
