"""Routes that submit, list, await, cancel and delete runs."""

from contextlib import suppress
from typing import Any

from flask import Response, jsonify
from marshmallow import fields, validate

from sitewright.arrays import Json
from sitewright.engine.request import RequestSchema, load_request
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError, unknown, within
from sitewright.kinds import NAMES
from sitewright.schema import Choice, Schema, faults, load
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY, LOCATION
from sitewright_service.api.inputs import Blueprint, NamedQuery, any_of, json_body, label
from sitewright_service.api.scenarios import SCENARIO
from sitewright_service.schemas.jobs import RunSchema, SubmittedRunSchema, job_json
from sitewright_service.schemas.records import page_of
from sitewright_service.store import results, scenarios, submissions
from sitewright_service.store.errors import ConflictError
from sitewright_service.store.jobs import Write
from sitewright_service.store.records import RUNS
from sitewright_service.store.sources import StoredSources, referring
from sitewright_service.store.storage import check_room
from sitewright_service.store.tables import ACTIVE

blueprint = Blueprint("runs", __name__, url_prefix="/v1/runs", description="Scenarios being solved.")

_SHOWN = ("solver", "options", "seed", "time_limit_s", "iterations", "threads", "front", "bootstrap")


class LabelsSchema(Schema):
    name = label(allow_none=True, metadata={"description": "The scenario's, unless it is given."})
    tags = fields.List(label(), validate=validate.Length(max=20))


class NewRunSchema(jobs.HookSchema, LabelsSchema, RequestSchema):
    scenario = fields.Raw(required=True, metadata={"anyOf": [{"type": "string"}, SCENARIO]})


class RunsQuery(jobs.JobsQuery, NamedQuery):
    scenario_id = any_of(label(), data_key="scenario")
    kind = any_of(Choice(NAMES))
    tag = any_of(label())


_FIELDS = set(NewRunSchema().fields)


@blueprint.post("")
@blueprint.body(NewRunSchema)
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.query(jobs.WaitQuery)
@blueprint.response(202, SubmittedRunSchema, headers=LOCATION)
def submit_run(wait: float) -> tuple[Response, Json]:
    """Submit a run, which is committed before the reply

    With `wait`, a run that ends in time comes back with its `result`.
    """
    run, headers = jobs.submit(RUNS, _prepare)
    run = jobs.await_end(results.OUTLINED_RUNS, run["id"], wait, run["status"] in ACTIVE) if wait else run
    reply = job_json(run)
    if wait and run["status"] not in ACTIVE:
        with suppress(ConflictError):
            reply["result"] = results.of_run(db(), run)
    response = jsonify(reply)
    response.status_code = 202
    return response, headers


@blueprint.get("")
@blueprint.query(RunsQuery)
@blueprint.response(200, page_of(RunSchema))
def list_runs(**query: Any) -> Json:
    """List runs, newest first"""
    return RUNS.page(db(), owner(), **query)


@blueprint.get("/<run_id>")
@blueprint.query(jobs.WaitQuery)
@blueprint.response(200, RunSchema)
def get_run(run_id: str, wait: float) -> Json:
    """Get a run, or wait for its end"""
    return jobs.await_end(RUNS, run_id, wait)


@blueprint.patch("/<run_id>")
@blueprint.body(LabelsSchema)
@blueprint.response(200, RunSchema)
def label_run(run_id: str) -> Json:
    """Change a run's name or tags"""
    RUNS.get(db(), owner(), run_id)
    submissions.relabel(db(), run_id, load(LabelsSchema, json_body()))
    return RUNS.get(db(), owner(), run_id)


@blueprint.post("/<run_id>/cancel")
@blueprint.response(200, RunSchema)
def cancel_run(run_id: str) -> Json:
    """Stop a run, keeping its best plan so far"""
    return jobs.cancel(RUNS, run_id)


@blueprint.delete("/<run_id>")
@blueprint.response(204)
def delete_run(run_id: str) -> None:
    """Delete a run that has ended, with its result"""
    RUNS.delete(db(), owner(), run_id)


def _prepare(body: Json) -> tuple[Json, Write | None]:
    if strays := [name for name in body if name not in _FIELDS]:
        raise InputError._of(list(faults({name: unknown("field", name, _FIELDS) for name in strays[:10]})))
    labels = load(LabelsSchema, {name: body.pop(name) for name in ("name", "tags") if name in body})
    with within("/scenario"):
        scenario_id, scenario, first = _scenario(body.pop("scenario", None))
    request = load_request(body, scenario)
    summary = {name: getattr(request, name) for name in _SHOWN}
    posed = {"scenario_id": scenario_id, "kind": scenario.kind.name, "summary": summary, "request": body}
    return posed | labels | {"name": labels.get("name") or scenario.document.get("name")}, first


def _scenario(given: Any) -> tuple[str, Scenario, Write | None]:
    if isinstance(given, dict):
        draft = scenarios.draft(db(), owner(), given, inline=True)
        return draft.id, draft.scenario, draft.write
    if not isinstance(given, str):
        raise InputError("Give the id of a stored scenario, or a scenario object.")
    with referring(""):
        check_room(db(), owner(), 0)
        return given, scenarios.load(StoredSources(db(), owner()), given), None
