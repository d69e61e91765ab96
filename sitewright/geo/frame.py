"""A scenario's coordinate system, and true ground distances in it."""

from functools import cached_property, lru_cache

import numpy as np
import pyproj
from pyproj.crs import GeographicCRS

from sitewright.arrays import Bools, Floats
from sitewright.errors import InputError

# Rounding in coordinates must not decide whether a point exactly on an edge is in.
EDGE_M = 1e-7
FLAT = "none"


class Frame:
    """A flat plane in metres, or any horizontal CRS with distances on its ellipsoid.

    Points are `(n, 2)` arrays of x and y in that CRS. *Space* is earth-centred Cartesian metres, or the flat
    plane with z = 0. It has no seam at the antimeridian, and a chord in it is never longer than the ground
    distance.
    """

    def __init__(self, crs: str | None = None) -> None:
        self.declared_flat = is_flat(crs)
        self.name = None if self.declared_flat else crs
        self.crs = None if self.name is None else parse_crs(self.name)

    @property
    def flat(self) -> bool:
        return self.crs is None

    @property
    def geographic(self) -> bool:
        return self.crs is not None and self.crs.is_geographic

    @cached_property
    def geod(self) -> pyproj.Geod:
        geod = self._degrees.get_geod()
        assert geod is not None
        return geod

    @property
    def unit_m(self) -> float:
        """About the longest that one unit of x or y is on the ground."""
        if self.crs is None:
            return 1.0
        return self.crs.axis_info[0].unit_conversion_factor * (self.geod.a if self.geographic else 1)

    def to_lonlat(self, xy: Floats) -> Floats:
        """Degrees on the CRS's own datum."""
        return _transform(self._unproject, xy)

    def from_lonlat(self, lonlat: Floats) -> Floats:
        return _transform(self._unproject, lonlat, "INVERSE")

    def to_crs(self, xy: Floats, crs: str) -> Floats:
        return _transform(self._transformer(crs), xy)

    def from_crs(self, xy: Floats, crs: str) -> Floats:
        return _transform(self._transformer(crs), xy, "INVERSE")

    def holds(self, xy: Floats) -> Bools:
        """Which points are places on the earth."""
        if self.flat:
            return np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])
        lonlat = self.to_lonlat(xy)
        return (np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90)

    def wrapped(self, xy: Floats) -> Floats:
        """With longitudes from -180 to 180."""
        beyond = np.abs(xy[:, :1]) > (180 if self.geographic else np.inf)
        return np.where(beyond & [True, False], (xy + 180) % 360 - 180, xy) if beyond.any() else xy

    def to_space(self, xy: Floats) -> Floats:
        if self.flat:
            return np.column_stack([xy, np.zeros(len(xy))])
        lon, lat = np.radians(self.to_lonlat(xy)).T
        normal = self.geod.a / np.sqrt(1 - self.geod.es * np.sin(lat) ** 2)
        ring = normal * np.cos(lat)
        return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), normal * (1 - self.geod.es) * np.sin(lat)])

    def from_space(self, xyz: Floats) -> Floats:
        """The surface points on the lines from the earth's centre through `xyz`."""
        if self.flat:
            return xyz[:, :2].copy()
        x, y, z = xyz.T
        lat = np.arctan2(z, np.hypot(x, y) * (1 - self.geod.es))
        return self.from_lonlat(np.degrees(np.column_stack([np.arctan2(y, x), lat])))

    def distance(self, a: Floats, b: Floats) -> Floats:
        """Ground metres between the points of `a` and `b`, pair by pair."""
        return self.course(a, b)[1]

    def course(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """Bearing in degrees clockwise from north, and ground metres, from `a` to `b`, pair by pair."""
        if self.flat:
            east, north = (b - a).T
            return np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        start, end = np.broadcast_arrays(self.to_lonlat(a), self.to_lonlat(b))
        bearing, _, metres = self.geod.inv(*_columns(start), *_columns(end))
        return np.asarray(bearing), np.asarray(metres)

    def travel(self, start: Floats, bearing: Floats, metres: Floats) -> Floats:
        """Where the geodesics that leave `start` on `bearing` are after `metres`."""
        if self.flat:
            angle = np.radians(bearing)
            return start + np.column_stack([metres * np.sin(angle), metres * np.cos(angle)])
        origin = np.broadcast_to(self.to_lonlat(start), (len(metres), 2))
        lon, lat, _ = self.geod.fwd(*_columns(origin), *_columns(np.column_stack([bearing, metres])))
        return self.from_lonlat(np.column_stack([lon, lat]))

    def chords(self, metres: float) -> tuple[float, float]:
        """The shortest and longest chord in space that a ground distance can have, anywhere on the ellipsoid."""
        if self.flat:
            return metres, metres
        a, b = self.geod.a, self.geod.b
        if metres >= 3 * b:
            return 2 * b * np.sin(1.5 * b / a), np.inf
        tightest, flattest = b * b / a, a * a / b
        shortest = 2 * tightest * np.sin(metres / (2 * tightest))
        return float(shortest), float(2 * flattest * np.sin(metres / (2 * flattest)))

    @cached_property
    def _degrees(self) -> pyproj.CRS:
        assert self.crs is not None
        own = self.crs.geodetic_crs
        assert own is not None
        return own if own.axis_info[0].unit_name == "degree" else GeographicCRS(datum=own.datum)

    @cached_property
    def _unproject(self) -> pyproj.Transformer | None:
        if self.crs == self._degrees:
            return None
        return pyproj.Transformer.from_crs(self.crs, self._degrees, always_xy=True)

    def _transformer(self, crs: str) -> pyproj.Transformer | None:
        try:
            return _between(self.name, crs)
        except pyproj.exceptions.ProjError:
            raise InputError(f"No transformation is known between {self.name} and {crs}.") from None


@lru_cache(maxsize=64)
def _between(source: str, target: str) -> pyproj.Transformer | None:
    start, end = parse_crs(source), parse_crs(target)
    return None if start == end else pyproj.Transformer.from_crs(start, end, always_xy=True)


def is_flat(crs: str | None) -> bool:
    """Whether the text declares a flat plane in metres."""
    return crs is not None and crs.strip().lower() == FLAT


def height_unit_m(crs: str | None) -> float | None:
    """The metres in a unit of the CRS's vertical axis, if it has one."""
    axes = [] if crs is None else pyproj.CRS.from_user_input(crs).axis_info
    return next((axis.unit_conversion_factor for axis in axes if axis.direction == "up"), None)


def parse_crs(text: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(text).to_2d()
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"{text[:100]!r} is not a known CRS. Give one such as 'EPSG:4326'.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{text[:100]!r} is neither a geographic nor a projected CRS.")
    return crs


def _transform(transformer: pyproj.Transformer | None, xy: Floats, direction: str = "FORWARD") -> Floats:
    if transformer is None or not len(xy):
        return xy
    x, y = _columns(xy)
    return np.column_stack(transformer.transform(x, y, direction=direction))


def _columns(xy: Floats) -> tuple[Floats, Floats] | tuple[list[float], list[float]]:
    # pyproj takes an array of one element for a scalar.
    if len(xy) == 1:
        return xy[:, 0].tolist(), xy[:, 1].tolist()
    return np.ascontiguousarray(xy[:, 0]), np.ascontiguousarray(xy[:, 1])
