"""Point sets: demand, candidates, and sites that stand or must."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from sitewright.arrays import Array, Floats


@dataclass(frozen=True)
class Points:
    """`xy` is in the scenario's CRS. `extras` holds the settings that were given, with NaN or "" for an empty cell.

    `own` gives the user's other columns, such as an address. Only exports call it.
    """

    xy: Floats
    weight: Floats
    cost: Floats
    ids: Array | None = None
    extras: Mapping[str, Array] = field(default_factory=dict)
    own: Callable[[], Mapping[str, Array]] = dict

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array) -> "Points":
        columns = self.xy[rows], self.weight[rows], self.cost[rows], self.names()[rows]
        return Points(*columns, _picked(self.extras, rows), lambda: _picked(self.own(), rows))

    def names(self) -> Array:
        """The ids as text. Without an id column they are the positions in the list, from 0."""
        return np.arange(len(self)).astype(f"U{len(str(len(self)))}") if self.ids is None else self.ids

    def setting(self, role: str, default: Floats | float = np.nan) -> Floats:
        """A column of numbers, with `default` where it is empty or absent."""
        given = self.extras.get(role, np.full(len(self), np.nan))
        return np.where(np.isnan(given), default, given)


def points_at(xy: Floats) -> Points:
    return Points(xy, np.ones(len(xy)), np.ones(len(xy)))


def joined(first: Points, second: Points) -> Points:
    def stacked(a: Mapping[str, Array], b: Mapping[str, Array]) -> dict[str, Array]:
        sides = (a, len(first)), (b, len(second))
        return {
            name: np.concatenate([side.get(name, _blank(values, size)) for side, size in sides])
            for name, values in {**a, **b}.items()
        }

    xy, weight, cost = (
        np.concatenate([getattr(first, name), getattr(second, name)]) for name in ("xy", "weight", "cost")
    )
    ids, extras = np.concatenate([first.names(), second.names()]), stacked(first.extras, second.extras)
    return Points(xy, weight, cost, ids, extras, lambda: stacked(first.own(), second.own()))


def _picked(columns: Mapping[str, Array], rows: Array) -> dict[str, Array]:
    return {name: values[rows] for name, values in columns.items()}


def _blank(like: Array, size: int) -> Array:
    return np.full(size, {"f": np.nan, "U": ""}.get(like.dtype.kind))
