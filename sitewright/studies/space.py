"""A study's inputs, and their places in the unit cube that its models work in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from numbers import Real
from typing import Any, cast

import numpy as np
from scipy.special import ndtri

from sitewright.arrays import Bools, Floats, Json
from sitewright.errors import InputError, unknown, within
from sitewright.schema import LARGEST

# The cube's side, in deviations of a normal input.
_NORMAL_SPAN = 5.0


@dataclass(frozen=True)
class Span:
    low: float
    high: float
    step: float | None = None
    log: bool = False
    columns = 1

    @cached_property
    def steps(self) -> float:
        return math.inf if self.step is None else float((_exact(self.high) - _exact(self.low)) // _exact(self.step))

    def place(self, value: float) -> list[float]:
        return self._shares(np.array([value], float)).tolist()

    def drawn(self, shares: Floats) -> Floats:
        """Even shares give each step its due, the two ends too."""
        if self.step is None or self.log:
            return self.snapped(shares[:, None])
        return self._shares(self.low + self.step * np.floor(shares * (self.steps + 1)).clip(max=self.steps))[:, None]

    def snapped(self, places: Floats) -> Floats:
        places = places.clip(0, 1)
        return places if self.step is None else self._shares(self.low + self.step * self._counts(places))

    def beside(self, place: Floats) -> Floats:
        if self.step is None:
            return np.empty((0, 1))
        return self._shares(self.low + self.step * (self._counts(place) + np.array([[-1], [1]])).clip(0, self.steps))

    def value(self, place: Floats) -> float:
        if self.step is None:
            ends = {0.0: self.low, 1.0: self.high}
            return ends.get(float(place[0]), float(self._values(place).clip(self.low, self.high)[0]))
        value = _exact(self.low) + _exact(self.step) * int(self._counts(place)[0])
        return int(value) if self.low % 1 == self.step % 1 == 0 else float(value)

    def checked(self, value: Any) -> float:
        if not self.low <= number(value) <= self.high:
            raise InputError(f"{value:g} is outside the range, {self.low:g} to {self.high:g}.")
        if self.step is None:
            return value
        if abs((nearest := self.value(np.array(self.place(value)))) - value) > 1e-6 * self.step:
            raise InputError(f"{value:g} is not {self.low:g} plus a whole number of steps of {self.step:g}.")
        return nearest

    def _counts(self, places: Floats) -> Floats:
        return np.round((self._values(places) - self.low) / (self.step or 1)).clip(0, self.steps)

    def _values(self, shares: Floats) -> Floats:
        return self.low * (self.high / self.low) ** shares if self.log else self.low + shares * (self.high - self.low)

    def _shares(self, values: Floats) -> Floats:
        if self.log:
            return np.log(values / self.low) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Normal:
    mean: float
    std: float
    columns = 1

    def place(self, value: float) -> list[float]:
        return [0.5 + (value - self.mean) / self.std / _NORMAL_SPAN]

    def drawn(self, shares: Floats) -> Floats:
        return 0.5 + ndtri(shares.clip(1e-9, 1 - 1e-9))[:, None] / _NORMAL_SPAN

    def snapped(self, places: Floats) -> Floats:
        return places

    def beside(self, place: Floats) -> Floats:
        return np.empty((0, 1))

    def value(self, place: Floats) -> float:
        return self.mean + self.std * _NORMAL_SPAN * (float(place[0]) - 0.5)

    def checked(self, value: Any) -> float:
        if abs(number(value) - self.mean) > 20 * self.std:
            raise InputError(f"{value:g} is over 20 deviations from the mean, {self.mean:g}.")
        return value


@dataclass(frozen=True)
class Choices:
    """A column for each, so that no two are nearer than any others."""

    choices: Sequence[Any]

    @property
    def columns(self) -> int:
        return len(self.choices)

    def place(self, value: Any) -> list[float]:
        return [float(same(choice, value)) for choice in self.choices]

    def drawn(self, shares: Floats) -> Floats:
        return np.eye(self.columns)[(shares * self.columns).astype(int).clip(max=self.columns - 1)]

    def snapped(self, places: Floats) -> Floats:
        return np.eye(self.columns)[places.argmax(axis=1)]

    def beside(self, place: Floats) -> Floats:
        return np.eye(self.columns)

    def value(self, place: Floats) -> Any:
        return self.choices[int(place.argmax())]

    def checked(self, value: Any) -> Any:
        for choice in (choice for choice in self.choices if same(choice, value)):
            return choice
        raise InputError(unknown("choice", str(value), map(str, self.choices)))


Input = Span | Normal | Choices


@dataclass(frozen=True)
class Space:
    inputs: Mapping[str, Input]

    def __len__(self) -> int:
        return len(self.inputs)

    def __or__(self, other: "Space") -> "Space":
        return Space({**self.inputs, **other.inputs})

    @cached_property
    def parts(self) -> list[tuple[Input, slice]]:
        ends = accumulate(one.columns for one in self.inputs.values())
        return [(one, slice(end - one.columns, end)) for one, end in zip(self.inputs.values(), ends, strict=True)]

    @property
    def columns(self) -> int:
        return sum(one.columns for one in self.inputs.values())

    def ordered(self, fewest_steps: float) -> Bools:
        """The columns of spans with at least that many steps."""
        kept = [isinstance(one, Span) and one.steps >= fewest_steps for one in self.inputs.values()]
        return np.repeat(kept, [one.columns for one in self.inputs.values()])

    def places(self, rows: Sequence[Json]) -> Floats:
        places = [[share for name, one in self.inputs.items() for share in one.place(row[name])] for row in rows]
        return np.array(places, float).reshape(len(rows), self.columns)

    def drawn(self, shares: Floats) -> Floats:
        """Places, from a share between 0 and 1 for each input."""
        columns = [one.drawn(shares[:, n]) for n, one in enumerate(self.inputs.values())]
        return np.hstack([np.empty((len(shares), 0)), *columns])

    def snapped(self, places: Floats) -> Floats:
        return np.hstack([one.snapped(places[:, part]) for one, part in self.parts])

    def values(self, place: Floats) -> Json:
        return {name: one.value(place[part]) for name, (one, part) in zip(self.inputs, self.parts, strict=True)}

    def checked(self, given: Any) -> Json:
        if not isinstance(given, Mapping):
            raise InputError("Must be an object with a value for each parameter.")
        for name in given.keys() - self.inputs.keys():
            raise InputError(unknown("parameter", str(name), self.inputs), f"/{name}")
        values = {}
        for name, one in self.inputs.items():
            with within(f"/{name}"):
                if name not in given:
                    raise InputError("This parameter is missing.")
                values[name] = one.checked(given[name])
        return values


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"Must be a number, not {str(value)[:50]!r}.")
    if not -(LARGEST**6) <= cast(float, value) <= LARGEST**6:
        raise InputError(f"Must be a finite number, within {LARGEST**6:g} of 0.")
    return float(value)


def same(a: Any, b: Any) -> bool:
    """Unlike Python, JSON keeps true and 1 apart."""
    return isinstance(a, bool) == isinstance(b, bool) and bool(a == b)


def _exact(value: float) -> Decimal:
    """As it was typed, so that three steps of 0.1 make 0.3."""
    return Decimal(repr(value))
