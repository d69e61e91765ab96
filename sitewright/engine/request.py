"""What to do with a scenario: the solver, its allowance, and the front and intervals wanted."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from marshmallow import ValidationError, fields, validate

from sitewright.arrays import Json
from sitewright.engine.scenario import Scenario
from sitewright.engine.sites import read_sites
from sitewright.errors import InputError, unknown, within
from sitewright.kinds.kind import Sweep
from sitewright.limits import check_limit
from sitewright.model.pins import beyond_goal
from sitewright.model.plan import Sites
from sitewright.schema import NOT_NEGATIVE, POSITIVE, Flag, Number, Object, Schema, Text, Whole, load, shared_schema

EVALUATE = "evaluate"
DEFAULT_TIME_LIMIT_S = 10.0
_THREADS = "The most cores that the run may use; by default, those that are idle."


class FrontSchema(Schema):
    over = Text()
    values = fields.List(Number(), validate=validate.Length(min=1))


class BootstrapSchema(Schema):
    samples = Whole(load_default=1000, validate=validate.Range(min=20))
    confidence = Number(load_default=0.95, validate=validate.Range(min=0.5, max=1, max_inclusive=False))
    draws = Whole(validate=validate.Range(min=3), metadata={"description": "Draws of the model's randomness."})
    simultaneous = Flag(load_default=False)


class Switch(fields.Nested):
    """An object of settings, true for their defaults, or false for none."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        if not isinstance(value, bool | Mapping):
            raise ValidationError("Must be true, false or an object.")
        return None if value is False else super()._deserialize({} if value is True else value, *args, **kwargs)


class RequestSchema(Schema):
    solver = Text(load_default="auto")
    options = Object(load_default=dict)
    seed = Whole(load_default=0, validate=NOT_NEGATIVE)
    time_limit_s = Number(validate=POSITIVE, load_default=None)
    iterations = Whole(validate=validate.Range(min=1), load_default=None)
    threads = Whole(validate=validate.Range(min=1), load_default=None, metadata={"description": _THREADS})
    front = Switch(FrontSchema, load_default=None)
    bootstrap = Switch(BootstrapSchema, load_default=None)
    sites = fields.List(fields.Raw(), load_default=None)


@dataclass(frozen=True)
class Request:
    """`time_limit_s` is None only when `iterations` stands in its place. `front` always has its `over`."""

    solver: str
    options: Json
    seed: int
    time_limit_s: float | None
    iterations: int | None
    threads: int | None
    front: Json | None
    bootstrap: Json | None
    sites: Sites | None


def load_request(document: Any, scenario: Scenario) -> Request:
    given = load(RequestSchema, document)
    _check_limits(given)
    if given["time_limit_s"] is None and given["iterations"] is None:
        given["time_limit_s"] = DEFAULT_TIME_LIMIT_S
    if given["solver"] == EVALUATE:
        _check_evaluate(given)
    else:
        given["options"] = _solver_options(given, scenario)
    if given["front"] is not None:
        given["front"] = _front(given["front"], given["solver"], scenario)
    if given["sites"] is not None:
        with within("/sites"):
            given["sites"] = read_sites(given["sites"], scenario)
            scenario.kind.check_sites(scenario.problem, given["sites"])
    return Request(**given)


def _check_limits(given: Json) -> None:
    check_limit("time_limit_s", given["time_limit_s"] or 0, "/time_limit_s")
    check_limit("iterations", given["iterations"] or 0, "/iterations")
    check_limit("front_values", len((given["front"] or {}).get("values", ())), "/front/values")
    for name in ("samples", "draws"):
        check_limit("bootstrap_samples", (given["bootstrap"] or {}).get(name, 0), f"/bootstrap/{name}")


def _check_evaluate(given: Json) -> None:
    if given["sites"] is None:
        raise InputError("The solver 'evaluate' needs the sites to score.", "/sites")
    if given["front"] is not None:
        raise InputError("The solver 'evaluate' scores one plan, so it gives no front.", "/front")
    load(Schema, given["options"], "/options")


def _solver_options(given: Json, scenario: Scenario) -> Json:
    name, solvers = given["solver"], scenario.kind.solvers
    if name not in solvers:
        raise InputError(unknown("solver", name, [*solvers, EVALUATE]), "/solver")
    solver = solvers[name]
    for field in solver.refuses:
        if field in scenario.document or given.get(field) is not None:
            raise InputError(f"The solver {name!r} cannot honour {field!r}. Remove it, or use 'auto'.", "/solver")
    options = load(solver.options, given["options"], "/options")
    if solver.check:
        solver.check(scenario.problem, options)
    return options


def _front(front: Json, solver: str, scenario: Scenario) -> Json:
    sweeps = scenario.kind.sweeps
    over = front.get("over") or _default_front(scenario)
    over = next((name for name, sweep in sweeps.items() if over in (sweep.field, name.removesuffix("_m"))), over)
    if over not in sweeps:
        raise InputError(unknown("parameter", over, sweeps), "/front/over")
    sweep = sweeps[over]
    for field in {sweep.field, sweep.within} & set(scenario.kind.solvers[solver].refuses):
        refusal = f"The solver {solver!r} cannot honour {field!r}, so it gives no front over {over!r}. Use 'auto'."
        raise InputError(refusal, "/front/over")
    if sweep.within is not None and sweep.within not in scenario.fields:
        raise InputError(f"A front over {over!r} needs {sweep.within!r} in the scenario.", "/front/over")
    if "values" not in front:
        return {"over": over}
    values = [_front_value(value, sweep, scenario, f"/front/values/{n}") for n, value in enumerate(front["values"])]
    return {"over": over, "values": values}


def _default_front(scenario: Scenario) -> str:
    first = next(iter(scenario.kind.sweeps))
    by_budget = "budget" in scenario.document and first == "count"
    return scenario.kind.default_front(scenario.fields) or ("cost" if by_budget else first)


def _front_value(value: float, sweep: Sweep[Any], scenario: Scenario, pointer: str) -> float:
    """As the field would be checked in a scenario."""
    name, schema = sweep.field, cast(Any, shared_schema(scenario.kind.schema))
    if name == "count" or (name == "budget" and scenario.problem.scene.candidates is None):
        check_limit("count", value, pointer)
    try:
        value = (schema if sweep.within is None else schema.fields[sweep.within].schema).fields[name].deserialize(value)
    except ValidationError as error:
        raise InputError(f"As {name}: {error.messages[0]}", pointer) from None
    if excess := beyond_goal(sweep.apply(scenario.problem, value).scene):
        raise InputError(excess, pointer)
    return value
