"""A study's definition, checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from marshmallow import fields, validate

from sitewright.arrays import Floats, Json
from sitewright.errors import InputError, within
from sitewright.limits import check_limit
from sitewright.model.plan import Sense
from sitewright.schema import POSITIVE, Choice, Flag, Number, Object, Schema, Text, Whole, load
from sitewright.studies.space import Choices, Input, Normal, Space, Span, same

T = TypeVar("T")

STD = "_std"
_MOST_CHOICES, _MOST_OBJECTIVES, _MOST_CONSTRAINTS, _MOST_UNCERTAIN = 50, 4, 10, 10
_LONGEST_NAME = 100
_TAKES = {"uniform": ("low", "high"), "normal": ("mean", "std")}


class ParameterSchema(Schema):
    low = Number()
    high = Number()
    step = Number(validate=POSITIVE)
    log = Flag()
    choices = fields.List(fields.Raw(), validate=validate.Length(1, _MOST_CHOICES))


class UncertainSchema(Schema):
    distribution = Choice(_TAKES, load_default="uniform")
    low = Number()
    high = Number()
    mean = Number()
    std = Number(validate=POSITIVE)


class LimitsSchema(Schema):
    min = Number()
    max = Number()


class StudySchema(Schema):
    name = Text(allow_none=True, validate=validate.Length(max=200))
    seed = Whole(load_default=0, validate=validate.Range(min=0))
    parameters = Object(required=True, metadata={"description": "Each has `low` and `high`, or `choices`."})
    uncertain = Object(load_default=dict, metadata={"description": "Inputs that are drawn, not chosen."})
    objectives = Object(required=True, metadata={"description": "`max` or `min` for each metric."})
    constraints = Object(load_default=dict, metadata={"description": "`min`, `max` or both for each metric."})
    noisy = Flag(load_default=False, metadata={"description": "The same inputs give other figures each time."})


@dataclass(frozen=True)
class Study:
    """`constraints` has the lowest and the highest value allowed."""

    seed: int
    parameters: Space
    uncertain: Space
    objectives: Mapping[str, Sense]
    constraints: Mapping[str, tuple[float, float]]
    noisy: bool

    @cached_property
    def inputs(self) -> Space:
        return self.parameters | self.uncertain

    @property
    def estimated(self) -> bool:
        """No single trial says how good its settings are."""
        return self.noisy or len(self.uncertain) > 0

    @property
    def signs(self) -> Floats:
        """They turn the objectives into costs."""
        return np.array([1.0 if sense == "min" else -1.0 for sense in self.objectives.values()])

    @cached_property
    def required(self) -> list[str]:
        """The metrics that each trial must tell."""
        return list(dict.fromkeys(map(self.source, [*self.objectives, *self.constraints])))

    def source(self, figure: str) -> str:
        return figure.removesuffix(STD) if len(self.uncertain) else figure

    def allows(self, metrics: Mapping[str, Any]) -> bool:
        return all(low <= metrics[name] <= high for name, (low, high) in self.constraints.items())


def load_study(document: Any) -> Study:
    given = load(StudySchema, document)
    check_limit("parameters", len(given["parameters"]), "/parameters")
    parameters = _each(given, "parameters", _parameter, 1, None)
    uncertain = _each(given, "uncertain", _uncertain, 0, _MOST_UNCERTAIN)
    objectives = _each(given, "objectives", _sense, 1, _MOST_OBJECTIVES)
    constraints = _each(given, "constraints", _limits, 0, _MOST_CONSTRAINTS)
    for name in parameters.keys() & uncertain.keys():
        raise InputError("This is the name of a parameter too.", f"/uncertain/{name}")
    study = Study(given["seed"], Space(parameters), Space(uncertain), objectives, constraints, given["noisy"])
    check_limit("parameters", study.inputs.columns / 3, "/parameters")
    return study


def _each(given: Json, field: str, read: Callable[[Any], T], fewest: int, most: int | None) -> dict[str, T]:
    if len(given[field]) < fewest:
        raise InputError("Give at least one.", f"/{field}")
    if most is not None and len(given[field]) > most:
        raise InputError(f"Give at most {most}.", f"/{field}")
    found = {}
    for name, spec in given[field].items():
        if not (isinstance(name, str) and name.isprintable() and 0 < len(name) <= _LONGEST_NAME):
            raise InputError(f"A name must have 1 to {_LONGEST_NAME} printable characters.", f"/{field}")
        with within(f"/{field}/{name.replace('~', '~0').replace('/', '~1')}"):
            found[name] = read(spec)
    return found


def _parameter(spec: Any) -> Input:
    given = load(ParameterSchema, spec)
    if "choices" not in given:
        return _span(given)
    choices = given.pop("choices")
    for name in given:
        raise InputError("Does not go with 'choices'.", f"/{name}")
    for position, choice in enumerate(choices):
        if not isinstance(choice, str | int | float) or choice != choice:
            raise InputError("Must be text, a number, true or false.", f"/choices/{position}")
        if any(same(choice, earlier) for earlier in choices[:position]):
            raise InputError("This choice is given twice.", f"/choices/{position}")
    return Choices(choices)


def _span(given: Json) -> Span:
    for name in ("low", "high"):
        if name not in given:
            raise InputError("Give 'low' and 'high', or 'choices'.", f"/{name}")
    span = Span(**given)
    if span.low >= span.high:
        raise InputError("The range is empty: it must be above 'low'.", "/high")
    if span.log and span.low < 1e-200:
        raise InputError("With 'log', it must be above 0.", "/low")
    if span.step is not None and not ((span.high - span.low) / span.step < 1e12 and span.steps >= 1):
        raise InputError("Must fit into the range at least once, and fewer than 1e12 times.", "/step")
    return span


def _uncertain(spec: Any) -> Input:
    given = load(UncertainSchema, spec)
    name = given.pop("distribution")
    for field in sorted(given.keys() ^ set(_TAKES[name])):
        wanted = " and ".join(map(repr, _TAKES[name]))
        raise InputError(f"The distribution {name!r} takes {wanted}, and nothing else.", f"/{field}")
    return Normal(**given) if name == "normal" else _span(given)


def _sense(spec: Any) -> Sense:
    if spec not in ("max", "min"):
        raise InputError("Must be 'max' or 'min'.")
    return spec


def _limits(spec: Any) -> tuple[float, float]:
    given = load(LimitsSchema, spec)
    if not given:
        raise InputError("Give 'min', 'max' or both.")
    low, high = given.get("min", -np.inf), given.get("max", np.inf)
    if low > high:
        raise InputError("The range is empty: it must not be under 'min'.", "/max")
    return low, high
