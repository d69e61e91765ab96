"""What can be exported, and one request for it. It imports little, so that commands can check their flags at once."""

import math
from dataclasses import dataclass

from sitewright.errors import InputError, unknown

TABLES = ("sites", "demand", "uncovered", "cells", "backhaul", "links")
MAPS = ("level", "sinr", "server", "chance")
LAYERS = (*TABLES, *MAPS)


@dataclass(frozen=True)
class Format:
    media_type: str
    extension: str
    layers: tuple[str, ...]


FORMATS = {
    "geojson": Format("application/geo+json", "geojson", TABLES),
    "csv": Format("text/csv", "csv", TABLES),
    "kml": Format("application/vnd.google-earth.kml+xml", "kml", TABLES),
    "png": Format("image/png", "png", ("sites", "demand", "uncovered", "cells", "backhaul", *MAPS)),
    "geotiff": Format("image/tiff", "tif", MAPS),
    "kmz": Format("application/vnd.google-earth.kmz", "kmz", MAPS),
    "gpkg": Format("application/geopackage+sqlite3", "gpkg", TABLES),
    "html": Format("text/html", "html", MAPS),
    "overlay": Format("application/json", "json", MAPS),
}
# The overlay is the web page's own.
OFFERED = tuple(name for name in FORMATS if name != "overlay")


@dataclass(frozen=True)
class Order:
    """With no `layer`, each format shows its usual one. `plan` is an index on the front."""

    format: str
    layer: str | None = None
    plan: int | None = None
    cell_m: float | None = None

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise InputError(unknown("format", self.format, OFFERED), "/format")
        if self.layer not in (None, *LAYERS):
            raise InputError(unknown("layer", self.layer, LAYERS), "/layer")
        if self.layer not in (None, *(layers := FORMATS[self.format].layers)):
            raise InputError(f"The layers of {self.format} are: {', '.join(layers)}.", "/layer")
        if self.cell_m is not None and self.format not in ("geotiff", "kmz"):
            raise InputError("Only geotiff and kmz have cells.", "/cell_m")
        if self.cell_m is not None and not 0 < self.cell_m < math.inf:
            raise InputError("Must be a number above 0.", "/cell_m")

    @property
    def mapped(self) -> bool:
        """Whether it shows the signal, if the plan has one."""
        return self.layer in MAPS or FORMATS[self.format].layers == MAPS
