"""The demand that is still to be covered, as the searches see it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sitewright.arrays import Floats
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.indoor.signal import AccessPoints
from sitewright.model.plan import Sites


@dataclass(frozen=True)
class SearchData:
    """The demand, on the plane, that has weight and that existing sites miss. `already` is the weight they cover."""

    problem: Indoor
    points: Floats
    weight: Floats
    already: float

    @classmethod
    def of(cls, problem: Indoor) -> Self:
        weight = problem.scene.demand.weight
        missed = np.ones(len(weight), dtype=bool)
        for points, _ in AccessPoints.of(problem, Sites(np.empty((0, 2)))).reached(problem.points):
            missed[points] = False
        wanted = missed & (weight > 0)
        return cls(problem, problem.points[wanted], weight[wanted], float(weight[~missed].sum()))

    @property
    def size(self) -> float:
        return float(np.ptp(self.problem.box, axis=0).max())

    def around(self, centres: Floats, steps: Floats | float, rng: np.random.Generator) -> Floats:
        """The allowed ones of random places near `centres`, at distances that spread widely about `steps`."""
        offsets = rng.normal(size=centres.shape) * (steps * 3.0 ** rng.uniform(-1.5, 0.5, len(centres)))[:, None]
        low, high = self.problem.box + np.array([[1e-6], [-1e-6]])
        places = np.clip(centres + offsets, low, high)
        return places[self.problem.allows(places)]
