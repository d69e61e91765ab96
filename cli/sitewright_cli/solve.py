"""`sitewright solve`: a run in this process."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from sitewright.cancel import Cancelled
from sitewright_cli.exits import Exit, explained, leave
from sitewright_cli.output import Output, output_flags
from sitewright_cli.progress import progress_bar
from sitewright_cli.run_flags import run_fields, run_flags


@click.command()
@click.argument("scenario", type=click.Path(path_type=Path))
@run_flags
@output_flags
@explained()
def solve(scenario: Path, **given: Any) -> None:
    """Solve a scenario file here, with no server.

    Ctrl-C stops the search and keeps the best plan so far.
    """
    output, fields = Output.of(given), run_fields(given)
    from sitewright.engine.local import run_locally
    from sitewright.engine.watch import Observer
    from sitewright.exports.download import export

    searching = threading.Event()
    with progress_bar("Preparing") as show, _interruptible(searching) as interrupted:

        def progress(share: float) -> None:
            searching.set()
            show("Stopping" if interrupted.is_set() else "Solving", share)

        def compiling(begins: bool) -> None:
            show("Compiling, on first use only" if begins else "Solving", None)

        try:
            loaded, result = run_locally(scenario, fields, Observer(interrupted.is_set, progress, compiling=compiling))
        except Cancelled:
            leave(Exit.INTERRUPTED, "Interrupted before there was a plan.")
    output.deliver(result, lambda form, **selection: export(loaded, result, form, **selection).content)
    if interrupted.is_set():
        leave(Exit.INTERRUPTED, "Interrupted: this is the best plan so far.")


@contextmanager
def _interruptible(searching: threading.Event) -> Iterator[threading.Event]:
    """The first Ctrl-C during the search only sets the event. Any other ends the command."""
    interrupted = threading.Event()

    def interrupt(*_: Any) -> None:
        if interrupted.is_set() or not searching.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)
