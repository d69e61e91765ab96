"""KML 2.2: a placemark a point, with its figures as extended data."""

import json
import re
from typing import Any
from xml.sax.saxutils import escape

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.exports import palette
from sitewright.exports.layers import Layer, to_wgs84

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_STYLES = {
    "new": (palette.SITE, 1.0),
    "existing": (palette.EXISTING, 0.8),
    "covered": (palette.COVERED, 0.4),
    "uncovered": (palette.UNCOVERED, 0.4),
}


def write_kml(layer: Layer) -> bytes:
    if layer.frame.flat:
        raise InputError(
            "KML holds only places on the earth, and this scenario is a flat plane in metres. "
            "Give the scenario a 'crs', or ask for geojson, csv or png.",
            "/format",
        )
    parts = [_head(layer).encode()]
    for rows in layer.batches(to_wgs84(layer.frame, layer.xy)):
        marks = (_placemark(x, y, dict(zip(layer.columns, values, strict=True))) for x, y, *values in rows)
        parts.append("".join(marks).encode())
    return b"".join([*parts, b"</Document></kml>\n"])


def _head(layer: Layer) -> str:
    styles = "".join(_style(name, *look, labelled=layer.name == "sites") for name, look in _STYLES.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        f"<name>{_text(layer.title)}</name>\n{styles}{_data(layer.metrics)}\n"
    )


def _style(name: str, colour: str, scale: float, labelled: bool) -> str:
    abgr = "ff" + bytes.fromhex(colour[1:])[::-1].hex()
    return (
        f'<Style id="{name}"><IconStyle><color>{abgr}</color><scale>{scale}</scale></IconStyle>'
        f"<LabelStyle><scale>{0.8 if labelled else 0}</scale></LabelStyle></Style>\n"
    )


def _placemark(lon: float, lat: float, row: Json) -> str:
    return (
        f"<Placemark><name>{_text(row['id'])}</name><styleUrl>#{_style_of(row)}</styleUrl>{_data(row)}"
        f"<Point><coordinates>{lon:.9f},{lat:.9f}</coordinates></Point></Placemark>\n"
    )


def _style_of(row: Json) -> str:
    if "existing" in row:
        return "existing" if row["existing"] else "new"
    return "covered" if row["served"] >= 0.5 else "uncovered"


def _data(values: Json) -> str:
    known = (f'<Data name="{k}"><value>{_text(v)}</value></Data>' for k, v in values.items() if v is not None)
    return f"<ExtendedData>{''.join(known)}</ExtendedData>"


def _text(value: Any) -> str:
    if type(value) is float:
        return repr(value)
    return escape(_NOT_IN_XML.sub("\ufffd", value if isinstance(value, str) else json.dumps(value)))
