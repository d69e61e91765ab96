"""210 runs through 30 seeded faults on PostgreSQL and Redis, and the same kills for the embedded service."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row, table
from tests.servers import Deployment, Embedded, ScaledOut
from tests.service.storm import EMBEDDED_FAULTS, LEASE_S, SCALED_FAULTS, weather

ROUNDS = int(os.environ.get("BENCH_ROUNDS", "3"))
SEED = int(os.environ.get("BENCH_SEED", "0"))
VIOLATIONS = ("not ended exactly once", "with two final results", "stale writes")


def storm(name: str, site: Deployment, faults: list, runs: int) -> Row:
    with site:
        return {"": name} | weather(site, site.http, faults, runs, SEED)


def main() -> None:
    with TemporaryDirectory() as first, TemporaryDirectory() as second:
        rows = [
            storm("scaled out", ScaledOut(Path(first), lease_s=LEASE_S), SCALED_FAULTS * ROUNDS, 70 * ROUNDS),
            storm("embedded", Embedded(Path(second), workers=2, lease_s=LEASE_S), EMBEDDED_FAULTS, 35),
        ]
    table("Runs under faults", rows)
    if any(row["final results"] != row["runs"] or any(row[name] for name in VIOLATIONS) for row in rows):
        sys.exit("Not every run ended exactly once with one result.")


if __name__ == "__main__":
    main()
