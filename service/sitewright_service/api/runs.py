"""Routes that submit, list, await, cancel and delete runs."""

from typing import Any

from marshmallow import fields

from sitewright.arrays import Json
from sitewright.engine.request import RequestSchema, load_request
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError, unknown, within
from sitewright.kinds import NAMES
from sitewright.schema import Choice, Text, faults
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY
from sitewright_service.api.inputs import Blueprint
from sitewright_service.api.scenarios import SCENARIO
from sitewright_service.schemas.jobs import RunSchema
from sitewright_service.schemas.records import page_of
from sitewright_service.store import scenarios
from sitewright_service.store.jobs import Write
from sitewright_service.store.records import RUNS
from sitewright_service.store.sources import StoredSources, referring

blueprint = Blueprint("runs", __name__, url_prefix="/v1/runs", description="Scenarios being solved.")

_SHOWN = ("solver", "options", "seed", "time_limit_s", "iterations", "front", "bootstrap")


class NewRunSchema(jobs.HookSchema, RequestSchema):
    scenario = fields.Raw(required=True, metadata={"anyOf": [{"type": "string"}, SCENARIO]})


class RunsQuery(jobs.JobsQuery):
    scenario_id = Text(data_key="scenario")
    kind = Choice(NAMES)


_FIELDS = set(NewRunSchema().fields)


@blueprint.post("")
@blueprint.body(NewRunSchema, parameters=[IDEMPOTENCY_KEY])
@blueprint.response(202, RunSchema)
def submit_run() -> tuple[Json, Json]:
    """Submit a run, which is committed before the reply"""
    return jobs.submit(RUNS, _prepare)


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
        raise InputError._of(list(faults({name: unknown("field", name, _FIELDS) for name in strays})))
    with within("/scenario"):
        scenario_id, scenario, first = _scenario(body.pop("scenario", None))
    request = load_request(body, scenario)
    summary = {"name": scenario.document.get("name")} | {name: getattr(request, name) for name in _SHOWN}
    return {"scenario_id": scenario_id, "kind": scenario.kind.name, "summary": summary, "request": body}, first


def _scenario(given: Any) -> tuple[str, Scenario, Write | None]:
    if isinstance(given, dict):
        draft = scenarios.draft(db(), owner(), given, inline=True)
        return draft.id, draft.scenario, draft.write
    if not isinstance(given, str):
        raise InputError("Give the id of a stored scenario, or a scenario object.")
    with referring(""):
        return given, scenarios.load(StoredSources(db(), owner()), given), None
