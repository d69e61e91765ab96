"""Routes that store, list and delete studies, and read their fronts."""

from typing import Any

from flask import Response, jsonify, request

from sitewright.arrays import Json
from sitewright.schema import load
from sitewright.studies.findings import findings
from sitewright.studies.study import STD, StudySchema
from sitewright.studies.trials import STATUSES
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner, service
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY, LOCATION, create_once
from sitewright_service.api.inputs import METRIC_FILTERS, Blueprint, NamedQuery, json_body, metric_bounds
from sitewright_service.schemas.records import page_of
from sitewright_service.schemas.studies import StoredStudySchema, StudyFrontSchema, StudyIntervalsSchema
from sitewright_service.store import studies, trials
from sitewright_service.store.records import STUDIES

blueprint = Blueprint("studies", __name__, url_prefix="/v1/studies", description="Your own simulator, optimised.")

_WAIT = {"in": "query", "name": "wait", "schema": {"type": "number", "minimum": 0}}


@blueprint.post("")
@blueprint.body(StudySchema)
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.response(201, StoredStudySchema, headers=LOCATION)
def create_study() -> tuple[Json, Json]:
    """Validate and store a study"""
    document = json_body()
    row, headers = create_once(
        STUDIES, lambda once: STUDIES.get(db(), owner(), studies.add(db(), owner(), document, once)), document
    )
    return _counted([row | {"summary": document | row["summary"]}])[0], headers


@blueprint.get("")
@blueprint.query(NamedQuery)
@blueprint.response(200, page_of(StoredStudySchema))
def list_studies(**query: Any) -> Json:
    """List studies, newest first"""
    page = STUDIES.page(db(), owner(), **query)
    return page | {"items": _counted(page["items"])}


@blueprint.get("/<study_id>")
@blueprint.response(200, StoredStudySchema)
def get_study(study_id: str) -> Json:
    """Get a study, with every field that it was posted with"""
    row = STUDIES.get(db(), owner(), study_id)
    return _counted([row | {"summary": studies.document(db(), owner(), study_id) | row["summary"]}])[0]


@blueprint.delete("/<study_id>")
@blueprint.response(204)
def delete_study(study_id: str) -> None:
    """Delete a study, with its trials"""
    STUDIES.delete(db(), owner(), study_id)


@blueprint.get("/<study_id>/front")
@blueprint.parameters(METRIC_FILTERS, _WAIT)
@blueprint.doc(responses={202: jobs.NOT_YET})
@blueprint.response(200, StudyFrontSchema)
def get_study_front(study_id: str) -> Response:
    """Get the feasible trials that none beats, filtered by their metrics"""
    study = studies.load(db(), owner(), study_id)
    wait = load(jobs.PatientQuery, {"wait": request.args["wait"]} if "wait" in request.args else {})["wait"]
    if (found := _findings(study_id, wait)) is None:
        return _not_yet()
    plans, spreads = found["front"]["plans"], [name + STD for name in study.required] * bool(len(study.uncertain))
    lows, highs = metric_bounds({*study.required, *spreads, *(n for plan in plans for n in plan["metrics"])}, "wait")

    def passes(metrics: Json) -> bool:
        above = all(name in metrics and metrics[name] >= low for name, low in lows.items())
        return above and all(name in metrics and metrics[name] <= high for name, high in highs.items())

    return jsonify(found["front"] | {"plans": [plan for plan in plans if passes(plan["metrics"])]})


@blueprint.get("/<study_id>/intervals")
@blueprint.doc(responses={202: jobs.NOT_YET})
@blueprint.query(jobs.PatientQuery)
@blueprint.response(200, StudyIntervalsSchema)
def get_study_intervals(study_id: str, wait: float) -> Response:
    """Get bootstrap intervals for the plans on the front"""
    found = _findings(study_id, wait)
    return _not_yet() if found is None else jsonify(found["intervals"])


def _findings(study_id: str, wait: float) -> Json | None:
    """Of all that had been told when they were asked for. Those that need a model are a worker's, and are stored."""
    study, revision = studies.load(db(), owner(), study_id), studies.revision(db(), study_id)
    if not study.estimated:
        return findings(study, trials.known(db(), study_id))

    def current() -> Json | None:
        if (found := studies.findings(db(), study_id)) and found["revision"] >= revision:
            return found
        studies.raise_failure(db(), study_id, "estimate")
        with studies.locked(db(), study_id) as connection:
            queued = studies.queue(connection, owner(), study_id, "estimate")
        if queued:
            service().publisher.notify()
        return None

    return jobs.hold(study_id, wait, current, bool)


def _not_yet() -> Response:
    return jobs.not_yet(jsonify(status="running", detail="A worker is fitting the model. Ask again."))


def _counted(rows: list[Json]) -> list[Json]:
    counts = trials.counts(db(), [row["id"] for row in rows])
    return [row | {"trials": {status: counts.get((row["id"], status), 0) for status in STATUSES}} for row in rows]
