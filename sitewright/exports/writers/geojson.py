"""GeoJSON as RFC 7946 has it: points and lines in WGS84."""

import io
import json
from collections.abc import Iterable
from typing import Any

from sitewright.arrays import Json
from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import read_layer
from sitewright.exports.order import Order

# A flat plane is nowhere on the earth. Unlabelled, its metres would be read as degrees; GDAL honours this member.
_FLAT = {"type": "name", "properties": {"name": 'LOCAL_CS["Flat plane",UNIT["metre",1]]'}}


def write(plan: Chosen, order: Order) -> bytes:
    layer = read_layer(plan, order.layer or "sites")
    head: Json = {"type": "FeatureCollection", "name": layer.name, "title": layer.title, "metrics": layer.metrics}
    if layer.frame.flat:
        head["crs"] = _FLAT
    out = io.BytesIO()
    out.write(_compact(head)[:-1] + b',"features":[')
    for number, rows in enumerate(layer.batches(layer.places if layer.frame.flat else layer.on_earth())):
        features = [_feature(place, zip(layer.columns, values, strict=True)) for place, *values in rows]
        out.write((b"," if number else b"") + _compact(features)[1:-1])
    out.write(b"]}\n")
    return out.getvalue()


def _feature(place: list[list[float]], properties: Iterable[tuple[str, Any]]) -> Json:
    kind, coordinates = ("Point", place[0]) if len(place) == 1 else ("LineString", place)
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": dict(properties)}


def _compact(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()
