"""Routes that ask for a study's trials, tell their outcomes, and add and list them."""

from flask import Response, jsonify, request
from marshmallow import fields, validate

from sitewright.arrays import Json
from sitewright.errors import InputError, within
from sitewright.exports.spreadsheet import csv_bytes
from sitewright.limits import check_limit
from sitewright.model.sources import expect
from sitewright.schema import Choice, Number, Schema, Text, Whole, load
from sitewright.studies.trials import (
    STATUSES,
    EarlierSchema,
    TellSchema,
    Trial,
    read_earlier,
    read_outcome,
    read_table,
    table_rows,
)
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner, service
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY, fingerprint_of, idempotency_key
from sitewright_service.api.inputs import Blueprint, any_of, json_body, label
from sitewright_service.schemas.studies import TrialSchema, TrialsSchema
from sitewright_service.store import studies, trials
from sitewright_service.store.records import STUDIES, new_id
from sitewright_service.store.sources import StoredSources
from sitewright_service.store.storage import check_room

blueprint = Blueprint("trials", __name__, url_prefix="/v1/studies/<study_id>", description="Ask and tell.")

_LONGEST_LEASE_S = 90 * 86_400
_TRIALS = TrialsSchema()


class AskSchema(Schema):
    count = Whole(load_default=1, validate=validate.Range(min=1))
    worker = label(allow_none=True, load_default=None, metadata={"description": "It gets its pending trials back."})
    lease_s = Number(load_default=3_600, validate=validate.Range(0, _LONGEST_LEASE_S, min_inclusive=False))


class NewTrialsSchema(Schema):
    trials = fields.List(fields.Nested(EarlierSchema))
    dataset = Text()


class TrialsQuery(Schema):
    format = Choice(["json", "csv"], load_default="json")
    status = any_of(Choice(STATUSES), load_default=None)
    limit = fields.Integer(load_default=None, validate=validate.Range(1, 10**6), metadata={"description": "All."})
    cursor = fields.Integer(load_default=-1, validate=validate.Range(-1, 2**31 - 1))


@blueprint.post("/ask")
@blueprint.body(AskSchema)
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.query(jobs.PatientQuery)
@blueprint.response(200, TrialsSchema)
@blueprint.alt_response(202, schema=TrialsSchema, description="Not all are ready. Ask again.", success=True)
def ask(study_id: str, wait: float) -> Response:
    """Ask for settings to try"""
    STUDIES.get(db(), owner(), study_id)
    given = load(AskSchema, json_body() if request.content_length else {})
    check_limit("pending_trials", given["count"], "/count")
    holder = f"worker {given['worker']}" if given["worker"] else f"request {idempotency_key() or new_id()}"
    wanted = trials.Ask(owner(), study_id, holder, **given)
    studies.raise_failure(db(), study_id, "proposal")
    trials.ask(db(), wanted)
    service().publisher.notify()
    items = jobs.hold(study_id, wait, lambda: trials.held(db(), wanted), lambda held: len(held) >= wanted.count)
    if len(items) < wanted.count and not wanted.worker:
        items = trials.let_go(db(), wanted)
    reply = jsonify(_TRIALS.dump({"items": items}))
    return reply if len(items) >= wanted.count else jobs.not_yet(reply)


@blueprint.post("/trials/<trial_id>/tell")
@blueprint.body(TellSchema)
@blueprint.response(200, TrialSchema)
def tell(study_id: str, trial_id: str) -> Json:
    """Tell a trial's metrics, or that it failed or is infeasible"""
    study = studies.load(db(), owner(), study_id)
    trials.get(db(), study_id, trial_id)
    return trials.tell(db(), study_id, trial_id, read_outcome(study, json_body()))


@blueprint.post("/trials")
@blueprint.body(NewTrialsSchema)
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.response(201, TrialsSchema)
def add_trials(study_id: str) -> Json:
    """Add trials that were run earlier, all or none"""
    study, body, warnings = studies.load(db(), owner(), study_id), json_body(), list[str]()
    if len(body) != 1 or not isinstance(body.get("trials"), list):
        given = load(NewTrialsSchema, body)
        if len(given) != 1:
            raise InputError("Give either 'trials' or 'dataset'.")
        dataset = StoredSources(db(), owner()).dataset(given)
        with within("/dataset"):
            rows, warnings = read_table(study, expect(dataset, "table", "points"))
    else:
        with within("/trials"):
            rows = read_earlier(study, body["trials"])
    check_room(db(), owner(), 0)
    added = trials.add_earlier(db(), study_id, rows, idempotency_key(), fingerprint_of(body))
    return {"items": added, "warnings": warnings}


@blueprint.get("/trials")
@blueprint.doc(responses={200: {"content": {"text/csv": {}}}})
@blueprint.query(TrialsQuery)
@blueprint.response(200, TrialsSchema)
def list_trials(
    study_id: str, format: str, status: list[str] | None, cursor: int, limit: int | None
) -> Json | Response:
    """List a study's trials, oldest first"""
    study = studies.load(db(), owner(), study_id)
    page = trials.page(db(), study_id, status, cursor, limit)
    if format == "json":
        return page
    listed = [Trial(row["number"], row["status"], row["parameters"], row["metrics"]) for row in page["items"]]
    header, *rows = table_rows(study, listed)
    disposition = {"Content-Disposition": f'attachment; filename="trials-{study_id}.csv"'}
    return Response(csv_bytes(header, [rows]), mimetype="text/csv", headers=disposition)


@blueprint.get("/trials/<trial_id>")
@blueprint.response(200, TrialSchema)
def get_trial(study_id: str, trial_id: str) -> Json:
    """Get a trial"""
    STUDIES.get(db(), owner(), study_id)
    return trials.get(db(), study_id, trial_id)
