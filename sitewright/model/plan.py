"""Plans, and what is known about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.model.scene import Scene

Sense = Literal["max", "min"]


@dataclass(frozen=True)
class Sites:
    """New sites, in the scenario's CRS.

    `candidate` gives each one's row in the scene's candidates, or -1; it is None if there are no candidates.
    `settings` holds a value a site for each field of the kind's site schema, such as `power_mw`.
    """

    xy: Floats
    candidate: Ints | None = None
    settings: Mapping[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array | slice) -> "Sites":
        candidate = None if self.candidate is None else self.candidate[rows]
        return Sites(self.xy[rows], candidate, {name: values[rows] for name, values in self.settings.items()})

    def costs(self, scene: Scene) -> Floats:
        if self.candidate is None or scene.candidates is None:
            return np.ones(len(self))
        return np.where(self.candidate >= 0, scene.candidates.cost[self.candidate], 1.0)


@dataclass(frozen=True)
class Evaluation:
    """What a kind's exact evaluator says of a plan. The engine adds `count` and `cost` to the metrics.

    `served` is the share or chance of each demand point being covered. `site_columns` have a row for each
    new site and then each existing one; a `range_m` among them is drawn as a circle, and an `azimuth_deg` as
    an arrow. `serving` gives the row, in that order, of the site that each demand point uses, or -1.
    """

    metrics: Mapping[str, float]
    served: Floats
    site_columns: Mapping[str, Array] = field(default_factory=dict)
    serving: Ints | None = None
    demand_columns: Mapping[str, Array] = field(default_factory=dict)
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Bound:
    """A proven limit on `metric`: no plan within `scope` does better than `value`."""

    metric: str
    value: float
    scope: Literal["anywhere", "candidates", "generated"]


@dataclass(frozen=True)
class Outcome:
    """What a solver returns.

    `others` are further plans for the front, and `labels` the swept values of the first of them.
    `surrogates` and `claims` (a surrogate's own figures for the plan) go into the result as they are.
    """

    sites: Sites
    bound: Bound | None = None
    others: Sequence[Sites] = ()
    labels: Sequence[Mapping[str, float]] = ()
    surrogates: Sequence[Mapping[str, Any]] = ()
    claims: Mapping[str, float] | None = None
    warnings: Sequence[str] = ()


def coverage_metrics(scene: Scene, served: Floats) -> dict[str, float]:
    covered = float((scene.demand.weight * served).sum())
    return {"coverage": covered / scene.total_weight, "covered_weight": covered, "total_weight": scene.total_weight}


def site_shares(starts: Ints, points: Ints, weight: Floats) -> tuple[Floats, dict[str, Floats]]:
    """`served`, and each site's `covered_weight` and `unique_weight`, where site j covers a run of `points`."""
    times = np.bincount(points, minlength=len(weight))
    site, sites = np.repeat(np.arange(len(starts) - 1), np.diff(starts)), len(starts) - 1
    covered = np.bincount(site, weight[points], sites).astype(float)
    unique = np.bincount(site, weight[points] * (times[points] == 1), sites).astype(float)
    return (times > 0).astype(float), {"covered_weight": covered, "unique_weight": unique}
