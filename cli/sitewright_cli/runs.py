"""`sitewright submit`, `status`, `result` and `cancel`: runs on a service."""

from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from sitewright.errors import InputError
from sitewright_cli.connection import connected, url_flag
from sitewright_cli.exits import Exit, leave
from sitewright_cli.output import Output, json_flag, output_flags, print_json
from sitewright_cli.progress import progress_bar
from sitewright_cli.run_flags import flags, run_fields, run_flags

if TYPE_CHECKING:
    from sitewright.client import Client

_LATEST_RUNS = 20
_CANCEL_WAIT_S = 10

_wait_flags = flags(
    click.option("--wait", is_flag=True, help="Show progress until the run ends."),
    click.option("--timeout", type=click.FloatRange(min=0), help="Wait, but for no more than this many seconds."),
)


@click.command()
@click.argument("scenario")
@run_flags
@click.option("--name", help="A name to find the run by. Default: the scenario's.")
@click.option("--tag", "tags", multiple=True, help="A tag to find the run by. Repeatable.")
@click.option("--webhook-url", metavar="URL", help="Called when the run ends.")
@click.option("--idempotency-key", metavar="KEY", help="The same command with the same key gives the same run.")
@_wait_flags
@output_flags
@url_flag
def submit(scenario: str, url: str | None, **given: Any) -> None:
    """Start a run on a service.

    SCENARIO is a file, whose data files are uploaded with it, or the id of a stored one. Prints the run's id, or
    with --wait or --out its result.
    """
    with connected(url) as client:
        output = Output.of(given)
        delivery = {name: given[name] or None for name in ("name", "tags", "webhook_url", "idempotency_key")}
        run = client.submit(scenario, **run_fields(given), **delivery)
        if _waits(given) or output.paths:
            click.echo(f"Run {run['id']}", err=True)
            _deliver(client, _wait(client, run["id"], given["timeout"]), output)
        elif output.as_json:
            print_json(run)
        else:
            click.echo(run["id"])


@click.command()
@click.argument("run", required=False)
@_wait_flags
@json_flag
@url_flag
def status(run: str | None, url: str | None, as_json: bool, **given: Any) -> None:
    """Show a run, or the latest runs."""
    from sitewright_cli.tables import print_run, print_runs

    with connected(url) as client:
        if run is None:
            if _waits(given):
                raise InputError("Give the id of the run to wait for.")
            (print_json if as_json else print_runs)(list(islice(client.list("runs"), _LATEST_RUNS)))
            return
        state = _wait(client, run, given["timeout"]) if _waits(given) else client.status(run)
        (print_json if as_json else print_run)(state)
        _leave_if_unsuccessful(state)


@click.command()
@click.argument("run")
@_wait_flags
@output_flags
@url_flag
def result(run: str, url: str | None, **given: Any) -> None:
    """Show or save a run's result, or its best plan so far."""
    with connected(url) as client:
        output = Output.of(given)
        _deliver(client, _wait(client, run, given["timeout"]) if _waits(given) else client.status(run), output)


@click.command()
@click.argument("run")
@json_flag
@url_flag
def cancel(run: str, url: str | None, as_json: bool) -> None:
    """Stop a run, keeping its best plan so far."""
    from sitewright.client import RunFailedError, WaitTimeoutError
    from sitewright_cli.tables import print_run

    with connected(url) as client:
        state = client.cancel(run)
        with suppress(RunFailedError, WaitTimeoutError):
            state = client.wait(run, _CANCEL_WAIT_S)
        (print_json if as_json else print_run)(state)


def _waits(given: dict[str, Any]) -> bool:
    return given["wait"] or given["timeout"] is not None


def _wait(client: "Client", run: str, timeout_s: float | None) -> dict[str, Any]:
    from sitewright.client import RunFailedError

    try:
        with progress_bar("Waiting") as show:
            return client.wait(run, timeout_s, lambda state: show(_doing(state), state["progress"]))
    except RunFailedError as error:
        return error.run
    except KeyboardInterrupt:
        leave(Exit.INTERRUPTED, f"The run goes on. To stop it: sitewright cancel {run}")


def _doing(run: dict[str, Any]) -> str:
    return (run.get("phase") or run["status"]).capitalize()


def _deliver(client: "Client", run: dict[str, Any], output: Output) -> None:
    from sitewright.client import ConflictError

    try:
        output.deliver(client.result(run), partial(client.export, run))
    except ConflictError:
        # A run that has ended with no plan will never have one.
        _leave_if_unsuccessful(run)
        raise
    _leave_if_unsuccessful(run)


def _leave_if_unsuccessful(run: dict[str, Any]) -> None:
    if run["status"] == "failed":
        leave(Exit.FAILED, f"Error: The run failed. {(run['error'] or {}).get('detail', '')}")
    if run["status"] == "cancelled":
        leave(Exit.CANCELLED, "The run was cancelled.")
