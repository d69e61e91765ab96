"""KML 2.2: a placemark a row, with its figures as extended data."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any
from xml.sax.saxutils import escape

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.exports import palette
from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import Layer, read_layer
from sitewright.exports.order import Order

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_STYLES = {
    "new": (palette.SITE, 1.0),
    "existing": (palette.EXISTING, 0.8),
    "covered": (palette.COVERED, 0.4),
    "uncovered": (palette.UNCOVERED, 0.4),
    "link": (palette.BACKHAUL, 0.4),
}


def write(plan: Chosen, order: Order) -> bytes:
    layer = read_layer(plan, order.layer or "sites")
    return document(plan, placemarks(layer), labelled=layer.name in ("sites", "cells"))


def document(plan: Chosen, parts: Iterable[str], labelled: bool) -> bytes:
    if plan.scene.frame.flat:
        raise InputError(
            "KML holds only places on the earth, and this scenario is a flat plane in metres. "
            "Give the scenario a 'crs', or ask for geojson, csv or png.",
            "/format",
        )
    styles = "".join(_style(name, *look, labelled=labelled) for name, look in _STYLES.items())
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        f"<name>{_text(plan.title)}</name>\n{styles}{_data(plan.metrics)}\n"
    )
    return b"".join(part.encode() for part in chain([head], parts, ["</Document></kml>\n"]))


def placemarks(layer: Layer) -> Iterator[str]:
    for rows in layer.batches(layer.on_earth()):
        yield "".join(placemark(place, dict(zip(layer.columns, values, strict=True))) for place, *values in rows)


def placemark(place: list[list[float]], row: Json) -> str:
    """A point, a line of two points, or a polygon of more."""
    points = "<coordinates>" + " ".join(f"{lon:.9f},{lat:.9f}" for lon, lat in place) + "</coordinates>"
    if len(place) == 1:
        shape = f"<Point>{points}</Point>"
    elif len(place) == 2:
        shape = f"<LineString><tessellate>1</tessellate>{points}</LineString>"
    else:
        shape = f"<Polygon><outerBoundaryIs><LinearRing>{points}</LinearRing></outerBoundaryIs></Polygon>"
    name = row["id"] if "id" in row else " to ".join(list(row.values())[:2])
    return (
        f"<Placemark><name>{_text(name)}</name><styleUrl>#{_style_of(row)}</styleUrl>{_data(row)}{shape}</Placemark>\n"
    )


def _style(name: str, colour: str, scale: float, labelled: bool) -> str:
    bgr = bytes.fromhex(colour[1:])[::-1].hex()
    return (
        f'<Style id="{name}"><IconStyle><color>ff{bgr}</color><scale>{scale}</scale></IconStyle>'
        f"<LabelStyle><scale>{0.8 if labelled else 0}</scale></LabelStyle>"
        f"<LineStyle><color>ff{bgr}</color><width>2</width></LineStyle><PolyStyle><color>70{bgr}</color></PolyStyle>"
        "</Style>\n"
    )


def _style_of(row: Json) -> str:
    if "id" not in row:
        return "link"
    if "served" in row and "weight" in row:
        return "covered" if row["served"] >= 0.5 else "uncovered"
    return "existing" if row["existing"] else "new"


def _data(values: Json) -> str:
    known = (f'<Data name="{_text(k)}"><value>{_text(v)}</value></Data>' for k, v in values.items() if v is not None)
    return f"<ExtendedData>{''.join(known)}</ExtendedData>"


def _text(value: Any) -> str:
    if type(value) is float:
        return repr(value)
    return escape(_NOT_IN_XML.sub("\ufffd", value if isinstance(value, str) else json.dumps(value)), {'"': "&quot;"})
