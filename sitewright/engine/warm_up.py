"""Compiles kernels, or loads them from the disk, before a run has to wait for them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from sitewright.engine.execute import execute
from sitewright.engine.files import FileSources
from sitewright.engine.request import Request, load_request
from sitewright.engine.scenario import Scenario, load_scenario
from sitewright.kinds import find_kind


def warm_up(kinds: Iterable[str]) -> None:
    for scenario, request in warm_up_runs(kinds):
        execute(scenario, request)


def warm_up_runs(kinds: Iterable[str]) -> Iterator[tuple[Scenario, Request]]:
    for run in (run for kind in kinds for run in find_kind(kind).warm_up_runs()):
        scenario = load_scenario(run["scenario"], FileSources(Path()))
        yield scenario, load_request({name: value for name, value in run.items() if name != "scenario"}, scenario)
