"""The one entry for uploaded bytes: finds the format from the content and hands over to its reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from sitewright.errors import InputError
from sitewright.files.antenna import read_antenna
from sitewright.files.archive import Archive, choose_layer, gunzip
from sitewright.files.dataset import Dataset
from sitewright.files.documents import parse_json_text
from sitewright.files.formats import FORMATS, Format, check_options, detect
from sitewright.files.options import READ_OPTIONS, Options, checked
from sitewright.files.rasters.raster import read_raster
from sitewright.files.tables.delimited import read_delimited
from sitewright.files.tables.grid import Grid, grid_of_records
from sitewright.files.tables.ods import ods_sheets
from sitewright.files.tables.tabular import grid_dataset
from sitewright.files.tables.workbook import Sheets, read_workbook, xls_sheets, xlsx_sheets
from sitewright.files.text import decode
from sitewright.files.vectors.geojson import geojson_dataset
from sitewright.files.vectors.kml import read_kml
from sitewright.files.vectors.wkt import wkt_dataset
from sitewright.geo.frame import FLAT, Frame
from sitewright.limits import check_limit

_DATA_FILES = (".shp", ".gpkg", ".kml", ".geojson", ".csv", ".tsv", ".hgt", ".tif", ".tiff", ".asc", ".msi", ".pln")
_FURTHER_FILES = (".gpx", ".dxf", ".az", ".ant")


def read_dataset(data: bytes, filename: str | None, options: Options) -> Dataset:
    """`options` are those of READ_OPTIONS. Any fault in the file is an InputError."""
    options = checked(options)
    if "crs" in options:
        options["crs"] = re.sub(r"^(?=\d+$)", "EPSG:", options["crs"].strip())
        options["crs"] = Frame(options["crs"]).name or FLAT
    try:
        return _unpacked(data, filename or options.get("name"), options)
    except InputError as error:
        # A pointer into the file would be taken for one into the request.
        fault = error.errors[0]
        if fault["pointer"] and fault["pointer"][1:] not in READ_OPTIONS:
            raise InputError(f"At {fault['pointer']}: {fault['detail']}") from None
        raise


def _unpacked(data: bytes, filename: str | None, options: Options) -> Dataset:
    if data.startswith(b"\x1f\x8b"):
        return _read(gunzip(data), filename and filename.removesuffix(".gz"), options)
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read(data, filename, options)
    archive = Archive(data)
    if "[Content_Types].xml" in archive.names and any(name.startswith("xl/") for name in archive.names):
        return _workbook(xlsx_sheets, data, options)
    if "content.xml" in archive.names:
        return _workbook(ods_sheets, archive.read("content.xml"), options)
    return _member(archive, options)


def _workbook(sheets_of: Callable[[bytes], Sheets], data: bytes, options: Options) -> Dataset:
    check_options("workbook", options)
    return _table(read_workbook(sheets_of, data, options), options)


def _table(grid: Grid, options: Options) -> Dataset:
    return wkt_dataset(grid, options) or grid_dataset(grid, options)


def _member(archive: Archive, options: Options) -> Dataset:
    names = (
        archive.ending("doc.kml") or archive.ending(*_DATA_FILES) or archive.ending(*_FURTHER_FILES) or archive.names
    )
    if not names or "[Content_Types].xml" in names:
        raise InputError(f"The archive holds none of the formats that are read: {FORMATS}.")
    if len(names) == 1 and names[0].lower().endswith((".kml", ".gpkg", ".gpx")):
        return _read(archive.read(names[0]), names[0], options)
    name = choose_layer(names, options)
    options = {option: value for option, value in options.items() if option != "layer"}
    if name.lower().endswith(".az") and (pair := archive.ending(name[:-2].lower() + "el")):
        check_options("antenna pattern", options)
        return read_antenna(archive.read(name), archive.read(pair[0]))
    if not name.lower().endswith(".shp"):
        return _read(archive.read(name), PurePosixPath(name).name, options)
    from sitewright.files.vectors.ogr import read_shapefile

    check_options("shapefile", options)
    return read_shapefile(archive, name, options)


def _read(data: bytes, filename: str | None, options: Options) -> Dataset:
    form = detect(data, filename, options.get("encoding"))
    check_options(form, options)
    match form:
        case "raster":
            return read_raster(data, filename, options)
        case "image":
            from sitewright.files.rasters.image import read_image

            return read_image(data, options)
        case "antenna pattern":
            return read_antenna(data)
        case "workbook":
            return _workbook(xls_sheets, data, options)
        case "GeoPackage":
            from sitewright.files.vectors.ogr import read_geopackage

            return read_geopackage(data, options)
    warnings: list[str] = []
    dataset = _from_text(decode(data, options.get("encoding"), warnings), form, options)
    return replace(dataset, warnings=warnings + dataset.warnings)


def _from_text(text: str, form: Format, options: Options) -> Dataset:
    if form == "text table":
        return _table(read_delimited(text, options), options)
    if form == "DXF drawing":
        from sitewright.files.vectors.dxf import read_dxf

        return read_dxf(text, options)
    if form == "GPX file":
        from sitewright.files.vectors.ogr import read_gpx

        return read_gpx(text, options)
    if form == "KML file":
        return read_kml(text, options)
    document = parse_json_text(text)
    if not (isinstance(document, list) and document and all(isinstance(row, dict) and row for row in document)):
        return geojson_dataset(document, options)
    if document[0].get("type") == "Feature":
        return geojson_dataset({"type": "FeatureCollection", "features": document}, options)
    check_limit("points", len(document))
    return grid_dataset(grid_of_records(document, np.arange(len(document)) + 1, "Item"), options)
