"""GeoJSON geometry objects as shapely geometries, checked as they are built."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError, unknown, within
from sitewright.files.tables.numerals import is_finite
from sitewright.limits import check_limit, limit

_MULTIPLES = {
    "MultiPoint": shapely.MultiPoint,
    "MultiLineString": shapely.MultiLineString,
    "MultiPolygon": shapely.MultiPolygon,
}
TYPES = ("Point", "LineString", "Polygon", *_MULTIPLES, "GeometryCollection")


def read_geometries(objects: Sequence[Any], pointer: str) -> Array:
    """None where the object is null. `pointer` leads to each object, with `{}` for its position."""
    if all(isinstance(item, dict) and item.get("type") == "Point" for item in objects):
        positions = [item.get("coordinates") for item in objects]
        if all(map(_is_position, positions)):
            return shapely.points(_array(positions))
    builder, geometries = _Builder(), np.empty(len(objects), object)
    for number, item in enumerate(objects):
        with within(pointer.format(number)):
            geometries[number] = None if item is None else builder.geometry(item, limit("nesting"))
    return geometries


class _Builder:
    def __init__(self) -> None:
        self.vertices = 0

    def geometry(self, item: Any, levels_left: int) -> shapely.Geometry:
        if not isinstance(item, Mapping) or not isinstance(item.get("type"), str):
            raise InputError("Must be a geometry: an object with a 'type' and 'coordinates'.")
        if item["type"] not in TYPES:
            raise InputError(unknown("geometry type", item["type"], TYPES), "/type")
        if item["type"] != "GeometryCollection":
            with within("/coordinates"):
                return self._shape(item["type"], _list(item.get("coordinates")))
        if levels_left <= 0:
            check_limit("nesting", limit("nesting") + 1)
        with within("/geometries"):
            parts = self._each(_list(item.get("geometries")), lambda part: self.geometry(part, levels_left - 1))
        return shapely.GeometryCollection(parts)

    def _shape(self, kind: str, coordinates: Sequence[Any]) -> shapely.Geometry:
        if not coordinates:
            return shapely.GeometryCollection()
        if kind in _MULTIPLES:
            parts = self._each(coordinates, lambda part: self._shape(kind.removeprefix("Multi"), _list(part)))
            return _MULTIPLES[kind]([part for part in parts if not part.is_empty])
        if kind == "Polygon":
            shell, *holes = self._each(coordinates, lambda ring: self._path(ring, 3)[:, :2])
            return shapely.Polygon(shell, holes)
        if kind == "LineString":
            return shapely.LineString(self._path(coordinates, 2)[:, :2])
        self._spend(1)
        return shapely.points(_array([_position(coordinates)]))[0]

    def _path(self, positions: Any, fewest: int) -> Floats:
        if len(_list(positions)) < fewest:
            raise InputError(f"Must have at least {fewest} positions.")
        self._spend(len(positions))
        return _array(positions if all(map(_is_position, positions)) else self._each(positions, _position))

    def _spend(self, vertices: int) -> None:
        self.vertices += vertices
        check_limit("vertices", self.vertices)

    @staticmethod
    def _each(items: Sequence[Any], read: Any) -> list[Any]:
        results = []
        for number, item in enumerate(items):
            with within(f"/{number}"):
                results.append(read(item))
        return results


def _list(value: Any) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError("Must be a list.")
    return value


def _position(value: Any) -> Sequence[float]:
    if not _is_position(value):
        raise InputError(f"Must be a position, [x, y] or [x, y, z] in finite numbers, not {repr(value)[:50]}.")
    return value


def _is_position(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and 2 <= len(value) <= 4 and all(map(is_finite, value))


def _array(positions: Sequence[Sequence[float]]) -> Floats:
    """With z only if every position has one."""
    width = min(3, *set(map(len, positions)))
    return np.array([position[:width] for position in positions], dtype=float)
