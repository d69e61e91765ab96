"""Routes that read a run's result, front, intervals and history."""

from typing import Any

from flask import Response, jsonify, request
from marshmallow import fields, validate

from sitewright.arrays import Json
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError
from sitewright.exports import FORMATS, LAYERS, MEDIA_TYPES, export
from sitewright.schema import Choice, Schema, load
from sitewright_service.api.context import db, owner
from sitewright_service.api.inputs import Blueprint
from sitewright_service.schemas.results import HistorySchema, IntervalsSchema, ParetoFrontSchema, ResultSchema
from sitewright_service.store import results, scenarios
from sitewright_service.store.errors import ConflictError, NotFoundError
from sitewright_service.store.records import RUNS
from sitewright_service.store.sources import StoredSources
from sitewright_service.store.tables import ACTIVE

blueprint = Blueprint("results", __name__, url_prefix="/v1/runs/<run_id>", description="What runs found.")

_CONTENT: Json = {"application/json": {"schema": ResultSchema}} | {name: {} for name in MEDIA_TYPES.values()}
_FILTERS = {
    "in": "query",
    "name": "filters",
    "description": "`min_<metric>` and `max_<metric>`, such as `min_coverage=0.8`.",
    "schema": {"type": "object", "additionalProperties": {"type": "number"}},
    "example": {"min_coverage": 0.8},
}


class PlanQuery(Schema):
    plan = fields.Integer(validate=validate.Range(0, 2**31 - 1), metadata={"description": "An `index` on the front."})


class ResultQuery(PlanQuery):
    format = Choice(["json", *FORMATS], load_default="json")
    layer = Choice(LAYERS, metadata={"description": "What a download shows; `sites` by default."})


@blueprint.get("/result")
@blueprint.doc(responses={200: {"description": "OK", "content": _CONTENT}})
@blueprint.query(ResultQuery)
def get_result(run_id: str, format: str, layer: str | None = None, plan: int | None = None) -> Response:
    """Get the result, or the best so far"""
    if format != "json":
        download = export(*solved(run_id), format, layer or "sites", plan)
        name = f"{layer or 'plan'}-{run_id}{'' if plan is None else f'-{plan}'}.{download.extension}"
        disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(download.content, mimetype=download.media_type, headers=disposition)
    if layer is not None:
        raise InputError(f"A layer needs a 'format': {', '.join(FORMATS)}.", "/layer")
    result = results.complete(db(), run_id, _outline(RUNS.get(db(), owner(), run_id)))
    return jsonify(result if plan is None else _with_plan(result, plan))


@blueprint.get("/front")
@blueprint.doc(parameters=[_FILTERS])
@blueprint.response(200, ParetoFrontSchema)
def get_front(run_id: str) -> Response:
    """Get the stored front, filtered by its metrics"""
    front = _finished_part(run_id, "front", "front")
    bounds = _bounds(run_id) if request.args else {}
    lows, highs = ({key[4:]: value for key, value in bounds.items() if key[:3] == end} for end in ("min", "max"))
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
    return jsonify(_outline(RUNS.get(db(), owner(), run_id))["history"])


def solved(run_id: str) -> tuple[Scenario, Json]:
    """The caller's run: its scenario, and its result so far."""
    run = RUNS.get(db(), owner(), run_id)
    result = results.complete(db(), run_id, _outline(run))
    return scenarios.load(StoredSources(db(), owner()), run["scenario_id"]), result


def _outline(run: Json) -> Json:
    result = results.outline(db(), run["id"])
    if result is None:
        why = "has no plan yet" if run["status"] in ACTIVE else "ended before it had a plan"
        raise ConflictError(f"The run {why}; its status is {run['status']}.")
    # A run that was cancelled while no worker held it has only its best so far.
    return result | {"final": True, "stop_reason": "cancelled"} if run["status"] == "cancelled" else result


def _finished_part(run_id: str, part: str, asked_by: str) -> Any:
    run = RUNS.get(db(), owner(), run_id)
    if run["summary"][asked_by] is None:
        raise NotFoundError(f'The run has no {part}. Submit it with "{asked_by}": true.')
    found = _outline(run)[part]
    if found is None:
        raise ConflictError(f"The run has not got as far as its {part}; its status is {run['status']}.")
    return found


def _bounds(run_id: str) -> dict[str, float]:
    names = [f"{end}_{name}" for name in results.metric_names(db(), run_id) for end in ("min", "max")]
    return load(Schema.from_dict({name: fields.Float() for name in names})(), request.args.to_dict())


def _with_plan(result: Json, index: int) -> Json:
    plans = result["front"]["plans"] if result["front"] else []
    if index >= len(plans):
        raise InputError(f"The run has no front plan with index {index}.", "/plan")
    chosen = dict(plans[index])
    own = {name: chosen.pop(name) for name in ("bound", "intervals")}
    return result | own | {"plan": chosen, "surrogate_metrics": None}
