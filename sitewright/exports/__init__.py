"""A plan as a file: for GIS tools, for spreadsheets, or as a picture."""

from dataclasses import dataclass

from sitewright.arrays import Json
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError, unknown
from sitewright.exports.chosen import choose_plan
from sitewright.exports.csv import write_csv
from sitewright.exports.geojson import write_geojson
from sitewright.exports.kml import write_kml
from sitewright.exports.layers import LAYERS, read_layer

__all__ = ["FORMATS", "LAYERS", "MEDIA_TYPES", "Download", "export"]

MEDIA_TYPES = {
    "geojson": "application/geo+json",
    "csv": "text/csv",
    "kml": "application/vnd.google-earth.kml+xml",
    "png": "image/png",
}
FORMATS = tuple(MEDIA_TYPES)
_WRITERS = {"geojson": write_geojson, "csv": write_csv, "kml": write_kml}


@dataclass(frozen=True)
class Download:
    """`extension` has no dot. Text is UTF-8."""

    content: bytes
    media_type: str
    extension: str


def export(scenario: Scenario, result: Json, format: str, layer: str = "sites", plan: int | None = None) -> Download:
    """One layer of the result's plan, or of the plan with that `index` on its front."""
    for what, name, known in (("format", format, FORMATS), ("layer", layer, LAYERS)):
        if name not in known:
            raise InputError(unknown(what, name, known), f"/{what}")
    chosen = choose_plan(scenario, result, plan)
    if format == "png":
        from sitewright.exports.png import write_png

        content = write_png(chosen, only_uncovered=layer == "uncovered")
    else:
        content = _WRITERS[format](read_layer(chosen, layer))
    return Download(content, MEDIA_TYPES[format], format)
