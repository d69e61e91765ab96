"""What every kind of scenario has: a place, demand, the sites there are and may be, and a goal."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from sitewright.arrays import Array, Floats, Ints
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.geo.region import Region, outline
from sitewright.model.points import Points, points_at


@dataclass(frozen=True)
class Goal:
    """At most one is set. With none, the kind's own objective decides the count."""

    count: int | None = None
    target_coverage: float | None = None
    budget: float | None = None


@dataclass(frozen=True)
class BackhaulRule:
    """The gateways are the `built` rows of the existing sites, and those `outside` them. `listed` is pairs of ids."""

    built: Ints
    outside: Points
    range_m: float | None = None
    max_hops: int | None = None
    clearance: float = 0.6
    frequency_mhz: float | None = None
    listed: Array = field(default_factory=lambda: np.empty((0, 2), str))


@dataclass(frozen=True)
class Rules:
    """`capacity` and `redundancy` hold where a point has no column of that name."""

    capacity: float | None = None
    redundancy: int | None = None
    backhaul: BackhaulRule | None = None


@dataclass(frozen=True)
class Scene:
    """`candidates` holds only those that the region allows; `barred` has the ids of the others.

    With candidates, every pinned site is one, at `pinned_rows`. A site that is neither costs 1.
    A search may take the pinned sites for the last of the existing ones; `folded` then has the candidate of each.
    """

    frame: Frame
    demand: Points
    candidates: Points | None
    existing: Points
    region: Region
    goal: Goal
    barred: Array
    warnings: tuple[str, ...] = ()
    pinned: Points = field(default_factory=lambda: points_at(np.empty((0, 2))))
    pinned_rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    rules: Rules = Rules()
    folded: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    @cached_property
    def plane(self) -> Plane:
        return Plane.around(self.frame, self.demand.xy)

    @cached_property
    def total_weight(self) -> float:
        return float(self.demand.weight.sum())

    def extent(self) -> Floats:
        """The lower and upper corner, on the plane, of the area or else of the demand and the gateways."""
        area, rule = self.region.area, self.rules.backhaul
        xy = (
            self.demand.xy
            if rule is None
            else np.vstack([self.demand.xy, self.existing.xy[rule.built], rule.outside.xy])
        )
        points = self.plane.project(xy if area is None else shapely.get_coordinates(outline(area)))
        return np.array([points.min(axis=0), points.max(axis=0)])
