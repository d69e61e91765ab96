"""Compiles kernels, or loads them from the disk, before a run has to wait for them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from sitewright.engine.execute import execute
from sitewright.engine.files import FileSources
from sitewright.engine.request import Request, load_request
from sitewright.engine.scenario import Scenario, load_scenario
from sitewright.kinds import find_kind
from sitewright.search.context import Search
from sitewright.search.cover import Cover
from sitewright.search.cover.annealing import Terms
from sitewright.search.cover.knapsack import Knapsack
from sitewright.search.cover.operators import NONE, Operators
from sitewright.search.cover.relaxation import Relaxation
from sitewright.search.stop import Stop


def warm_up(kinds: Iterable[str]) -> None:
    for scenario, request in warm_up_runs(kinds):
        execute(scenario, request)


def warm_up_core() -> None:
    """The covering core's kernels that a run of most kinds needs last, so that two processes can share the work."""
    ops = Operators(
        Cover(np.arange(3), np.arange(2), np.ones(2)), Search(Stop(), np.random.default_rng(0), {}, FileSources(Path()))
    )
    ops.annealed(NONE, np.arange(1), (1.0, 1.0), 1, Terms(1.0, 0.0))
    Relaxation(ops.arrays).bound(Knapsack(1.0, 0.0))


def warm_up_runs(kinds: Iterable[str]) -> Iterator[tuple[Scenario, Request]]:
    for run in (run for kind in kinds for run in find_kind(kind).warm_up_runs()):
        scenario = load_scenario(run["scenario"], FileSources(Path()))
        yield scenario, load_request({name: value for name, value in run.items() if name != "scenario"}, scenario)
