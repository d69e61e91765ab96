"""Telling formats apart by their first bytes, and the parameters that each takes."""

import re
from typing import Literal

from sitewright.errors import InputError
from sitewright.files.antenna_lists import is_pattern_list
from sitewright.files.options import ROLES, Options
from sitewright.files.rasters.raster import raster_driver
from sitewright.files.text import unicode_form

FORMATS = (
    "CSV, xlsx, xls, ods, GeoJSON, KML, KMZ, GPX, GeoPackage, zipped shapefile, DXF, GeoTIFF, SRTM .hgt, ESRI ASCII, "
    "PNG, JPEG, PGM, MSI, .ant and .az"
)

Format = Literal[
    "text table",
    "workbook",
    "JSON file",
    "KML file",
    "GPX file",
    "GeoPackage",
    "shapefile",
    "DXF drawing",
    "raster",
    "image",
    "antenna pattern",
]

_COLUMNS = ("crs", *ROLES, "decimal")
_TAKES: dict[Format, tuple[str, ...]] = {
    "text table": (*_COLUMNS, "encoding", "delimiter", "header"),
    "workbook": (*_COLUMNS, "sheet", "header"),
    "JSON file": (*_COLUMNS, "encoding"),
    "KML file": (*_COLUMNS, "encoding", "layer"),
    "GPX file": (*_COLUMNS, "encoding", "layer"),
    "GeoPackage": (*_COLUMNS, "layer"),
    "shapefile": (*_COLUMNS, "encoding"),
    "DXF drawing": ("crs", "unit", "encoding"),
    "raster": ("crs",),
    "image": ("cell_m",),
    "antenna pattern": (),
}
_MAGIC: dict[bytes, Format] = {
    rb"\x89PNG|\xff\xd8\xff|P[1-6]\s+(#|\d+\s+\d)": "image",
    rb"SQLite format 3\0": "GeoPackage",
    rb"\xd0\xcf\x11\xe0": "workbook",
}
_REFUSED = {
    rb"AC10\d\d\0|AutoCAD Binary DXF": "DWG and binary DXF are not read. Save the drawing as an ASCII DXF.",
    rb"\0\0\x27\x0a": "This is one part of a shapefile. Zip it together with its .shx, .dbf and .prj files.",
    rb"PK\x03\x04|\x1f\x8b": "An archive within an archive is not read. Unpack the outer one.",
    rb"%PDF|PAR1": f"This format is not read. These are: {FORMATS}.",
}
_TEXT: dict[str, Format] = {
    r"(```\w*\s*|//.*\s*)?(\{|\[\s*[\[{\]])": "JSON file",
    r"(?=<)[\s\S]*?<gpx\b": "GPX file",
    r"<[\s\S]*?\b(kml|Placemark)\b": "KML file",
    r"(999[ \t]*\r?\n.*\n\s*)*0\s*\n\s*SECTION\s": "DXF drawing",
    r"(?im)[\s\S]*?^[ \t]*(horizontal|vertical)[ \t]+\d+\s*$": "antenna pattern",
}


def detect(data: bytes, filename: str | None, encoding: str | None) -> Format:
    """The name counts only for SRTM tiles and bare lists of an antenna's gains, which have no header."""
    for magic, form in _MAGIC.items():
        if re.match(magic, data[:200]):
            return form
    if raster_driver(data, filename):
        return "raster"
    for magic, message in _REFUSED.items():
        if re.match(magic, data):
            raise InputError(message)
    head = data[:8192].decode(unicode_form(data) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    form = next((form for pattern, form in _TEXT.items() if re.match(pattern, head)), "text table")
    if form == "text table" and is_pattern_list(data, filename):
        return "antenna pattern"
    if form == "text table" and not encoding and _not_a_table(head):
        raise InputError(f"The file is in none of the formats that are read: {FORMATS}.")
    return form


def check_options(form: Format, options: Options) -> None:
    taken = (*_TAKES[form], "name")
    for name in sorted(options.keys() - taken):
        raise InputError(f"{name!r} does not apply to this {form}, which takes: {', '.join(taken)}.")


def _not_a_table(head: str) -> bool:
    # NUL alone proves little: fixed-width exports pad their text with it.
    controls = len(re.findall(r"[\x01-\x08\x0e-\x19]", head))
    return controls > len(head) / 100 or head.count("\0") > len(head) * 0.9 or bool(re.match(r"<[?!a-z]", head))
