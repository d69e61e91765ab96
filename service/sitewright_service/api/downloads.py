"""A plan as a file. A small one is made in the reply, and a large one by a worker."""

from flask import Response, jsonify

from sitewright.arrays import Json
from sitewright.engine.scenario import Scenario
from sitewright.errors import InputError
from sitewright.exports.download import fulfil, is_large
from sitewright.exports.order import FORMATS, Order
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner, service
from sitewright_service.store import downloads, results, scenarios
from sitewright_service.store.errors import ConflictError
from sitewright_service.store.records import DOWNLOADS
from sitewright_service.store.sources import StoredSources
from sitewright_service.store.tables import ACTIVE

# A report shows a user's text, and is never to run as part of this site.
_INERT = {"Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox"}


def solved(run_id: str) -> tuple[Scenario, Json]:
    """The run's scenario, and its result so far."""
    return _solved(results.OUTLINED_RUNS.get(db(), owner(), run_id))


def download(run_id: str, order: Order, wait: float) -> Response:
    run = results.OUTLINED_RUNS.get(db(), owner(), run_id)
    scenario, result = _solved(run)
    if not is_large(scenario, result, order):
        return _file(run_id, order, fulfil(scenario, result, order).content)
    job = DOWNLOADS.get(db(), owner(), downloads.find_or_queue(db(), run, order))
    if job["status"] == "queued":
        service().publisher.notify()
    job = jobs.await_end(DOWNLOADS, job["id"], wait)
    if job["status"] in ACTIVE:
        return jobs.not_yet(jsonify(status=job["status"], detail="A worker is making the file. Ask again."))
    if job["error"] is None:
        return _file(run_id, order, downloads.read(db(), job["id"]))
    DOWNLOADS.delete(db(), owner(), job["id"])
    raise InputError._of(job["error"]["errors"]) if job["error"]["errors"] else ConflictError(job["error"]["detail"])


def _solved(run: Json) -> tuple[Scenario, Json]:
    result = results.of_run(db(), run)
    return scenarios.load(StoredSources(db(), owner()), run["scenario_id"]), result


def _file(run_id: str, order: Order, content: bytes) -> Response:
    form = FORMATS[order.format]
    name = f"{order.layer or 'plan'}-{run_id}{'' if order.plan is None else f'-{order.plan}'}.{form.extension}"
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, mimetype=form.media_type, headers=disposition | _INERT)
