"""One file for Google Earth: sites, sectors, backhaul and the signal map."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain
from xml.sax.saxutils import escape

import numpy as np

from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import read_layer, to_wgs84
from sitewright.exports.order import Order
from sitewright.exports.signal_map import Grid, heat, mapped_area, png_bytes, shown_layer, usual_cell_m
from sitewright.exports.site_tables import sector_rows
from sitewright.exports.writers.kml import document, placemark, placemarks

_DEGREE_M = 111_320.0
_WEDGE_DEG = np.linspace(-25, 25, 6)


def write(plan: Chosen, order: Order) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        images: dict[str, bytes] = {}
        archive.writestr("doc.kml", document(plan, _contents(plan, order, images), labelled=True))
        for name, content in images.items():
            archive.writestr(name, content)
    return out.getvalue()


def _contents(plan: Chosen, order: Order, images: dict[str, bytes]) -> Iterator[str]:
    yield from _folder("Sites", placemarks(read_layer(plan, "sites")))
    yield from _folder("Sectors", _wedges(plan))
    yield from _folder("Backhaul", placemarks(read_layer(plan, "backhaul")))
    if layer := shown_layer(plan, order):
        yield _overlay(plan, layer, order.cell_m, images)


def _folder(name: str, marks: Iterable[str]) -> Iterable[str]:
    listed = list(marks)
    return chain([f"<Folder><name>{name}</name>\n"], listed, ["</Folder>\n"]) if listed else ()


def _wedges(plan: Chosen) -> Iterator[str]:
    """They show the aim, not the reach."""
    frame, radius_m = plan.scene.frame, max(np.ptp(plan.scene.extent(), axis=0).max() / 40, 20.0)
    for site, row in zip(*sector_rows(plan), strict=True):
        if row.get("azimuth_deg") is not None:
            centre = plan.xy[[site] * len(_WEDGE_DEG)]
            arc = frame.travel(centre, row["azimuth_deg"] - _WEDGE_DEG, np.full(len(centre), radius_m))
            yield placemark(to_wgs84(frame, np.vstack([centre[:1], arc, centre[:1]])).tolist(), row)


def _overlay(plan: Chosen, layer: str, cell_m: float | None, images: dict[str, bytes]) -> str:
    """A ground overlay has equal steps in longitude and latitude."""
    frame = plan.scene.frame
    lonlat = to_wgs84(frame, mapped_area(plan))
    lonlat[:, 0] = (lonlat[:, 0] - lonlat[0, 0] + 180) % 360 - 180 + lonlat[0, 0]
    bounds = np.array([lonlat.min(axis=0), lonlat.max(axis=0)])
    degree_m = _DEGREE_M * np.array([max(np.cos(np.radians(bounds[:, 1].mean())), 0.01), 1])
    grid = Grid.over(bounds, (cell_m or usual_cell_m((np.ptp(bounds, axis=0) * degree_m).max())) / degree_m)
    shown = heat(plan, layer, grid, lambda places: frame.wrapped(frame.from_crs(places, "EPSG:4326")))
    images["signal.png"] = png_bytes(shown.rgba)
    (west, south), (east, north) = grid.bounds
    legend = "".join(f'<font color="{k["colour"]}">&#9632;</font> {escape(k["label"])}<br>' for k in shown.legend)
    return (
        f"<GroundOverlay><name>{shown.title}</name><description>{escape(legend)}</description><color>b0ffffff</color>"
        f"<Icon><href>signal.png</href></Icon><LatLonBox><north>{north}</north><south>{south}</south>"
        f"<east>{east}</east><west>{west}</west></LatLonBox></GroundOverlay>\n"
    )
