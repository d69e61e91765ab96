"""Results and runs as tables for people to read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sitewright_cli.exits import printable

Json = dict[str, Any]

_MOST_SITES = 20
_RUN_FIELDS = ("id", "kind", "name", "solver", "status", "progress", "attempts", "stop_reason")
_RUN_TIMES = ("created_at", "started_at", "finished_at")
_SCOPES = {"anywhere": "any sites", "candidates": "the candidates", "generated": "the generated candidates"}


def print_result(result: Json) -> None:
    ending = f"stop reason {result['stop_reason']}" if result["final"] else "best so far, not final"
    click.echo(f"Solver {result['solver']}, seed {result['seed']}: {ending}")
    _print_metrics(result["plan"]["metrics"], result.get("intervals"))
    if bound := result.get("bound"):
        limit = f"{bound['metric']} {_cell(bound['value'])}, a gap of {bound['gap']:.2%}"
        click.echo(f"Proven bound over {_SCOPES[bound['scope']]}: {limit}")
    _print_sites(result["plan"]["sites"])
    if result.get("front"):
        _print_front(result["front"])
    for warning in result["warnings"]:
        click.echo(f"Warning: {printable(warning)}", err=True)


def print_run(run: Json) -> None:
    shown = {name: run.get(name) for name in (*_RUN_FIELDS, *_RUN_TIMES)} | (run.get("metrics") or {})
    shown |= {"progress": f"{run['progress']:.0%}", "error": (run.get("error") or {}).get("detail")}
    for name, value in shown.items():
        if value is not None:
            click.echo(f"{name:<16} {_cell(value)}")


def print_runs(runs: Sequence[Json]) -> None:
    names = ("id", "kind", "name", "status", "created_at")
    _print(names, ([run.get(name) for name in names] for run in runs))


def print_study(found: Json) -> None:
    statuses = Counter(trial["status"] for trial in found["trials"])
    click.echo("Trials: " + ", ".join(f"{count:,} {status}" for status, count in statuses.items()))
    plans = [{"trial": plan["trial"]} | plan["parameters"] | plan["metrics"] for plan in found["front"]["plans"]]
    if not plans:
        click.echo("No trial has succeeded and kept the constraints.")
        return
    _print(list(plans[0]), ([plan.get(name) for name in plans[0]] for plan in plans[:_MOST_SITES]))
    if len(plans) > _MOST_SITES:
        click.echo(f"{_MOST_SITES} of the front's {len(plans):,} plans are shown; --json gives all.")
    if found["intervals"]["resampled"] == "model":
        click.echo("\nThese are the model's estimates. For the first plan:")
        _print_metrics(found["front"]["plans"][0]["metrics"], found["intervals"] | found["intervals"]["plans"][0])


def _print_metrics(metrics: Json, intervals: Json | None) -> None:
    if not intervals:
        _print(("metric", "value"), metrics.items())
        return
    spans = {name: f"{_cell(span['low'])} to {_cell(span['high'])}" for name, span in intervals["metrics"].items()}
    level = f"{100 * intervals['confidence']:g}% interval"
    _print(("metric", "value", level), ((name, value, spans.get(name)) for name, value in metrics.items()))


def _print_sites(sites: list[Json]) -> None:
    names = list(dict.fromkeys(name for site in sites for name, value in site.items() if value is not False))
    shown = [site | {axis: f"{site[axis]:.9g}" for axis in "xy"} for site in sites[:_MOST_SITES]]
    _print(names, ([site.get(name) for name in names] for site in shown))
    if len(sites) > _MOST_SITES:
        click.echo(f"{_MOST_SITES} of {len(sites):,} sites are shown; --out or --json gives all.")


def _print_front(front: Json) -> None:
    plans = [{"plan": p["index"]} | p["parameters"] | p["metrics"] | {"knee": p["knee"]} for p in front["plans"]]
    parameters = (name for plan in front["plans"] for name in plan["parameters"])
    names = list(dict.fromkeys(["plan", *parameters, *front["objectives"], "knee"]))
    _print(names, ([plan.get(name) for name in names] for plan in plans))


def _print(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(names):
        table.add_column(Text(name), justify="right" if position else "left")
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    if table.row_count:
        # At its own width, as a narrow terminal would cut digits off.
        Console(width=1000).print("", table, sep="")


def _cell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.5g}"
    if isinstance(value, list):
        return " ".join(map(_cell, value))
    return "/".join(map(_cell, value.values())) if isinstance(value, dict) else printable(str(value))
