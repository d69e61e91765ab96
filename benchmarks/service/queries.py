"""Lists and front queries with 1,000 and with 100,000 stored runs, each a copy of one real run with its front."""

import os
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Column, MetaData, Table, Text, insert, select, true

from benchmarks.harness import Row, table
from sitewright_service.store import tables
from sitewright_service.store.database import Database
from sitewright_service.store.records import new_id
from tests.processes import Postgres
from tests.service.inline import InProcess, work_off
from tests.service.samples import TINY

FEW, MANY = 1_000, int(os.environ.get("BENCH_RUNS", "100000"))
REPEATS = 60


def filled(url: str, count: int) -> tuple[InProcess, dict[str, str]]:
    """The API over `count` runs, and the requests to time."""
    api = InProcess(url)
    rare = api.http.submit(TINY)
    api.http.post(rare["links"]["cancel"])
    run = api.http.submit(TINY, front={"over": "count", "values": [1, 3]})
    work_off(api.db)
    ids = [new_id() for _ in range(count - 2)]
    copy(api.db, run["id"], ids)
    middle = ids[len(ids) // 2]
    return api, {
        "first page": "/v1/runs",
        "a middle page": f"/v1/runs?cursor={middle}",
        "by a common status": "/v1/runs?status=succeeded",
        "by a rare status": "/v1/runs?status=cancelled",
        "by a rare scenario": f"/v1/runs?scenario={rare['scenario']}",
        "by kind": "/v1/runs?kind=towers",
        "by kind and rare status": "/v1/runs?kind=towers&status=cancelled",
        "by common scenario and rare status": f"/v1/runs?scenario={run['scenario']}&status=cancelled",
        "surrogates": "/v1/surrogates",
        "filtered front": f"/v1/runs/{middle}/front?min_coverage=0.8",
    }


def copy(db: Database, run_id: str, ids: list[str]) -> None:
    fresh = Table("fresh", MetaData(), Column("id", Text), prefixes=["TEMPORARY"])
    with db.transaction() as connection:
        fresh.create(connection)
        connection.execute(insert(fresh), [{"id": name} for name in ids])
        for stored in (tables.jobs, tables.results, tables.front_plans, tables.front_metrics):
            key, *others = stored.c
            copies = select(fresh.c.id, *others).join_from(fresh, stored, true()).where(key == run_id)
            connection.execute(insert(stored).from_select(list(stored.c), copies))
        if not db.is_sqlite:
            # As autovacuum would have, had the runs come one by one.
            connection.exec_driver_sql("ANALYZE")


def compare(database: str, few_url: str, many_url: str) -> list[Row]:
    sizes = [filled(few_url, FEW), filled(many_url, MANY)]
    rows = []
    for name in sizes[0][1]:
        times = [[timed_ms(api, paths[name]) for api, paths in sizes] for _ in range(REPEATS)]
        few, many = map(statistics.median, zip(*times, strict=True))
        rows.append({"": f"{database}: {name}", f"ms at {FEW:,}": few, f"ms at {MANY:,}": many, "ratio": many / few})
    return rows


def timed_ms(api: InProcess, path: str) -> float:
    began = time.perf_counter()
    api.http.read(path)
    return 1000 * (time.perf_counter() - began)


def main() -> None:
    with TemporaryDirectory() as folder, Postgres() as postgres:
        rows = compare("SQLite", *(f"sqlite:///{Path(folder, name)}" for name in ("few.db", "many.db")))
        rows += compare("PostgreSQL", postgres.new_database(), postgres.new_database())
    table("Queries as runs accumulate", rows)


if __name__ == "__main__":
    main()
