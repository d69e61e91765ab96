"""GeoJSON as RFC 7946 has it: points in WGS84."""

import io
import json
from collections.abc import Iterable
from typing import Any

from sitewright.arrays import Json
from sitewright.exports.layers import Layer, to_wgs84

# A flat plane is nowhere on the earth. Unlabelled, its metres would be read as degrees; GDAL honours this member.
_FLAT = {"type": "name", "properties": {"name": 'LOCAL_CS["Flat plane",UNIT["metre",1]]'}}


def write_geojson(layer: Layer) -> bytes:
    head: Json = {"type": "FeatureCollection", "name": layer.name, "title": layer.title, "metrics": layer.metrics}
    if layer.frame.flat:
        head["crs"] = _FLAT
    xy = layer.xy if layer.frame.flat else to_wgs84(layer.frame, layer.xy)
    out = io.BytesIO()
    out.write(_compact(head)[:-1] + b',"features":[')
    for number, rows in enumerate(layer.batches(xy)):
        features = [_feature(x, y, zip(layer.columns, values, strict=True)) for x, y, *values in rows]
        out.write((b"," if number else b"") + _compact(features)[1:-1])
    out.write(b"]}\n")
    return out.getvalue()


def _feature(x: float, y: float, properties: Iterable[tuple[str, Any]]) -> Json:
    return {"type": "Feature", "geometry": {"type": "Point", "coordinates": [x, y]}, "properties": dict(properties)}


def _compact(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode()
