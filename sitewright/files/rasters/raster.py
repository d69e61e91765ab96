"""Elevation rasters: GeoTIFF, SRTM .hgt and ESRI ASCII.

`arrays["heights"]` is float32, with NaN in holes. `meta["transform"]` is the affine (a, b, c, d, e, f) that takes the
corner of a cell, by column and row, to x and y. `meta["unit_m"]` is the unit of the heights, if the file states one.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyproj

from sitewright.arrays import Array, Bools, Floats
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.geo.frame import parse_crs
from sitewright.geo.terrain import span
from sitewright.limits import check_limit

LOWEST_M, HIGHEST_M = -500.0, 9000.0
FOOT_M = 0.3048

_FORMATS = {"GTiff": "GeoTIFF", "AAIGrid": "ESRI ASCII grid", "SRTMHGT": "SRTM tile"}
_TILE_BYTES = (2 * 1201 * 1201, 2 * 3601 * 3601, 2 * 1801 * 3601)
_ASCII_HEADER = re.compile(rb"(\xef\xbb\xbf)?\s*(ncols|nrows|[xy]llc(orner|enter)|cellsize)[ \t]+[-+.\d]", re.I)
# No file beside the upload is looked for. A grid taken for whole numbers would have its NaN read as 0.
_GDAL = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "AAIGRID_DATATYPE": "Float64"}


def raster_driver(data: bytes, filename: str | None) -> str | None:
    """The one GDAL driver that may open these bytes, or None if they are not a raster."""
    if data[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
        return "GTiff"
    if _ASCII_HEADER.match(data[:200]):
        return "AAIGrid"
    return "SRTMHGT" if (filename or "").lower().endswith(".hgt") or _is_tile(data) else None


def read_raster(data: bytes, filename: str | None, options: Mapping[str, Any]) -> Dataset:
    import rasterio

    driver = raster_driver(data, filename)
    if driver is None:
        raise InputError("Not a GeoTIFF, an SRTM .hgt tile or an ESRI ASCII grid.")
    name = _tile_name(data, options.get("name") or filename) if driver == "SRTMHGT" else "upload"
    data = _plain_ascii(data) if driver == "AAIGrid" else data
    try:
        with warnings.catch_warnings(), rasterio.Env(**_GDAL), rasterio.MemoryFile(data, filename=name) as file:
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with file.open(driver=driver) as source:
                _check(source)
                return _dataset(source, options)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
        raise InputError(f"This {_FORMATS[driver]} is damaged or cut short.") from None


def absurd(metres: Array) -> Bools:
    return (metres < LOWEST_M) | (metres > HIGHEST_M)


def faults(metres: Array, transform: Sequence[float]) -> list[str]:
    """Warnings that name the holes and the absurd heights, each with its extent."""
    kinds = {
        "are holes": np.isnan(metres),
        f"are not between {LOWEST_M:g} and {HIGHEST_M:g} m, and count as holes": absurd(metres),
    }
    return [
        f"{cells.sum():,} of the terrain's {cells.size:,} cells {what} ({span(corners(cells, transform))})."
        for what, cells in kinds.items()
        if cells.any()
    ]


def corners(cells: Bools, transform: Sequence[float]) -> Floats:
    """The x and y of the corners of the smallest block that holds the marked cells."""
    columns, rows = (np.flatnonzero(cells.any(axis=axis))[[0, -1]] + [0, 1] for axis in (0, 1))
    return np.array([[column, row, 1] for column in columns for row in rows]) @ np.reshape(transform, (2, 3)).T


def _is_tile(data: bytes) -> bool:
    """A tile has no header, so it is known by its size and by holding heights, which text never does."""
    return len(data) in _TILE_BYTES and not absurd(np.median(np.frombuffer(data, ">i2")[::997]))


def _tile_name(data: bytes, name: str | None) -> str:
    if len(data) not in _TILE_BYTES:
        raise InputError(f"An SRTM tile has 1201 x 1201 or 3601 x 3601 heights, but this file has {len(data):,} bytes.")
    found = re.search(r"[NS](\d\d)[EW](\d\d\d)(?!\d)", re.split(r"[/\\]", name or "")[-1].upper())
    if not found or int(found[1]) > 90 or int(found[2]) > 180:
        raise InputError("Only its name says where an SRTM tile lies. Give 'name', such as N44W072.")
    return f"{found[0]}.hgt"


def _plain_ascii(data: bytes) -> bytes:
    """GDAL reads a word among the heights as 0, and ignores surplus values, so both are refused here."""
    data = data.removeprefix(b"\xef\xbb\xbf").lstrip().lower().replace(b"-nan", b"nan").replace(b"null", b"nan")
    header = re.match(rb"(?:(?!nan)[a-z_]+[ \t]+\S+\s+)*", data)
    assert header is not None
    body = data[header.end() :].replace(b"nan", b"0")
    if stray := body.translate(None, b"0123456789+-.,e \t\r\n\x1a"):
        raise InputError(f"This ESRI ASCII grid has {stray[:1].decode('latin-1')!r} among its heights.")
    sizes = [int(size) for size in re.findall(rb"n(?:cols|rows)\s+(\d{1,12})", header[0])]
    filled = np.frombuffer(body, np.uint8) > ord(" ")
    values = int(np.count_nonzero(filled[1:] > filled[:-1]) + filled[:1].sum())
    if len(sizes) == 2 and values != sizes[0] * sizes[1]:
        raise InputError(f"This ESRI ASCII grid declares {sizes[0]:,} x {sizes[1]:,} heights, but holds {values:,}.")
    return data


def _check(source: Any) -> None:
    block_rows, block_columns = source.block_shapes[0]
    check_limit("raster_cells", max(source.width * source.height, block_rows * block_columns))
    bands = [use for use in source.colorinterp if use.name != "alpha"]
    if len(bands) != 1 or bands[0].name == "palette" or source.dtypes[0].startswith("complex"):
        raise InputError("Terrain is one band of heights, but this raster is a picture or has several bands.")
    if min(source.shape) < 2:
        raise InputError("Terrain needs at least 2 by 2 cells.")
    if source.transform.is_identity or not 0 < abs(source.transform.determinant) < np.inf:
        raise InputError("This raster does not say where it lies. Export it as a GeoTIFF with its georeference.")


def _dataset(source: Any, options: Mapping[str, Any]) -> Dataset:
    heights = source.read(1, out_dtype=np.float32)
    heights[source.read_masks(1) == 0] = np.nan
    with np.errstate(over="ignore", invalid="ignore"):
        heights *= source.scales[0]
        heights += source.offsets[0]
    transform, unit = list(source.transform)[:6], _unit_m(source)
    metres = heights if unit in (None, 1) else heights * np.float32(unit)
    if (np.isnan(metres) | absurd(metres * np.float32(FOOT_M) if unit is None else metres)).all():
        raise InputError("No cell of this raster holds a height that is found on the earth.")
    edge = corners(np.broadcast_to(True, heights.shape), transform)
    bounds = [*edge.min(axis=0).tolist(), *edge.max(axis=0).tolist()]
    crs, assumed, notes = _crs(source, options, edge)
    meta = {"transform": transform, "unit_m": unit}
    notes += faults(metres, transform)
    return Dataset("raster", heights.size, {"heights": heights}, meta, crs, assumed, bounds, warnings=notes)


def _crs(source: Any, options: Mapping[str, Any], edge: Floats) -> tuple[str | None, bool, list[str]]:
    """The CRS, whether it is assumed, and what to say of that."""
    if options.get("crs"):
        with within("/crs"):
            parse_crs(options["crs"])
        return options["crs"], False, []
    if source.crs and (source.crs.is_geographic or source.crs.is_projected):
        crs = parse_crs(source.crs.to_wkt())
        code = crs.to_authority(min_confidence=90)
        return ":".join(code) if code else crs.to_wkt(), False, []
    if max(source.res) < 0.1 and (np.abs(edge) <= [360.1, 90.1]).all():
        return (
            "EPSG:4326",
            True,
            ["The raster names no CRS and looks like degrees, so EPSG:4326 is assumed. Set 'crs'."],
        )
    return None, False, ["The raster names no CRS, so it is read in the scenario's. Set 'crs' if it has another."]


def _unit_m(source: Any) -> float | None:
    named = (source.units[0] or "").lower()
    if re.search(r"ft|foot|feet", named):
        return FOOT_M
    axes = pyproj.CRS(source.crs.to_wkt()).axis_info if source.crs else []
    upright = [axis.unit_conversion_factor for axis in axes if axis.direction == "up"]
    return 1.0 if re.fullmatch(r"m|met(er|re)s?", named) else next(iter(upright), None)
