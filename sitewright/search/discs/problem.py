"""The maximal covering problem with discs of one radius."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.geo.reach import Reach
from sitewright.model.plan import Sites
from sitewright.model.scene import Scene


@dataclass(frozen=True)
class Discs:
    scene: Scene
    radius_m: float

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.scene.frame, self.scene.demand.xy, self.radius_m)

    def covered(self, sites: Sites) -> tuple[Ints, Ints]:
        """As `Reach.pairs`, for each of the sites and then each existing one."""
        return self.reach.pairs(np.vstack([sites.xy, self.scene.existing.xy]), self.radius_m)

    def open_weight(self) -> Floats:
        """Each demand point's weight, or 0 where an existing site covers it."""
        weight = self.scene.demand.weight.copy()
        if len(self.scene.existing):
            weight[self.covered(Sites(np.empty((0, 2)), np.empty(0, np.int64)))[1]] = 0
        return weight
