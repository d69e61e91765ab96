"""Which site serves which demand point, and how well."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from sitewright.arrays import Array, Floats, Ints

# Its exponential is exactly 0, and it can be taken out of a sum again, which minus infinity cannot.
LOG_OF_ZERO = -800.0


class Rule(IntEnum):
    """How the chosen sites' values v at a demand point combine into the share of its weight that is earned."""

    ANY = 0  # 1 if any site lists the point
    CHANCE = 1  # 1 - product of (1 - v)
    BEST = 2  # the largest v


@dataclass(frozen=True)
class Cover:
    """Site j serves `points[starts[j]:starts[j + 1]]`, each once, with the `values` beside them.

    `starts` is int64, `points` int32 and `values` float32, from 0 to 1 for CHANCE and at least 0 for BEST.
    Fold existing sites in beforehand: scale `weight` by what they miss, or for BEST lower the values.
    `cost` defaults to 1 a site. At most one site of a `group` is chosen, and no two whose `places`, on a
    plane in metres, are less than `spacing` apart.
    """

    starts: Ints
    points: Ints
    weight: Floats
    values: Array | None = None
    rule: Rule = Rule.ANY
    cost: Floats | None = None
    group: Ints | None = None
    places: Floats | None = None
    spacing: float = 0.0

    def __len__(self) -> int:
        return len(self.starts) - 1

    def row(self, site: int) -> Ints:
        return self.points[self.starts[site] : self.starts[site + 1]]

    def costs(self) -> Floats:
        return np.ones(len(self)) if self.cost is None else self.cost

    def only(self, sites: Ints) -> "Cover":
        """The cover with just these sites, in this order."""
        lengths = self.starts[sites + 1] - self.starts[sites]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        entries = np.repeat(self.starts[sites] - starts[:-1], lengths) + np.arange(starts[-1])
        rows = {name: getattr(self, name) for name in ("cost", "group", "places")}
        kept = {name: column[sites] for name, column in rows.items() if column is not None}
        values = None if self.values is None else self.values[entries]
        return replace(self, starts=starts, points=self.points[entries], values=values, **kept)
