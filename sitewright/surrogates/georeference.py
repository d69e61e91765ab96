"""Which two of a surrogate's inputs are a place on the earth, and their conversion to metres."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sitewright.arrays import Floats
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.model.sources import into_frame


@dataclass(frozen=True)
class Georeference:
    """`axes` are the positions of x and y among the inputs."""

    crs: str
    axes: list[int]
    centre: list[float]

    @classmethod
    def around(cls, crs: str, axes: list[int], points: Floats) -> Self:
        frame = Frame(crs)
        return cls(crs, axes, Plane.around(frame, into_frame(points[:, axes], None, frame)).centre[0].tolist())

    def in_metres(self, points: Floats) -> Floats:
        converted = points.copy()
        converted[:, self.axes] = self._plane.project(into_frame(points[:, self.axes], None, self._plane.frame))
        return converted

    @cached_property
    def _plane(self) -> Plane:
        return Plane(Frame(self.crs), np.array([self.centre]))
