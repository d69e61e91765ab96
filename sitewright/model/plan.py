"""Plans, and what is known about them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from sitewright.arrays import Array, Floats, Ints, Json
from sitewright.cancel import check_cancel
from sitewright.model.places import nearest_within
from sitewright.model.scene import Scene

_PAIRS_A_SLICE = 3_000_000

Sense = Literal["max", "min"]


@dataclass(frozen=True)
class Sites:
    """New sites, in the scenario's CRS.

    `candidate` gives each one's row in the scene's candidates, or -1; it is None if there are no candidates.
    `settings` holds a value a site for each field of the kind's site schema, such as `power_mw`.
    `retuned` holds new settings for the existing sites, a value for each, with NaN where it stays as built.
    `ids` are those that a user gave, with "" for none.
    """

    xy: Floats
    candidate: Ints | None = None
    settings: Mapping[str, Array] = field(default_factory=dict)
    retuned: Mapping[str, Floats] = field(default_factory=dict)
    ids: Array | None = None

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Array | slice) -> "Sites":
        candidate, ids = (None if column is None else column[rows] for column in (self.candidate, self.ids))
        settings = {name: values[rows] for name, values in self.settings.items()}
        return replace(self, xy=self.xy[rows], candidate=candidate, settings=settings, ids=ids)

    def __add__(self, other: "Sites") -> "Sites":
        """Of sites with no settings."""
        listed = self.candidate is not None and other.candidate is not None
        return Sites(np.vstack([self.xy, other.xy]), np.append(self.candidate, other.candidate) if listed else None)  # type: ignore[arg-type]

    def pins(self, scene: Scene) -> Ints:
        """Each site's row among the pinned ones, or -1."""
        if not len(scene.pinned):
            return np.full(len(self), -1)
        if self.candidate is None or scene.candidates is None:
            return nearest_within(scene.frame, self.xy, self.ids, scene.pinned)
        pin = np.full(len(scene.candidates) + 1, -1)
        pin[scene.pinned_rows] = np.arange(len(scene.pinned))
        return pin[self.candidate]

    def costs(self, scene: Scene) -> Floats:
        if self.candidate is None or scene.candidates is None:
            return np.append(scene.pinned.cost, 1.0)[self.pins(scene)]
        return np.where(self.candidate >= 0, scene.candidates.cost[self.candidate], 1.0)


def pinned_sites(scene: Scene) -> Sites:
    return Sites(scene.pinned.xy, None if scene.candidates is None else scene.pinned_rows)


@dataclass(frozen=True)
class Evaluation:
    """What a kind's exact evaluator says of a plan. The engine adds `count`, and `cost` unless it is there.

    `served` is the share or chance of each demand point being covered. `site_columns` have a row for each
    new site and then each existing one; a `range_m` among them is drawn as a circle, and an `azimuth_deg` as
    an arrow. `serving` gives the row, in that order, of the site that each demand point uses, or -1.

    `breaches` say where the plan breaks a rule of its kind. `completed` gives the evaluation with the figures that
    only a reported plan needs, such as its build order.
    """

    metrics: Mapping[str, float]
    served: Floats
    site_columns: Mapping[str, Array] = field(default_factory=dict)
    serving: Ints | None = None
    demand_columns: Mapping[str, Array] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    breaches: Sequence[str] = ()
    completed: "Callable[[Evaluation], Evaluation] | None" = None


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
    `surrogates`, `claims` (a surrogate's own figures for the plan) and `details` go into the result as they are.

    `value` is the kind's objective by the solver's own reckoning, if that is exact to the relative `tolerance`.
    """

    sites: Sites
    bound: Bound | None = None
    others: Sequence[Sites] = ()
    labels: Sequence[Mapping[str, float]] = ()
    surrogates: Sequence[Mapping[str, Any]] = ()
    claims: Mapping[str, float] | None = None
    warnings: Sequence[str] = ()
    details: Json | None = None
    value: float | None = None
    tolerance: float = 1e-6


def coverage_metrics(scene: Scene, served: Floats) -> dict[str, float]:
    covered = float((scene.demand.weight * served).sum())
    return {"coverage": covered / scene.total_weight, "covered_weight": covered, "total_weight": scene.total_weight}


def site_shares(starts: Ints, points: Ints, weight: Floats) -> tuple[Floats, dict[str, Floats]]:
    """`served`, and each site's `covered_weight` and `unique_weight`, where site j covers a run of `points`."""
    times, sites = np.zeros(len(weight), np.int64), len(starts) - 1
    covered, unique, each = np.zeros(sites), np.zeros(sites), 1 + int(sites * _PAIRS_A_SLICE / (starts[-1] + 1))
    parts = [slice(first, first + each) for first in range(0, sites, each)]
    for part in parts:
        check_cancel()
        times += np.bincount(points[starts[part][0] : starts[1:][part][-1]], minlength=len(weight))
    for part in parts:
        check_cancel()
        own, sizes = points[starts[part][0] : starts[1:][part][-1]], np.diff(starts)[part]
        site, weights = np.repeat(np.arange(len(sizes)), sizes), weight[own]
        covered[part], unique[part] = (np.bincount(site, w, len(sizes)) for w in (weights, weights * (times[own] == 1)))
    return (times > 0).astype(float), {"covered_weight": covered, "unique_weight": unique}
