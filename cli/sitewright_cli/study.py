"""`sitewright study`: runs a user's simulator for each trial of a study."""

import shutil
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sitewright.errors import InputError
from sitewright_cli.connection import connected
from sitewright_cli.exits import Exit, explained, leave
from sitewright_cli.output import json_flag, print_json
from sitewright_cli.progress import progress_bar
from sitewright_cli.simulator import Simulator, SimulatorError

if TYPE_CHECKING:
    from sitewright_cli.study_stores import Journal, OnService

_MOST_FAILURES_IN_A_ROW = 10


@click.command()
@click.argument("study")
@click.argument("command", nargs=-1, required=True)
@click.option("--trials", type=click.IntRange(min=1), default=60, show_default=True, help="With those told earlier.")
@click.option("--parallel", type=click.IntRange(1, 256), default=1, show_default=True, help="Simulators at once.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=3_600,
    show_default=True,
    help="For a trial, in seconds.",
)
@click.option("--journal", type=click.Path(dir_okay=False, path_type=Path), help="Default: STUDY.trials.jsonl.")
@click.option("--url", metavar="URL", help="Keep the study on this service. STUDY may then be an id.")
@click.option("--worker", metavar="NAME", help="With --url, what these simulators are called. Default: the host.")
@json_flag
@explained()
def study(study: str, command: tuple[str, ...], trials: int, parallel: int, timeout: float, **given: Any) -> None:
    """Optimise your own simulator: sitewright study STUDY.json -- COMMAND

    COMMAND gets each trial's parameters as JSON on standard input, and prints its metrics as JSON. After Ctrl-C,
    the same command goes on where it stopped.
    """
    from sitewright_cli.study_stores import Journal, OnService
    from sitewright_cli.tables import print_study

    if shutil.which(command[0]) is None:
        raise InputError(f"There is no program {command[0]!r} to run.")
    if given["journal" if given["url"] else "worker"]:
        raise InputError("--worker goes with --url, and --journal without it.")
    with ExitStack() as stack:
        if given["url"]:
            store: Journal | OnService = OnService(
                stack.enter_context(connected(given["url"])), study, given["worker"], timeout
            )
        else:
            store = Journal(Path(study), given["journal"] or Path(study).with_suffix(".trials.jsonl"))
        click.echo(f"Trials are kept in {store.name}.", err=True)
        with progress_bar("Starting") as show:
            _Rounds(store, Simulator(command, timeout), trials, show).run(parallel)
        (print_json if given["as_json"] else print_study)(store.findings() | {"trials": store.trials()})


@dataclass
class _Rounds:
    """Ask, simulate and tell, in several slots, until `wanted` trials have been told."""

    store: "Journal | OnService"
    simulator: Simulator
    wanted: int
    show: Callable[[str, float], None]
    told: int = 0
    begun: int = 0
    failures_in_a_row: int = 0
    lock: threading.Lock = field(default_factory=threading.Lock)

    def run(self, slots: int) -> None:
        self.told = self.begun = sum(trial["status"] not in ("pending", "expired") for trial in self.store.trials())
        with ThreadPoolExecutor(slots) as pool:
            try:
                for slot in as_completed([pool.submit(self._work, slot) for slot in range(slots)]):
                    slot.result()
            except KeyboardInterrupt:
                leave(Exit.INTERRUPTED, f"Interrupted after {self.told} trials. The same command goes on from there.")
            finally:
                self.simulator.stopping.set()
        if self.failures_in_a_row >= min(_MOST_FAILURES_IN_A_ROW, self.wanted):
            leave(Exit.FAILED, f"Error: The last {self.failures_in_a_row} trials all failed.")

    def _work(self, slot: int) -> None:
        stopping = self.simulator.stopping
        while self._may_begin():
            while (trial := self.store.ask(slot)) is None and not stopping.is_set():
                continue
            if trial is None or (outcome := self._outcome(trial)) is None:
                return
            self.store.tell(trial, outcome)
            with self.lock:
                self.told += 1
                self.failures_in_a_row = (self.failures_in_a_row + 1) * (outcome["status"] == "failed")

    def _may_begin(self) -> bool:
        with self.lock:
            self.show(f"{self.told} of {self.wanted} trials", self.told / self.wanted)
            self.begun += 1
            hopeless = self.failures_in_a_row >= _MOST_FAILURES_IN_A_ROW
            return self.begun <= self.wanted and not hopeless and not self.simulator.stopping.is_set()

    def _outcome(self, trial: dict[str, Any]) -> dict[str, Any] | None:
        """None if it was interrupted, which leaves the trial pending."""
        from sitewright.studies.local import outcome_of

        try:
            return outcome_of(self.store.study, self.simulator.run(trial["parameters"]))
        except (SimulatorError, InputError, OSError) as error:
            if self.simulator.stopping.is_set():
                return None
            click.echo(f"Trial {trial['id']} failed. {error}", err=True)
            return {"status": "failed"}
