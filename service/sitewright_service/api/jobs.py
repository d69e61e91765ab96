"""What all jobs share: how they are submitted, awaited and cancelled."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from flask import Response
from marshmallow import fields, validate
from sqlalchemy.exc import IntegrityError

from sitewright.arrays import Json
from sitewright.errors import within
from sitewright.schema import NOT_NEGATIVE, Choice, Schema, Text, load
from sitewright_service.api.context import db, owner, service
from sitewright_service.api.idempotency import create_once
from sitewright_service.api.inputs import PageQuery, any_of, json_body
from sitewright_service.destinations import check_url
from sitewright_service.store import jobs, submissions
from sitewright_service.store.records import SCENARIOS, Collection
from sitewright_service.store.sources import referring
from sitewright_service.store.tables import ACTIVE, STATUSES

_LONGEST_WAIT_S = 30
_RECHECK_S = 2.0

# Checks a body, and gives the job's columns and what must be written before them.
Prepare = Callable[[Json], tuple[Json, jobs.Write | None]]

T = TypeVar("T")

NOT_YET = {
    "description": "A worker is still at it. Ask again.",
    "headers": {"Retry-After": {"schema": {"type": "integer"}}},
    "content": {"application/json": {"schema": {"type": "object"}}},
}

log = logging.getLogger(__name__)


class HookSchema(Schema):
    webhook_url = Text(
        allow_none=True, validate=validate.Length(max=2_000), metadata={"description": "Told of the end."}
    )


class JobsQuery(PageQuery):
    status = any_of(Choice(STATUSES))


class WaitQuery(Schema):
    wait = fields.Float(
        load_default=0,
        validate=NOT_NEGATIVE,
        metadata={"description": f"Seconds to hold the reply until the job ends; {_LONGEST_WAIT_S} at most are used."},
    )


class PatientQuery(WaitQuery):
    wait = fields.Float(
        load_default=_LONGEST_WAIT_S,
        validate=NOT_NEGATIVE,
        metadata={"description": "Seconds to hold the reply for a worker, before it is 202."},
    )


def submit(collection: Collection, prepare: Prepare) -> tuple[Json, Json]:
    body = json_body()
    return create_once(collection, partial(_add, collection, prepare, body), body)


def await_end(collection: Collection, job_id: str, wait: float, just_read: bool = False) -> Json:
    read = partial(collection.get, db(), owner(), job_id)
    return hold(job_id, wait, read, lambda job: job["status"] not in ACTIVE, just_read)


def hold(awaited: str, wait: float, read: Callable[[], T], ready: Callable[[T], bool], just_read: bool = False) -> T:
    """Reads until what it finds is ready, or the time is up. A job or a study is `awaited`.

    A held reply costs a thread but no connection to the database. Past the limit, replies are not held.
    What was `just_read` and not ready is read again only after a first wait.
    """
    endings = service().endings
    deadline = time.monotonic() + (min(wait, _LONGEST_WAIT_S) if len(endings) < db().settings.long_polls else 0)
    with endings.watching(awaited) as ended:
        if just_read and not endings.lately(awaited):
            ended.wait(min(deadline - time.monotonic(), _RECHECK_S))
        while True:
            ended.clear()
            found, left = read(), deadline - time.monotonic()
            if ready(found) or left <= 0:
                return found
            ended.wait(min(left, _RECHECK_S))


def not_yet(reply: Response) -> Response:
    reply.status_code, reply.headers["Retry-After"] = 202, "1"
    return reply


def cancel(collection: Collection, job_id: str) -> Json:
    collection.get(db(), owner(), job_id)
    jobs.cancel(db(), job_id)
    return collection.get(db(), owner(), job_id)


def _add(collection: Collection, prepare: Prepare, body: Json, once: Json) -> Json:
    hook = load(HookSchema, {"webhook_url": body.pop("webhook_url")}) if "webhook_url" in body else {}
    if hook.get("webhook_url") is not None:
        with within("/webhook_url"):
            check_url(hook["webhook_url"], db().settings.webhook_allow)
    columns, first = prepare(body)
    try:
        job = submissions.add(db(), {"type": collection.noun, "owner": owner(), **columns, **hook, **once}, first)
    except IntegrityError:
        # A scenario that this process keeps may have been deleted, which only the foreign key notices.
        if "scenario_id" in columns and first is None:
            with referring("/scenario"):
                SCENARIOS.get(db(), owner(), columns["scenario_id"])
        raise
    service().publisher.notify()
    log.info("Queued", extra={f"{collection.noun}_id": job["id"], "owner": owner()})
    return job
