"""What the page needs of a scenario that is still being written: its data drawn, its values, and places in its CRS."""

from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from flask import Response, jsonify
from marshmallow import fields, validate

from sitewright.arrays import Floats, Json
from sitewright.engine.assumptions import assumptions
from sitewright.engine.scenario import load_scenario
from sitewright.errors import InputError
from sitewright.exports.drawing import vertices
from sitewright.exports.layers import to_wgs84
from sitewright.exports.projection import Projection
from sitewright.exports.relief import relief
from sitewright.exports.signal_map import png_bytes
from sitewright.files.dataset import Dataset
from sitewright.geo.frame import Frame
from sitewright.geo.plane import Plane
from sitewright.geo.region import outline
from sitewright.model.areas import read_area, read_shapes
from sitewright.model.point_sets import PointReader
from sitewright.model.sources import into_frame
from sitewright.model.terrain import read_terrain
from sitewright.schema import Number, Schema, Text, load
from sitewright_service.api.context import db, owner
from sitewright_service.api.inputs import Blueprint, json_body
from sitewright_service.store.sources import StoredSources
from sitewright_service.web.maps import packed

blueprint = Blueprint("drafts", __name__, url_prefix="/v1/drafts", description="For the web page alone, like maps.")

_MOST_POINTS, _MOST_PIXELS_ACROSS, _MOST_LAYERS = 50_000, 2_500, 12
# Of a floor plan image that has no scale yet.
_GUESSED_CELL_M = 0.05


class PlacesSchema(Schema):
    crs = Text(required=True)
    lonlat = fields.List(fields.List(Number(), validate=validate.Length(equal=2)), required=True)


@blueprint.post("/places")
@blueprint.body(PlacesSchema)
@blueprint.response(200, {"type": "object"})
def convert_places() -> Response:
    """Convert longitudes and latitudes into a CRS"""
    given = load(PlacesSchema, json_body())
    xy = into_frame(np.reshape(given["lonlat"], (-1, 2)), "EPSG:4326", Frame(given["crs"]))
    return jsonify(points=xy.tolist())


@blueprint.post("/preview")
@blueprint.body({"type": "object"})
@blueprint.response(200, {"type": "object"})
def preview_draft() -> Response:
    """Draw each field of a scenario that can be read, and give the values in force if the whole can"""
    document, sources = json_body(), StoredSources(db(), owner())
    specs = dict([(name, spec) for name, spec in document.items() if isinstance(spec, Mapping)][:_MOST_LAYERS])
    datasets, values = dict[str, Dataset](), dict[str, Any]()
    for name, spec in specs.items():
        with suppress(InputError):
            datasets |= {name: sources.dataset(spec)} if isinstance(spec.get("dataset"), str) else {}
    stated = [document.get("crs"), *(datasets[n].crs for n in sorted(datasets, key=lambda name: name != "demand"))]
    crs = next((crs for crs in stated if isinstance(crs, str)), None)
    frame, layers = Frame(crs), []
    with suppress(InputError):
        scenario = load_scenario(document, sources)
        frame, values = scenario.problem.scene.frame, assumptions(scenario)
    drawer = _Drawer(frame, sources)
    for name, spec in specs.items():
        with suppress(InputError):
            layers += [{"field": name} | layer] if (layer := drawer.layer(name, spec, datasets.get(name))) else []
    return jsonify(crs=frame.name, projection="flat" if frame.flat else "mercator", layers=layers, values=values)


class _Drawer:
    """All layers are cut at the meridian opposite the first."""

    def __init__(self, frame: Frame, sources: StoredSources) -> None:
        self.frame, self.sources = frame, sources
        self._projection: Projection | None = None

    def layer(self, name: str, spec: Mapping[str, Any], dataset: Dataset | None) -> Json | None:
        type_, frame, sources = dataset and dataset.type, self.frame, self.sources
        if dataset is not None and type_ == "image":
            return _floor_image(spec, dataset) if frame.flat else None
        if name == "terrain":
            return self._terrain(spec, dataset)
        if spec.keys() & {"bounds", "union"}:
            return self._lines(np.array([outline(read_area(spec, frame, sources, []))]))
        if type_ == "shapes" or "type" in spec:
            with suppress(InputError):
                return self._lines(
                    read_shapes(spec if dataset is None else {"dataset": spec["dataset"]}, frame, sources, [])[0]
                )
        if type_ == "points" or spec.keys() & {"points", "type"}:
            xy = PointReader(name, (), frame, sources, []).read({k: v for k, v in spec.items() if k != "sites"}).xy
            places = self._around(xy).project(xy[:: len(xy) // _MOST_POINTS + 1])
            return {"points": packed(places, "<f8"), "bounds": _bounds(places)}
        return None

    def _lines(self, shapes: np.ndarray) -> Json | None:
        parts = shapely.get_parts(shapely.get_parts(shapes))
        lines = np.append(parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts))
        if not len(lines):
            return None
        drawn = vertices(lines, self._around(shapely.get_coordinates(lines)))
        return {"lines": [line.round(3).tolist() for line in drawn], "bounds": _bounds(np.vstack(drawn))}

    def _terrain(self, spec: Mapping[str, Any], dataset: Dataset | None) -> Json | None:
        if dataset is None or dataset.bounds is None:
            return None
        terrain = read_terrain(spec, self.frame, self.sources, [])
        edge = shapely.get_coordinates(outline(shapely.box(*dataset.bounds)))
        edge = into_frame(edge, spec.get("crs") or dataset.crs, self.frame)
        bounds = np.array(_bounds(self._around(edge).project(edge)))
        found = relief(terrain.ground, self._around(edge), bounds)
        return {"png": b64encode(png_bytes(found.rgba)).decode(), "bounds": bounds.tolist()} if found else None

    def _around(self, xy: Floats) -> Projection:
        if not len(xy):
            raise InputError("There is nothing to draw.")
        meridian = None if self.frame.flat else float(to_wgs84(self.frame, xy[:1])[0, 0])
        self._projection = self._projection or Projection(Plane.around(self.frame, xy), meridian)
        return self._projection


def _floor_image(spec: Mapping[str, Any], image: Dataset) -> Json:
    grey, scale = image.arrays["grey"], spec.get("cell_m", image.meta["cell_m"])
    given = load(
        Schema.from_dict({"cell_m": Number(), "origin": fields.List(Number())})(),
        {"cell_m": scale or _GUESSED_CELL_M, "origin": spec.get("origin", [])},
    )
    step, corner = max(grey.shape) // _MOST_PIXELS_ACROSS + 1, np.array([*given["origin"], 0, 0][:2])
    bounds = [corner.tolist(), (corner + given["cell_m"] * np.array(grey.shape[::-1])).tolist()]
    picture = {"png": b64encode(png_bytes(grey[::step, ::step])).decode(), "bounds": bounds}
    return picture | {"cell_m": given["cell_m"], "scaled": scale is not None}


def _bounds(places: Floats) -> list[list[float]]:
    return [places.min(axis=0).tolist(), places.max(axis=0).tolist()]
