"""Rasters of heights, land-cover classes or people: GeoTIFF, SRTM .hgt and ESRI ASCII.

`arrays["heights"]` holds the values, whatever they mean, with NaN in holes. It is float32, unless that would round
whole numbers. `meta["transform"]` is the affine (a, b, c, d, e, f) that takes the corner of a cell, by column and row,
to x and y. `meta["unit"]` is the unit that the file names, and `meta["unit_m"]` its size, if it is a known length.
`meta["palette"]` is true if the file has a colour for each value, as class rasters and pictures do.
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
from sitewright.files.units import UNITS_M
from sitewright.geo.frame import is_flat, parse_crs
from sitewright.geo.terrain import span
from sitewright.limits import check_limit

LOWEST_M, HIGHEST_M = -500.0, 9000.0
_METRE = "met(er|re)s?"
_SPELLINGS = {
    "m": f"m|{_METRE}",
    "dm": f"dm|deci{_METRE}",
    "cm": f"cm|centi{_METRE}",
    "mm": f"mm|milli{_METRE}",
    "km": f"km|kilo{_METRE}",
    "ft": "(international|intl)?(ft|foot|feet)(international|intl)?",
    "us-ft": "(us|survey|ussurvey)(ft|foot|feet)|(ft|foot|feet)(us|survey|ussurvey)",
}
_ABOVE_SEA = r"(a|above)?(mean)?(m?sl|sealevel)|nap|aod|navd(88)?"
_NO_UNIT = ("", "unknown", "unspecified", "none")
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
    if len(bands) != 1 or source.dtypes[0].startswith("complex"):
        raise InputError("A raster must be one band of values, but this one is a picture or has several bands.")
    if source.transform.is_identity or not 0 < abs(source.transform.determinant) < np.inf:
        raise InputError("This raster does not say where it lies. Export it as a GeoTIFF with its georeference.")


def _dataset(source: Any, options: Mapping[str, Any]) -> Dataset:
    values, transform, (unit, unit_m) = _values(source), list(source.transform)[:6], _unit(source)
    metres = values if unit_m in (None, 1) else values * np.float32(unit_m)
    if not (metres >= LOWEST_M / (1 if unit_m else UNITS_M["ft"])).any():
        raise InputError("No cell of this raster holds a height that is found on the earth, a class or a count.")
    edge = corners(np.broadcast_to(True, values.shape), transform)
    bounds = [*edge.min(axis=0).tolist(), *edge.max(axis=0).tolist()]
    crs, assumed, notes = _crs(source, options, edge)
    palette = source.colorinterp[0].name == "palette"
    meta = {"transform": transform, "unit": unit, "unit_m": unit_m, "palette": palette}
    notes += [] if palette or (unit and not unit_m) else faults(metres, transform)
    return Dataset("raster", values.size, {"heights": values}, meta, crs, assumed, bounds, warnings=notes)


def _values(source: Any) -> Array:
    holes, values = source.read_masks(1) == 0, source.read(1, out_dtype=np.float32)
    values[holes] = np.nan
    if "int" in source.dtypes[0] and (np.abs(values) >= 2**24).any():
        values = np.where(holes, np.nan, source.read(1))
    with np.errstate(over="ignore", invalid="ignore"):
        values *= source.scales[0]
        values += source.offsets[0]
    return values


def _crs(source: Any, options: Mapping[str, Any], edge: Floats) -> tuple[str | None, bool, list[str]]:
    """The CRS, whether it is assumed, and what to say of that."""
    if is_flat(options.get("crs")):
        return None, False, []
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


def _unit(source: Any) -> tuple[str | None, float | None]:
    """The name that the file gives to the unit of its values, and the metres in one."""
    named = (source.units[0] or source.tags(1).get("units") or source.tags(1).get("UNITS") or "").strip()
    letters = re.sub(r"[\s_.()-]", "", named.lower())
    if letters not in _NO_UNIT:
        known = (unit for unit, forms in _SPELLINGS.items() if re.fullmatch(f"({forms})({_ABOVE_SEA})?", letters))
        return named[:50], UNITS_M.get(next(known, ""))
    axes = pyproj.CRS(source.crs.to_wkt()).axis_info if source.crs else []
    return next(((axis.unit_name, axis.unit_conversion_factor) for axis in axes if axis.direction == "up"), (None,) * 2)
