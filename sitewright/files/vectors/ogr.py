"""GeoPackages and shapefiles, through GDAL.

GDAL picks its driver by content, and some drivers fetch other files. So it sees only a file whose first bytes are
those of the format, under a name of ours, alone in a fresh folder.
"""

import math
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyogrio
import shapely

from sitewright.errors import InputError
from sitewright.files.archive import Archive, choose_layer
from sitewright.files.corrupt import reading
from sitewright.files.dataset import Dataset
from sitewright.files.options import Options
from sitewright.files.placement import crs_name
from sitewright.files.vectors.features import features_dataset
from sitewright.limits import check_limit, limit

_SHAPEFILE = b"\x00\x00\x27\x0a"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_geopackage(data: bytes, options: Options) -> Dataset:
    if data[68:70] != b"GP":
        raise InputError("The file is an SQLite database, but not a GeoPackage.")
    with TemporaryDirectory() as folder, reading("GeoPackage"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        path = Path(folder, "upload.gpkg")
        path.write_bytes(data)
        tables = _tables(path)
        layers = [name for name, geometry in pyogrio.list_layers(path) if geometry and name.lower() in tables]
        if not layers:
            raise InputError("The GeoPackage has no table of features.")
        return _dataset(path, options, layer=choose_layer(layers, options))


def read_shapefile(archive: Archive, name: str, options: Options) -> Dataset:
    members = {member.lower(): member for member in archive.names}
    parts = {s: archive.read(members[part]) for s in _PARTS if (part := name[:-4].lower() + s) in members}
    for suffix in {".shx", ".dbf"} - parts.keys():
        raise InputError(f"The shapefile {name!r} lacks its {suffix} file. Zip all of its files together.")
    if not parts[".shp"].startswith(_SHAPEFILE):
        raise InputError(f"{name!r} is not a shapefile.")
    with TemporaryDirectory() as folder, reading("shapefile"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        for suffix, content in parts.items():
            Path(folder, f"upload{suffix}").write_bytes(content)
        return _dataset(Path(folder, "upload.shp"), options, encoding=options.get("encoding"))


def _tables(path: Path) -> set[str]:
    """A view is a query of the sender's, which need never end, so only tables are read."""
    with closing(sqlite3.connect(path)) as database:
        kinds = dict(database.execute("SELECT lower(name), type FROM sqlite_master WHERE type IN ('table', 'view')"))
    if any(kind == "view" and name.startswith(("gpkg", "rtree")) for name, kind in kinds.items()):
        raise InputError("The GeoPackage has a view in place of one of its own tables. Export it again.")
    return {name for name, kind in kinds.items() if kind == "table"}


def _dataset(path: Path, options: Options, **how: Any) -> Dataset:
    info = pyogrio.read_info(path, **how)
    check_limit("points", info["features"])
    check_limit("table_cells", info["features"] * len(info["fields"]))
    meta, _, blobs, fields = pyogrio.raw.read(path, datetime_as_string=True, max_features=limit("points") + 1, **how)
    columns = {name: map(_plain, values.tolist()) for name, values in zip(meta["fields"], fields, strict=True)}
    properties = [{name: next(values) for name, values in columns.items()} for _ in blobs]
    crs = meta["crs"] if "crs" not in options and "Undefined" not in (meta["crs"] or "") else None
    return features_dataset(shapely.from_wkb(blobs, on_invalid="fix"), properties, crs and crs_name(crs), options)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int) else None
