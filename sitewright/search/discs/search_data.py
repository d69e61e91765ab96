"""The demand that is still to be covered, as the searches for sites anywhere see it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sitewright.arrays import Floats
from sitewright.geo.frame import EDGE_M
from sitewright.geo.reach import Reach
from sitewright.geo.region import Region
from sitewright.geo.strips import Strips
from sitewright.search.discs.problem import Discs


@dataclass(frozen=True)
class SearchData:
    """Points with weight, in space. `weight` follows the order of `index.points`.

    A site surely covers what lies within the chord `sure`, and nothing beyond the chord `possible`.
    """

    reach: Reach
    weight: Floats
    region: Region
    sure: float
    possible: float

    @classmethod
    def of(cls, problem: Discs, weight: Floats) -> Self:
        """`weight` has a value for each demand point, and at least one is above 0."""
        scene, wanted = problem.scene, weight > 0
        reach = problem.reach if wanted.all() else Reach(scene.frame, scene.demand.xy[wanted], problem.radius_m)
        sure, possible = scene.frame.chords(problem.radius_m)[0], scene.frame.chords(problem.radius_m + EDGE_M)[1]
        return cls(reach, weight[wanted][reach.index.order], scene.region, sure, possible)

    @property
    def index(self) -> Strips:
        return self.reach.index

    @property
    def curvature(self) -> float:
        return 0.0 if self.reach.frame.flat else 1 / self.reach.frame.geod.a

    def compass(self, space: Floats) -> Floats:
        """At each point, the upward unit normal and two level unit vectors: an array `(n, 3, 3)`."""
        frame, axes = self.reach.frame, self.reach.axes
        if frame.flat:
            return np.tile(np.eye(3)[[2, 0, 1]], (len(space), 1, 1))
        up = _unit(space @ axes.T * [1, 1, 1 / (1 - frame.geod.es)]) @ axes
        level = _unit(np.cross(up, np.eye(3)[np.abs(up).argmin(axis=1)]))
        return np.stack([up, level, np.cross(up, level)], axis=1)

    def shifted(self, space: Floats, offsets: Floats) -> Floats:
        """Each point moved level by each of its `(n, k, 2)` offsets in metres, as `(n * k, 3)`."""
        return (space[:, None] + offsets @ self.compass(space)[:, 1:]).reshape(-1, 3)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
