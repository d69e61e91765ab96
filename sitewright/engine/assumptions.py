"""The values that a scenario's model used, with its defaults filled in."""

from collections.abc import Mapping
from typing import Any

from marshmallow import Schema, fields

from sitewright.arrays import Json
from sitewright.engine.scenario import Scenario
from sitewright.schema import shared_schema

_LONGEST_LIST = 20


def assumptions(scenario: Scenario) -> Json:
    """Settings only: point sets, rasters and other data stay in the scenario."""
    stated = _settings(shared_schema(scenario.kind.schema), scenario.fields)
    stated = {name: value for name, value in stated.items() if name not in ("kind", "name")}
    return stated | scenario.kind.assumptions(scenario.problem)


def _settings(schema: Schema, given: Mapping[str, Any]) -> Json:
    found = {}
    for name, field in schema.fields.items():
        value = given.get(name := field.attribute or name)
        if isinstance(field, fields.Nested) and isinstance(value, Mapping):
            found[name] = _settings(field.schema, value)
        elif value is not None and "x-accepts" not in field.metadata and _is_brief(value):
            found[name] = value
    return found


def _is_brief(value: Any) -> bool:
    if isinstance(value, Mapping | list | tuple):
        parts = value.values() if isinstance(value, Mapping) else value
        return len(value) <= _LONGEST_LIST and all(map(_is_brief, parts))
    return isinstance(value, str | int | float | None)
