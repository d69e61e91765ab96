"""The sensors as solvers see them: on a plane whose unit is the radio range."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from sitewright.arrays import Bools, Floats, Ints
from sitewright.geo.region import outline
from sitewright.kinds.relays.problem import Relays
from sitewright.model.plan import Sites

# The plane never makes a distance shorter than it is on the ground, so what is in range here is in range there.
IN_RANGE = 1 + 1e-12
_INSET_M = 1e-3


@dataclass(frozen=True)
class SearchData:
    """Sensors with no weight are left out, and the others' weights sum to 1."""

    problem: Relays

    @cached_property
    def sensors(self) -> Floats:
        demand = self.problem.scene.demand
        return self.project(demand.xy[demand.weight > 0])

    @cached_property
    def weight(self) -> Floats:
        weight = self.problem.scene.demand.weight
        return weight[weight > 0] / weight.sum()

    @cached_property
    def to_existing(self) -> Floats:
        """With no existing relay, a distance so long that the first new one always pays."""
        built, weights = self.problem.scene.existing.xy, self.problem.weights
        if len(built):
            return KDTree(self.project(built)).query(self.sensors)[0]
        allowed = (
            self.sensors if self.region is None else np.vstack([self.sensors, shapely.get_coordinates(self.region)])
        )
        return np.full(len(self.sensors), 2 * np.ptp(allowed, axis=0).sum() + 2 + self.price / (weights.energy or 1))

    @property
    def price(self) -> float:
        return self.problem.weights.cost / self.problem.max_count

    @cached_property
    def region(self) -> shapely.Geometry | None:
        """Where relays may stand, drawn in a little for safety; None if they may stand anywhere."""
        region = self.problem.scene.region
        if region.everywhere:
            return None
        barred = shapely.Polygon() if region.keep_out is None else self._shape(region.keep_out)
        everything = shapely.box(*shapely.total_bounds([barred, shapely.multipoints(self.sensors[self._extremes])]))
        area = everything.buffer(2, join_style="mitre") if region.area is None else self._shape(region.area)
        return area.difference(barred).buffer(-_INSET_M / self.problem.radius_m, join_style="mitre")

    def project(self, xy: Floats) -> Floats:
        scene = self.problem.scene
        return (scene.plane.project(xy) - self._origin) / self.problem.radius_m

    def sites(self, relays: Floats) -> Sites:
        return Sites(self.problem.scene.plane.unproject(relays * self.problem.radius_m + self._origin))

    def allows(self, relays: Floats) -> Bools:
        region = self.problem.scene.region
        return np.ones(len(relays), dtype=bool) if region.everywhere else region.allows(self.sites(relays).xy)

    def nearest_allowed(self, places: Floats) -> Floats:
        """The places, with those that are not allowed moved to the nearest that is."""
        barred = ~self.allows(places)
        if self.region is None or self.region.is_empty or not barred.any():
            return places[~barred]
        moved = places.copy()
        points = shapely.points(places[barred])
        moved[barred] = shapely.get_coordinates(shapely.shortest_line(self.region, points))[::2]
        return moved[self.allows(moved)]

    def penalty(self, distance: Floats) -> Floats:
        """What a sensor at that distance from its relay adds to the objective, for each unit of weight."""
        weights = self.problem.weights
        return weights.energy * distance + weights.coverage * (distance > IN_RANGE)

    def distances(self, relays: Floats) -> tuple[Floats, Ints]:
        """Each sensor's distance to a relay, new or existing, and its nearest new one."""
        if not len(relays):
            return self.to_existing.copy(), np.full(len(self.sensors), -1)
        distance, nearest = KDTree(relays).query(self.sensors)
        return np.minimum(distance, self.to_existing), nearest

    def objective(self, count: int, distance: Floats) -> float:
        return float(self.problem.objective(count, self.weight @ distance, self.weight @ (distance <= IN_RANGE)))

    def score(self, relays: Floats) -> float:
        return self.objective(len(relays), self.distances(relays)[0])

    @cached_property
    def _origin(self) -> Floats:
        return self.problem.scene.plane.project(self.problem.scene.demand.xy[:1])

    @property
    def _extremes(self) -> Ints:
        return np.concatenate([self.sensors.argmin(axis=0), self.sensors.argmax(axis=0)])

    def _shape(self, shape: shapely.Geometry) -> shapely.Geometry:
        edge = shape if self.problem.scene.frame.flat else outline(shape)
        return shapely.make_valid(shapely.transform(edge, self.project), method="structure", keep_collapsed=False)
