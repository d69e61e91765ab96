"""Routes that read a run's result, front, intervals and history."""

from typing import Any

from flask import Response, jsonify, request
from marshmallow import fields, validate

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.exports.chosen import choose_plan
from sitewright.exports.order import FORMATS, LAYERS, OFFERED, Order
from sitewright.exports.profile import path_profile
from sitewright.schema import LARGEST, Choice, Schema
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner
from sitewright_service.api.downloads import download, solved
from sitewright_service.api.inputs import METRIC_FILTERS, Blueprint, label, metric_bounds
from sitewright_service.schemas.results import (
    HistorySchema,
    IntervalsSchema,
    ParetoFrontSchema,
    ProfileSchema,
    ResultSchema,
)
from sitewright_service.store import results
from sitewright_service.store.errors import ConflictError, NotFoundError

blueprint = Blueprint("results", __name__, url_prefix="/v1/runs/<run_id>", description="What runs found.")

_CONTENT: Json = {"application/json": {"schema": ResultSchema}} | {FORMATS[name].media_type: {} for name in OFFERED}


class PlanQuery(Schema):
    plan = fields.Integer(validate=validate.Range(0, 2**31 - 1), metadata={"description": "An `index` on the front."})


class ResultQuery(PlanQuery, jobs.PatientQuery):
    format = Choice(["json", *OFFERED], load_default="json")
    layer = Choice(LAYERS, metadata={"description": "What a download shows; `sites` or `level` by default."})
    cell_m = fields.Float(metadata={"description": "The step of a geotiff or kmz map."})


class ProfileQuery(PlanQuery):
    site = label(metadata={"description": "An id; by default the best server's."})
    x = fields.Float(required=True, validate=validate.Range(-LARGEST, LARGEST))
    y = fields.Float(required=True, validate=validate.Range(-LARGEST, LARGEST))


@blueprint.get("/result")
@blueprint.doc(responses={200: {"description": "OK", "content": _CONTENT}, 202: jobs.NOT_YET})
@blueprint.query(ResultQuery)
def get_result(run_id: str, format: str, wait: float, plan: int | None = None, **choices: Any) -> Response:
    """Get the result, or the best so far"""
    if format != "json":
        return download(run_id, Order(format, plan=plan, **choices), wait)
    for name in choices:
        raise InputError(f"A {name} needs a 'format': {', '.join(OFFERED)}.", f"/{name}")
    result = results.of_run(db(), results.OUTLINED_RUNS.get(db(), owner(), run_id))
    return jsonify(result if plan is None else _with_plan(result, plan))


@blueprint.get("/profile")
@blueprint.query(ProfileQuery)
@blueprint.response(200, ProfileSchema)
def get_profile(run_id: str, x: float, y: float, site: str | None = None, plan: int | None = None) -> Response:
    """Get the ground, the sight line and the losses along the path from a site to a place"""
    return jsonify(path_profile(choose_plan(*solved(run_id), plan), site, x, y))


@blueprint.get("/front")
@blueprint.parameters(METRIC_FILTERS)
@blueprint.response(200, ParetoFrontSchema)
def get_front(run_id: str) -> Response:
    """Get the stored front, filtered by its metrics"""
    front = _finished_part(run_id, "front", "front")
    lows, highs = metric_bounds(results.metric_names(db(), run_id)) if request.args else ({}, {})
    return jsonify(front | {"plans": results.plans(db(), run_id, lows, highs)})


@blueprint.get("/intervals")
@blueprint.query(PlanQuery)
@blueprint.response(200, IntervalsSchema)
def get_intervals(run_id: str, plan: int | None = None) -> Response:
    """Get the stored bootstrap intervals"""
    _finished_part(run_id, "intervals", "bootstrap")
    intervals = results.plan_intervals(db(), run_id, plan)
    if intervals is None:
        raise InputError(f"The run has no front plan with index {plan}.", "/plan")
    return jsonify(intervals)


@blueprint.get("/history")
@blueprint.response(200, HistorySchema)
def get_history(run_id: str) -> Response:
    """Get the best value over time"""
    return jsonify(results.outline_of(results.OUTLINED_RUNS.get(db(), owner(), run_id))["history"])


def _finished_part(run_id: str, part: str, asked_by: str) -> Any:
    run = results.OUTLINED_RUNS.get(db(), owner(), run_id)
    if run["summary"][asked_by] is None:
        raise NotFoundError(f'The run has no {part}. Submit it with "{asked_by}": true.')
    found = results.outline_of(run)[part]
    if found is None:
        raise ConflictError(f"The run has not got as far as its {part}; its status is {run['status']}.")
    return found


def _with_plan(result: Json, index: int) -> Json:
    plans = result["front"]["plans"] if result["front"] else []
    if index >= len(plans):
        raise InputError(f"The run has no front plan with index {index}.", "/plan")
    chosen = dict(plans[index])
    own = {name: chosen.pop(name) for name in ("bound", "intervals")}
    return result | own | {"plan": chosen, "surrogate_metrics": None}
