"""Solving in this process, with no server."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from sitewright.arrays import Json
from sitewright.clock import now, own_clock
from sitewright.engine.execute import execute
from sitewright.engine.files import FileSources
from sitewright.engine.request import EVALUATE, load_request
from sitewright.engine.scenario import Scenario, kind_of, load_scenario
from sitewright.engine.watch import Observer
from sitewright.files.documents import read_document

ScenarioLike = Mapping[str, Any] | str | os.PathLike[str]


def solve(
    scenario: ScenarioLike,
    solver: str = "auto",
    *,
    seed: int = 0,
    time_limit_s: float | None = None,
    iterations: int | None = None,
    options: Mapping[str, Any] | None = None,
    front: Mapping[str, Any] | bool = False,
    bootstrap: Mapping[str, Any] | bool = False,
    sites: Sequence[Any] | None = None,
    progress: Callable[[float], None] | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Solve a scenario, given as an object or as the path of its JSON file, and return the result object.

    The arguments are the fields of a run. `progress` is called with the share done, from 0 to 1. A
    `{"file": path}` in the scenario is relative to the scenario's file, or else to the working directory.
    Invalid input raises `InputError`.
    """
    run = {"solver": solver, "seed": seed, "time_limit_s": time_limit_s, "iterations": iterations}
    run |= {"options": options or {}, "front": front, "bootstrap": bootstrap, "sites": sites, "threads": threads}
    return run_locally(scenario, run, Observer(progress=progress) if progress else None)[1]


def evaluate(
    scenario: ScenarioLike, sites: Sequence[Any], *, bootstrap: Mapping[str, Any] | bool = False, seed: int = 0
) -> dict[str, Any]:
    """Score a plan exactly. `sites` are `[x, y]` pairs or objects, such as those of an earlier result."""
    return solve(scenario, EVALUATE, sites=sites, bootstrap=bootstrap, seed=seed)


def run_locally(given: ScenarioLike, run: Json, observer: Observer | None = None) -> tuple[Scenario, Json]:
    """Importing and compiling the kind are off the run's clock."""
    document, sources = _opened(given)
    kind_of(document)
    with own_clock((observer or Observer()).compiling):
        began = now()
        scenario = load_scenario(document, sources)
        return scenario, execute(scenario, load_request(run, scenario), observer, began)


def open_scenario(given: ScenarioLike) -> Scenario:
    return load_scenario(*_opened(given))


def _opened(given: ScenarioLike) -> tuple[Any, FileSources]:
    if isinstance(given, str | os.PathLike):
        return read_document(Path(given)), FileSources(Path(given).parent)
    return given, FileSources(Path())
