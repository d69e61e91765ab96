"""Compiles kernels, or loads them from numba's cache, before any run's clock starts."""

from functools import cache
from pathlib import Path

from sitewright.engine.execute import execute
from sitewright.engine.files import FileSources
from sitewright.engine.request import load_request
from sitewright.engine.scenario import load_scenario
from sitewright.kinds import find_kind


@cache
def warm_up(kind: str, solver: str) -> None:
    for run in find_kind(kind).warm_up_runs():
        if run.get("solver", "auto") == solver:
            scenario = load_scenario(run["scenario"], FileSources(Path()))
            execute(scenario, load_request({k: v for k, v in run.items() if k != "scenario"}, scenario))
