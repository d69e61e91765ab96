"""Lists what a program can rely on: routes, body fields, commands, settings and Python names, one fact a line.

To record a release, run this file with that release on PYTHONPATH, and the folder to write to as its argument.
"""

import inspect
import sys
import tempfile
from dataclasses import fields
from pathlib import Path

import click

import sitewright
from sitewright import client, limits
from sitewright_cli.exits import Exit
from sitewright_cli.main import main
from sitewright_service.settings import Settings, sqlite_url
from tests.service.inline import InProcess

# The manual says that any release may change this one.
PRIVATE_ROUTE = "/v1/runs/{run_id}/map"


def facts(http):
    """A later release may add facts. One that ends in "required" it may drop, but not add to what was there."""
    document = http.read("/openapi.json")
    found = [*routes(document), *solvers(http.read("/v1/kinds")["items"]), *commands(main, "sitewright")]
    found += [f"setting {field.name}" for field in fields(Settings)] + [f"limit {name}" for name in limits.DEFAULTS]
    found += [f"exit {code.name} {code.value}" for code in Exit]
    for module in (sitewright, client):
        found += [
            fact for name in module.__all__ for fact in python(getattr(module, name), f"{module.__name__}.{name}")
        ]
    return sorted(set(found))


def routes(document):
    for path, item in document["paths"].items():
        for method in item.keys() - {"parameters"} if path != PRIVATE_ROUTE else ():
            route, operation = f"{method.upper()} {path}", item[method]
            yield from (f"{route} gives {status}" for status in operation["responses"] if status.startswith("2"))
            for parameter in operation.get("parameters", ()):
                name = f"{route} {parameter['in']} {parameter['name']}"
                yield from members(parameter["schema"], name, document, parameter.get("required"))
            body = operation.get("requestBody", {}).get("content", {}).get("application/json")
            yield from members(body["schema"], f"{route} body", document) if body else ()


def solvers(kinds):
    for kind in kinds:
        yield from members(kind["schema"], f"kind {kind['name']}", {})
        yield from (f"kind {kind['name']} front {front['over']}" for front in kind["fronts"])
        for solver in kind["solvers"]:
            yield from members(solver["options"], f"kind {kind['name']} solver {solver['name']}", {})


def members(schema, name, document, required=False):
    """The fields and choices of a JSON Schema. A scenario's are listed under its kind."""
    yield from [name, f"{name} required"] if required else [name]
    if "$ref" in schema and not schema["$ref"].endswith("Scenario"):
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    yield from (f"{name} = {choice}" for choice in schema.get("enum", ()))
    for form in [*schema.get("anyOf", ()), *([schema["items"]] if "items" in schema else ())]:
        yield from members(form, name, document)
    for field, inner in schema.get("properties", {}).items():
        yield from members(inner, f"{name} {field}", document, field in schema.get("required", ()))


def commands(command, name):
    yield name
    for position, parameter in enumerate(command.params):
        for word in [f"argument {position}"] if isinstance(parameter, click.Argument) else parameter.opts:
            yield f"{name} {word}"
            traits = {
                "required": parameter.required,
                "repeats": parameter.multiple,
                f"${parameter.envvar}": parameter.envvar,
            }
            traits["takes a value"] = not getattr(parameter, "is_flag", False)
            yield from (f"{name} {word} {trait}" for trait, has in traits.items() if has)
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def python(thing, name):
    yield name
    if inspect.isclass(thing):
        yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:-1])
        for member, method in inspect.getmembers(thing, inspect.isfunction):
            if not member.startswith("_") or member.endswith("__"):
                yield from python(method, f"{name}.{member}")
        return
    for position, given in enumerate(inspect.signature(thing).parameters.values()):
        if given.kind in (given.VAR_KEYWORD, given.VAR_POSITIONAL):
            yield f"{name} {given.kind.description}"
            continue
        yield f"{name} {given.name}"
        yield f"{name} {given.name} " + ("required" if given.default is given.empty else f"= {given.default!r}")
        if given.kind is not given.KEYWORD_ONLY:
            yield f"{name} {given.name} at {position}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        recorded = facts(InProcess(sqlite_url(Path(scratch))).http)
    Path(sys.argv[1], "interface.txt").write_text("\n".join(recorded) + "\n")
