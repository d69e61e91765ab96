"""GeoPackages, shapefiles and GPX, through GDAL.

GDAL picks its driver by content, and some drivers fetch other files. So it sees only a file whose first bytes are
those of the format, under a name of ours, alone in a fresh folder.
"""

import math
import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyogrio
import shapely

from sitewright.arrays import Array, Json
from sitewright.errors import InputError
from sitewright.files.archive import Archive, choose_layer
from sitewright.files.corrupt import reading
from sitewright.files.dataset import Dataset
from sitewright.files.names import find, listed
from sitewright.files.options import Options
from sitewright.files.placement import WGS84, crs_name
from sitewright.files.vectors.features import features_dataset
from sitewright.limits import check_limit, limit

_SHAPEFILE = b"\x00\x00\x27\x0a"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_GPX_LAYERS = ("waypoints", "track_points", "route_points", "tracks", "routes")
_GPX_COUNTER = re.compile(r"(track|route)\w*_f?id")


def read_geopackage(data: bytes, options: Options) -> Dataset:
    if data[68:70] != b"GP":
        raise InputError("The file is an SQLite database, but not a GeoPackage.")
    with alone("GeoPackage", {".gpkg": data}) as path:
        tables = _tables(path)
        layers = [name for name, geometry in pyogrio.list_layers(path) if geometry and name.lower() in tables]
        if not layers:
            raise InputError("The GeoPackage has no table of features.")
        return _dataset(path, options, layer=choose_layer(layers, options))


def read_gpx(text: str, options: Options) -> Dataset:
    """The waypoints, or else the points of the tracks or routes."""
    if "<!DOCTYPE" in text:
        raise InputError("The GPX file declares a document type, which is not read.")
    with alone("GPX file", {".gpx": text[text.index("<gpx") :].encode()}) as path:
        layers = [name for name in _GPX_LAYERS if pyogrio.read_info(path, name, force_feature_count=True)["features"]]
        if not layers:
            raise InputError("The GPX file has no waypoint, track or route.")
        layer = find("layer", options.get("layer", layers[0]), layers)
        geometries, properties, _ = read_features(path, layer=layer)
    rows = [{k: v for k, v in row.items() if v is not None and not _GPX_COUNTER.fullmatch(k)} for row in properties]
    dataset = features_dataset(geometries, rows, WGS84, options)
    others = [name for name in layers if name != layer and name.endswith("points") and "layer" not in options]
    notes = [f"The {layer} are read, not {listed(others)}. To choose, set 'layer'."] * bool(others)
    return replace(dataset, warnings=notes + dataset.warnings)


def read_shapefile(archive: Archive, name: str, options: Options) -> Dataset:
    members = {member.lower(): member for member in archive.names}
    parts = {s: archive.read(members[part]) for s in _PARTS if (part := name[:-4].lower() + s) in members}
    for suffix in {".shx", ".dbf"} - parts.keys():
        raise InputError(f"The shapefile {name!r} lacks its {suffix} file. Zip all of its files together.")
    if not parts[".shp"].startswith(_SHAPEFILE):
        raise InputError(f"{name!r} is not a shapefile.")
    with alone("shapefile", parts) as path:
        return _dataset(path, options, encoding=options.get("encoding"))


@contextmanager
def alone(what: str, parts: Mapping[str, bytes]) -> Iterator[Path]:
    """The path of the first of `parts`, which are contents by suffix."""
    with TemporaryDirectory() as folder, reading(what), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        for suffix, content in parts.items():
            Path(folder, f"upload{suffix}").write_bytes(content)
        yield Path(folder, f"upload{next(iter(parts))}")


def read_features(path: Path, force_2d: bool = False, **how: Any) -> tuple[Array, list[Json], str | None]:
    """The geometries, their properties and their CRS."""
    info = pyogrio.read_info(path, **how)
    check_limit("points", info["features"])
    check_limit("table_cells", info["features"] * len(info["fields"]))
    how |= {"datetime_as_string": True, "max_features": limit("points") + 1, "return_fids": True, "force_2d": force_2d}
    meta, keys, blobs, fields = pyogrio.raw.read(path, **how)
    named = dict(zip(meta["fields"], fields, strict=True))
    # A key that only counts the rows says nothing.
    if (key := info["fid_column"]) and (key.lower() != "fid" or (keys != np.arange(1, len(keys) + 1)).any()):
        named = {key: keys} | named
    columns = {name: map(_plain, values.tolist()) for name, values in named.items()}
    properties = [{name: next(values) for name, values in columns.items()} for _ in blobs]
    return shapely.from_wkb(blobs, on_invalid="fix"), properties, meta["crs"]


def _tables(path: Path) -> set[str]:
    """A view is a query of the sender's, which need never end, so only tables are read."""
    with closing(sqlite3.connect(path)) as database:
        kinds = dict(database.execute("SELECT lower(name), type FROM sqlite_master WHERE type IN ('table', 'view')"))
    if any(kind == "view" and name.startswith(("gpkg", "rtree")) for name, kind in kinds.items()):
        raise InputError("The GeoPackage has a view in place of one of its own tables. Export it again.")
    return {name for name, kind in kinds.items() if kind == "table"}


def _dataset(path: Path, options: Options, **how: Any) -> Dataset:
    geometries, properties, crs = read_features(path, **how)
    stated = crs and "crs" not in options and "Undefined" not in crs
    return features_dataset(geometries, properties, crs_name(crs) if crs and stated else None, options)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int) else None
