"""Where a result goes: to the screen as tables or JSON, and to files."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import click

from sitewright.errors import InputError
from sitewright.exports.order import FORMATS, LAYERS, OFFERED, Order
from sitewright_cli.exits import Exit, leave
from sitewright_cli.run_flags import flags

_FORMATS = {"json": "json"} | {FORMATS[name].extension: name for name in OFFERED} | {"tiff": "geotiff"}

json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else, on standard output.")

output_flags = flags(
    json_flag,
    click.option(
        "--out",
        "-o",
        multiple=True,
        type=click.Path(dir_okay=False, path_type=Path),
        help=f"Write a file: .{', .'.join(_FORMATS)}. Repeatable.",
    ),
    click.option("--layer", metavar="NAME", help=f"What --out holds: {', '.join(LAYERS)}."),
    click.option("--cell-m", type=float, help="The step of a .tif or .kmz map, in metres."),
    click.option("--plan", type=click.IntRange(min=0), help="Write the plan with this index on the front."),
)


@dataclass(frozen=True)
class Output:
    as_json: bool
    paths: tuple[Path, ...]
    selection: dict[str, Any]

    @classmethod
    def of(cls, given: dict[str, Any]) -> Self:
        """Checks the flags now, so that no run is spent on a file that cannot be written."""
        selection = {name: given[name] for name in ("layer", "plan", "cell_m") if given[name] is not None}
        for path in given["out"]:
            if _format(path) is None:
                raise InputError(f"--out {path} must end in one of: .{', .'.join(_FORMATS)}.")
            if not path.parent.is_dir():
                raise InputError(f"--out {path}: there is no folder {path.parent}.")
            if _format(path) != "json":
                Order(str(_format(path)), **selection)
        if selection and all(_format(path) == "json" for path in given["out"]):
            raise InputError("--layer, --plan and --cell-m choose what --out exports, so give a file such as a.kmz.")
        return cls(given["as_json"], given["out"], selection)

    def deliver(self, result: dict[str, Any], export: Callable[..., bytes]) -> None:
        """`export` takes a format, and a layer, plan and cell by name."""
        if self.as_json:
            print_json(result)
        else:
            from sitewright_cli.tables import print_result

            print_result(result)
        for path in self.paths:
            form = _format(path)
            _write(path, json.dumps(result).encode() if form == "json" else export(form, **self.selection))


def print_json(document: Any) -> None:
    click.echo(json.dumps(document, indent=2))


def _format(path: Path) -> str | None:
    return _FORMATS.get(path.suffix[1:].lower())


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        leave(Exit.FAILED, f"Error: Cannot write {path}: {error.strerror}.")
    click.echo(f"Wrote {path}", err=True)
