"""The projection that maps are drawn in."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sitewright.arrays import Floats
from sitewright.exports.layers import to_wgs84
from sitewright.geo.plane import Plane
from sitewright.model.scene import Scene

_RADIUS_M = 6_378_137.0
_POLAR_DEG = 84


@dataclass(frozen=True)
class Projection:
    """Web Mercator, which keeps circles round and fits base tiles, cut opposite `meridian` so as to split no plan.

    With no meridian it is the scene's own plane: for a flat scenario, and near a pole.
    """

    plane: Plane
    meridian: float | None

    @classmethod
    def of(cls, scene: Scene) -> Self:
        frame = scene.frame
        if frame.flat:
            return cls(scene.plane, None)
        polar = np.abs(frame.to_lonlat(scene.demand.xy)[:, 1]).max() > _POLAR_DEG
        return cls(scene.plane, None if polar else float(to_wgs84(frame, scene.plane.centre)[0, 0]))

    @property
    def name(self) -> str:
        return "mercator" if self.meridian is not None else "flat" if self.plane.frame.flat else "polar"

    def project(self, xy: Floats) -> Floats:
        if not len(xy):
            return xy
        if self.meridian is None:
            return self.plane.project(xy)
        lon, lat = to_wgs84(self.plane.frame, xy).T
        lon = (lon - self.meridian + 180) % 360 - 180 + self.meridian
        return _RADIUS_M * np.column_stack([np.radians(lon), np.arcsinh(np.tan(np.radians(lat.clip(-89, 89))))])

    def unproject(self, places: Floats) -> Floats:
        if self.meridian is None:
            return self.plane.unproject(places)
        x, y = places.T / _RADIUS_M
        lonlat = np.column_stack([(np.degrees(x) + 180) % 360 - 180, np.degrees(np.arctan(np.sinh(y)))])
        return self.plane.frame.from_crs(lonlat, "EPSG:4326")

    def metres_a_unit(self, y: Floats) -> Floats:
        return np.ones_like(y) if self.meridian is None else 1 / np.cosh(y / _RADIUS_M)

    def headings(self, xy: Floats, bearings: Floats) -> Floats:
        """Bearings at the points `xy`, as degrees clockwise from the top of the map."""
        if self.meridian is not None or not len(xy):
            return bearings
        east, north = (self.project(self.plane.frame.travel(xy, bearings, np.ones(len(xy)))) - self.project(xy)).T
        return np.degrees(np.arctan2(east, north))
