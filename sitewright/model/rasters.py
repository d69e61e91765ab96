"""A reference to a raster or to several tiles, read and joined into one grid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyproj
from marshmallow import fields, validate

from sitewright.arrays import Array, Floats, Json
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.files.rasters.raster import corners
from sitewright.geo.frame import Frame, parse_crs
from sitewright.geo.terrain import span
from sitewright.limits import check_limit
from sitewright.model.sources import ReferenceSchema, Sources, data_crs, expect, is_reference
from sitewright.schema import LARGEST, Schema, Text, load

_LISTS = {"datasets": "dataset", "files": "file"}
_MOST_TILES = 400
# Tiles whose corners lie this near to the corners of one grid's cells are on that grid.
_ALIGNED_CELLS = 1e-3


class RasterSchema(ReferenceSchema):
    name = Text()


class _TilesSchema(Schema):
    datasets = fields.List(Text(), validate=validate.Length(1, _MOST_TILES))
    files = fields.List(Text(), validate=validate.Length(1, _MOST_TILES))


@dataclass(frozen=True, eq=False)
class Raster:
    """`crs` is None if the coordinates are the scenario's already. `own` is their CRS either way."""

    values: Array
    transform: Sequence[float]
    crs: str | None
    own: pyproj.CRS | None

    @cached_property
    def edge(self) -> Floats:
        return corners(np.broadcast_to(True, self.values.shape), self.transform)

    @property
    def extent(self) -> str:
        return span(self.edge) + (f" in {self.own.name}" if self.own is not None else "")

    @property
    def meridian(self) -> float | None:
        return self.edge[:, 0].mean() if self.own is not None and self.own.is_geographic else None

    def locator(self, frame: Frame) -> Callable[[Floats], Floats]:
        place = (lambda xy: xy) if self.crs is None else partial(frame.to_crs, crs=self.crs)
        return locator(place, self.transform, self.meridian)


def is_raster(spec: Any) -> bool:
    return is_reference(spec) or (isinstance(spec, Mapping) and bool(_LISTS.keys() & spec.keys()))


def read_tiles(
    schema: type[RasterSchema], spec: Mapping[str, Any], what: str, frame: Frame, sources: Sources, warnings: list[str]
) -> tuple[Json, list[tuple[Raster, Dataset]]]:
    """The fields of `spec`, and each raster that it names. The fields beside a list hold for all of its tiles."""
    given, tiles = {}, []
    for pointer, reference in _references(spec).items():
        given = load(schema, reference)
        try:
            dataset = expect(sources.dataset(given), "raster")
            tiles.append((_placed(dataset, given, frame), dataset))
        except InputError as error:
            raise (InputError(error.errors[0]["detail"], pointer) if pointer else error) from None
    assumed = {tile.crs for tile, dataset in tiles if dataset.crs_assumed and tile.crs and "crs" not in given}
    warnings.extend(f"The {what} names no CRS, so {crs} is assumed. Set its 'crs'." for crs in assumed)
    return given, tiles


def mosaic(tiles: Sequence[Raster], *, smooth: bool) -> Raster:
    """The tiles on the grid of the finest, with NaN where there is none. Where they overlap, the finer one holds.

    A tile on another grid is resampled, bilinearly if `smooth`.
    """
    if len(tiles) == 1:
        return tiles[0]
    base, *_ = tiles = sorted(tiles, key=lambda tile: (float(f"{_cell_area(tile):.5g}"), *tile.edge.min(axis=0)))
    outlines = [_outline(tile, base) for tile in tiles]
    boxes = np.array([[np.floor(o.min(0) + _ALIGNED_CELLS), np.ceil(o.max(0) - _ALIGNED_CELLS)] for o in outlines])
    low, high = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    check_limit("raster_cells", (high - low).prod())
    values = np.full((high - low).astype(int)[::-1], np.nan, np.result_type(*{tile.values.dtype for tile in tiles}))
    for tile, outline, box in zip(tiles, outlines, boxes, strict=True):
        (left, top), (right, bottom) = (box - low).astype(int)
        window = values[top:bottom, left:right]
        aligned = np.allclose(outline, _rim(tile.values.shape) + box[0], rtol=0, atol=_ALIGNED_CELLS)
        part = tile.values if aligned else _resampled(tile, _moved(base, box[0], np.full_like(window, np.nan)), smooth)
        np.copyto(window, part, where=np.isnan(window))
    return _moved(base, low, values)


def locator(
    place: Callable[[Floats], Floats], transform: Sequence[float], meridian: float | None
) -> Callable[[Floats], Floats]:
    """From the scenario's x and y to a column and row, which are whole at the centres of cells.

    Longitudes are taken to within half a turn of `meridian`, so a grid may span the antimeridian.
    """
    matrix = np.reshape(transform, (2, 3))
    inverse = np.linalg.inv(matrix[:, :2])

    def locate(xy: Floats) -> Floats:
        own = np.nan_to_num(place(xy), nan=LARGEST, posinf=LARGEST, neginf=LARGEST)
        if meridian is not None:
            own[:, 0] -= 360 * np.rint((own[:, 0] - meridian) / 360)
        return (own - matrix[:, 2]) @ inverse.T - 0.5

    return locate


def _references(spec: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """A reference for each tile, by its pointer."""
    named = [name for name in (*_LISTS.values(), *_LISTS) if name in spec]
    if not _LISTS.keys() & named:
        return {"": spec}
    if len(named) > 1:
        raise InputError(f"Give either {named[0]!r} or {named[1]!r}.", f"/{named[1]}")
    [name] = named
    shared = {key: value for key, value in spec.items() if key != name}
    listed = load(_TilesSchema, {name: spec[name]})[name]
    return {f"/{name}/{number}": shared | {_LISTS[name]: tile} for number, tile in enumerate(listed)}


def _placed(dataset: Dataset, reference: Mapping[str, Any], frame: Frame) -> Raster:
    with within("/crs" if "crs" in reference else ""):
        crs = data_crs(dataset, reference, frame)
        own = frame.crs if crs is None else parse_crs(crs)
    raster = Raster(dataset.arrays["heights"], dataset.meta["transform"], crs, own)
    if raster.meridian is not None and (np.abs(raster.edge[:, 1]) > 91).any():
        raise InputError(f"The raster spans {span(raster.edge)}, which is not in degrees. Give its 'crs'.")
    return raster


def _cell_area(tile: Raster) -> float:
    unit_m = 1.0 if tile.own is None else Frame(tile.own.to_wkt()).unit_m
    return abs(np.linalg.det(np.reshape(tile.transform, (2, 3))[:, :2])) * unit_m**2


def _rim(shape: tuple[int, ...]) -> Floats:
    """Columns and rows of a lattice over a grid, from corner to corner."""
    return np.stack(np.meshgrid(*(np.linspace(0, size, 9) for size in shape[::-1])), axis=2).reshape(-1, 2)


def _outline(tile: Raster, base: Raster) -> Floats:
    """Where the tile's `_rim` lies on the grid of `base`."""
    matrix = np.reshape(tile.transform, (2, 3))
    xy = _rim(tile.values.shape) @ matrix[:, :2].T + matrix[:, 2]
    if tile.own is not None and base.own is not None and tile.own != base.own:
        xy = Frame(tile.own.to_wkt()).to_crs(xy, base.own.to_wkt())
    return locator(lambda own: own, base.transform, base.meridian)(xy) + 0.5


def _moved(base: Raster, corner: Floats, values: Array) -> Raster:
    """`values` on the grid of `base`, from this column and row on."""
    matrix = np.array(base.transform, float).reshape(2, 3)
    matrix[:, 2] += matrix[:, :2] @ corner
    return Raster(values, matrix.ravel().tolist(), base.crs, base.own)


def _resampled(tile: Raster, onto: Raster, smooth: bool) -> Array:
    from rasterio import Affine, warp

    # On a flat plane any one CRS serves for both.
    source, target = ("EPSG:3857" if raster.own is None else raster.own.to_wkt() for raster in (tile, onto))
    grids = {"src_transform": Affine(*tile.transform), "dst_transform": Affine(*onto.transform)}
    method = warp.Resampling.bilinear if smooth else warp.Resampling.nearest
    options = {"src_nodata": np.nan, "dst_nodata": np.nan, "resampling": method, "tolerance": 0}
    return warp.reproject(tile.values, onto.values, src_crs=source, dst_crs=target, **grids, **options)[0]
