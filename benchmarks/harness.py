"""What all benchmarks share: one fresh process a measurement, peak memory, medians and tables."""

import multiprocessing
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

Row = dict[str, Any]

SEEDS = range(int(os.environ.get("BENCH_SEEDS", "3")))


def data_folder() -> Path:
    """The public data, with the scenario files in `cases` beside it."""
    folder = os.environ.get("SITEWRIGHT_TEST_DATA")
    if not folder:
        print("Skipped: set SITEWRIGHT_TEST_DATA to the folder of public data.")
        sys.exit(0)
    return Path(folder).resolve()


def isolated(work: Callable[..., Row], *args: Any, cores: int = 1) -> Row:
    """`work(*args)` in a process of its own, on that many cores, with `wall_s` and `peak_mib` added."""
    with _fresh_processes(1) as pool:
        return pool.submit(_measured, work, args, cores).result()


def on_all_cores(work: Callable[..., Any], *columns: Iterable[Any]) -> list[Any]:
    """As `map`, for figures that are not times."""
    with _fresh_processes(None) as pool:
        return list(pool.map(work, *columns))


def alternate(rivals: Mapping[str, Callable[[int], Row]], seeds: Iterable[int] = SEEDS) -> dict[str, list[Row]]:
    """Every rival once for each seed, in turn, so that drift in the machine falls on all alike."""
    rows: dict[str, list[Row]] = {name: [] for name in rivals}
    for seed in seeds:
        for name, rival in rivals.items():
            rows[name].append(isolated(rival, seed))
    return rows


def median(rows: Sequence[Row], key: str) -> float:
    return statistics.median(row[key] for row in rows)


def time_to(history: Sequence[Mapping[str, float]], value: float, sense: str = "max") -> float:
    """When a result's history first reached `value`, or infinity."""
    sign = 1 if sense == "max" else -1
    reached = (step["elapsed_s"] for step in history if sign * (step["value"] - value) >= -1e-9 * abs(value))
    return next(reached, float("inf"))


def table(title: str, rows: Sequence[Row]) -> None:
    """Print as Markdown."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, ["---"] * len(names), *([_cell(row.get(name, "")) for name in names] for row in rows)]
    print(f"\n### {title}\n", *("| " + " | ".join(line) + " |" for line in lines), sep="\n", flush=True)


def run_parts(**parts: Callable[[], None]) -> None:
    """Those that the command line names, or else all."""
    for part in sys.argv[1:] or parts:
        parts[part]()


def _fresh_processes(count: int | None) -> ProcessPoolExecutor:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def _measured(work: Callable[..., Row], args: tuple[Any, ...], cores: int) -> Row:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])
    began = time.perf_counter()
    row = work(*args)
    return {"wall_s": time.perf_counter() - began, "peak_mib": _peak_mib()} | row


def _peak_mib() -> float:
    # ru_maxrss starts from the parent's peak on Linux; VmHWM does not.
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return next(int(line.split()[1]) for line in status.read_text().splitlines() if line.startswith("VmHWM")) / 1024


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) and not isinstance(value, bool) else str(value)
