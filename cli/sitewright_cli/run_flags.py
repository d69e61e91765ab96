"""The fields of a run, as flags."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sitewright.errors import InputError, within
from sitewright.files.documents import read_document

Command = Callable[..., Any]


def flags(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


run_flags = flags(
    click.option("--solver", metavar="NAME", help="auto (the default), a published method, or evaluate."),
    click.option("--option", "options", metavar="NAME=VALUE", multiple=True, help="A solver's option. Repeatable."),
    click.option("--seed", type=int, help="The seed of the search. Default 0."),
    click.option("--time-limit", "--time-limit-s", "time_limit_s", type=float, help="In seconds. Default 10."),
    click.option("--iterations", type=int, help="In place of a time limit, so that a seed gives one result."),
    click.option("--threads", type=int, help="The most cores to use. Default: those that are idle."),
    click.option("--sites", type=click.Path(path_type=Path), help="A plan to score or start from: a result or list."),
    click.option("--front", is_flag=True, help="Also find the trade-off front."),
    click.option("--front-over", metavar="NAME", help="What the front varies, such as count."),
    click.option("--front-values", metavar="A,B,...", help="The values that it takes."),
    click.option("--bootstrap", is_flag=True, help="Also give confidence intervals."),
    click.option("--samples", type=int, help="Bootstrap samples."),
    click.option("--confidence", type=float, help="The intervals' level, such as 0.95."),
    click.option("--draws", type=int, help="Draws of the model's randomness for the intervals."),
    click.option("--simultaneous", is_flag=True, default=None, help="Intervals that hold all at once."),
)


def run_fields(given: dict[str, Any]) -> dict[str, Any]:
    """The run that the flags describe. A setting of the front or of the bootstrap turns it on."""
    values = given["front_values"] and [_value(value) for value in given["front_values"].split(",")]
    front = _present({"over": given["front_over"], "values": values})
    bootstrap = _present({name: given[name] for name in ("samples", "confidence", "draws", "simultaneous")})
    fields = {name: given[name] for name in ("solver", "seed", "time_limit_s", "iterations", "threads")}
    fields |= {"front": front or given["front"] or None, "bootstrap": bootstrap or given["bootstrap"] or None}
    fields |= {"options": dict(map(_option, given["options"])) or None}
    return _present(fields | {"sites": given["sites"] and _sites(given["sites"])})


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"Give an option as NAME=VALUE, not {text!r}.", "/options")
    return name.strip(), _value(value)


def _value(text: str) -> Any:
    """JSON if it is that, a number such as .5, or else text."""
    for parse in (json.loads, float):
        try:
            return parse(text)
        except ValueError:
            continue
    return text


def _sites(path: Path) -> Any:
    with within("/sites"):
        document = read_document(path)
        for name in ("plan", "sites"):
            document = document.get(name, document) if isinstance(document, dict) else document
        if not isinstance(document, list):
            raise InputError("Must be a result saved as JSON, a plan, or a list of sites.")
    return document
