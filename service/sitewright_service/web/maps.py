"""What the page draws of a run: its map, and the signal under it."""

from base64 import b64encode

import numpy as np
from flask import Response, jsonify
from marshmallow import fields

from sitewright.arrays import Array, Floats, Ints, Json
from sitewright.exports.chosen import Chosen, choose_plan
from sitewright.exports.drawing import Drawing, draw
from sitewright.exports.order import MAPS, Order
from sitewright.exports.relief import relief
from sitewright.exports.signal_map import layers_of, png_bytes
from sitewright.schema import Choice
from sitewright_service.api import jobs
from sitewright_service.api.downloads import download, solved
from sitewright_service.api.inputs import Blueprint
from sitewright_service.api.results import PlanQuery
from sitewright_service.schemas.records import Reply

blueprint = Blueprint(
    "maps", __name__, url_prefix="/v1/runs/<run_id>", description="For the web page alone; any release may change it."
)

MOST_POINTS = 400_000


class MapQuery(PlanQuery):
    ground = fields.Boolean(load_default=True, metadata={"description": "Add what all plans of the run share."})


class MapSchema(Reply):
    projection = fields.String(required=True, metadata={"enum": ["mercator", "flat", "polar"]})
    origin = fields.List(fields.Float(), required=True, metadata={"description": "Positions count from here."})
    bounds = fields.List(fields.List(fields.Float()), required=True)
    sites = fields.List(fields.Dict(), required=True)
    links = fields.List(fields.List(fields.List(fields.Float())), required=True)
    signals = fields.List(fields.String(), required=True, metadata={"description": "The layers of its overlay."})
    served = fields.String(required=True, metadata={"description": "Base64; a byte for each point, 255 if covered."})
    ground = fields.Dict(required=True, allow_none=True)


@blueprint.get("/map")
@blueprint.query(MapQuery)
@blueprint.response(200, MapSchema)
def get_map(run_id: str, ground: bool, plan: int | None = None) -> Response:
    """Get a plan as the web page draws it"""
    chosen = choose_plan(*solved(run_id), plan)
    drawing, rows = draw(chosen), _drawn_rows(chosen.scene.demand.weight)
    # Near an origin, single precision holds a position to the millimetre.
    origin = drawing.demand.mean(axis=0)
    return jsonify(
        projection=drawing.projection.name,
        origin=origin.tolist(),
        bounds=(drawing.bounds - origin).tolist(),
        sites=_sites(chosen, drawing, origin),
        links=(drawing.links - origin).tolist(),
        signals=layers_of(chosen),
        served=packed(np.round(255 * chosen.evaluation.served[rows].astype(float)), "u1"),
        ground=_ground(chosen, drawing, origin, rows) if ground else None,
    )


class OverlayQuery(PlanQuery, jobs.PatientQuery):
    layer = Choice(MAPS, load_default="level")


@blueprint.get("/overlay")
@blueprint.doc(responses={202: jobs.NOT_YET})
@blueprint.query(OverlayQuery)
@blueprint.response(200, {"type": "object"})
def get_overlay(run_id: str, layer: str, wait: float, plan: int | None = None) -> Response:
    """Get a plan's signal as a picture to lay under its map"""
    return download(run_id, Order("overlay", layer, plan), wait)


def _drawn_rows(weight: Floats) -> Ints:
    """The points that count, or always the same random sample of them."""
    rows = np.flatnonzero(weight > 0)
    return rows if len(rows) <= MOST_POINTS else np.sort(np.random.default_rng(0).permutation(rows)[:MOST_POINTS])


def _sites(plan: Chosen, drawing: Drawing, origin: Floats) -> list[Json]:
    rows = zip(plan.sites, (drawing.sites - origin).tolist(), drawing.ranges.tolist(), strict=True)
    sites: list[Json] = [{"at": at, "range": reach, "headings": [], "figures": site} for site, at, reach in rows]
    for row, heading in zip(drawing.arrow_sites.tolist(), drawing.headings.tolist(), strict=True):
        sites[row]["headings"].append(heading)
    return sites


def _ground(plan: Chosen, drawing: Drawing, origin: Floats, rows: Ints) -> Json:
    def listed(xy: Floats) -> list[list[float]]:
        return (xy - origin).round(3).tolist()

    return {
        "count": int(np.count_nonzero(plan.scene.demand.weight)),
        "demand": packed(drawing.demand[rows] - origin, "<f4"),
        "weights": packed(plan.scene.demand.weight[rows], "<f4"),
        "candidates": listed(drawing.candidates),
        "outlines": {name: [listed(line) for line in lines] for name, lines in drawing.outlines.items()},
        "gateways": listed(drawing.gateways),
        "readings": _readings(plan, drawing, origin),
        "relief": _relief(drawing, origin),
    }


def _readings(plan: Chosen, drawing: Drawing, origin: Floats) -> list[list[float]]:
    """Rows of x, y, the measured level and the model's."""
    signal = plan.scenario.kind.signal
    if signal is None or (found := signal.readings(plan.problem)) is None:
        return []
    return np.column_stack([drawing.projection.project(found[0]) - origin, *found[1:]]).round(2).tolist()


def _relief(drawing: Drawing, origin: Floats) -> Json | None:
    bounds = drawing.bounds + np.outer([-0.15, 0.15], np.ptp(drawing.bounds, axis=0))
    found = relief(drawing.backdrop.surface, drawing.projection, bounds)
    if found is None:
        return None
    return {
        "png": b64encode(png_bytes(found.rgba)).decode(),
        "bounds": (bounds - origin).tolist(),
        "heights_m": found.heights_m,
    }


def packed(values: Array, dtype: str) -> str:
    return b64encode(values.astype(dtype).tobytes()).decode()
