"""Kinds, described well enough for a client to build a form."""

from functools import cache
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from apispec.ext.marshmallow.openapi import OpenAPIConverter
from marshmallow import Schema, fields

from sitewright.arrays import Json
from sitewright.engine.request import EVALUATE
from sitewright.kinds import find_kind
from sitewright.kinds.kind import Solver
from sitewright_service.schemas.records import Reply


class SolverSchema(Reply):
    name = fields.String(required=True)
    summary = fields.String(required=True)
    options = fields.Dict(required=True, metadata={"description": "JSON Schema."})
    defaults = fields.Dict(required=True)
    refuses = fields.List(fields.String(), required=True)


class SweepSchema(Reply):
    over = fields.String(required=True)
    objectives = fields.Dict(values=fields.String(), required=True)


class KindSchema(Reply):
    name = fields.String(required=True)
    summary = fields.String(required=True)
    objective = fields.Dict(values=fields.String(), required=True)
    schema = fields.Dict(required=True, metadata={"description": "JSON Schema of a scenario."})
    solvers = fields.List(fields.Nested(SolverSchema), required=True)
    fronts = fields.List(fields.Nested(SweepSchema), required=True, metadata={"description": "The default first."})
    example = fields.Dict(required=True)


class _Converter(OpenAPIConverter):
    def field2default(self, field: fields.Field, **kwargs: Any) -> Json:
        # Dumping a dict would take its methods for fields that it lacks, such as `values`.
        if isinstance(field.load_default, dict):
            return {"default": field.load_default}
        return super().field2default(field, **kwargs)


class _Plugin(MarshmallowPlugin):
    Converter = _Converter


@cache
def kind_json(name: str) -> Json:
    kind = find_kind(name)
    scoring = {"name": EVALUATE, "summary": "Scores the run's `sites` as they are.", "refuses": ["front"]}
    solvers = [_solver_json(*named) for named in kind.solvers.items()]
    return {
        "name": name,
        "summary": kind.summary,
        "objective": dict(zip(("metric", "sense"), kind.objective, strict=True)),
        "schema": scenario_json_schema(name),
        "solvers": [*solvers, scoring | {"options": json_schema(Schema()), "defaults": {}}],
        "fronts": [{"over": over, "objectives": dict(sweep.objectives)} for over, sweep in kind.sweeps.items()],
        "example": kind.example(),
    }


def scenario_json_schema(name: str) -> Json:
    schema = json_schema(find_kind(name).schema())
    schema["properties"]["kind"] |= {"const": name}
    return schema


def json_schema(schema: Schema) -> Json:
    """Self-contained: nested schemas are written out in place."""
    plugin = _Plugin(schema_name_resolver=lambda _: None)  # type: ignore[arg-type, return-value]
    APISpec("", "", "3.1.0", [plugin])
    return plugin.converter.schema2jsonschema(schema)  # type: ignore[union-attr]


def _solver_json(name: str, solver: Solver) -> Json:
    options = json_schema(solver.options())
    defaults = {option: about["default"] for option, about in options["properties"].items() if "default" in about}
    return {
        "name": name,
        "summary": solver.summary,
        "options": options,
        "defaults": defaults,
        "refuses": list(solver.refuses),
    }
