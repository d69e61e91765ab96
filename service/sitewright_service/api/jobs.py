"""What runs and surrogates share: how they are submitted, awaited and cancelled."""

import logging
import time
from collections.abc import Callable
from functools import partial

from marshmallow import fields, validate

from sitewright.arrays import Json
from sitewright.errors import within
from sitewright.schema import NOT_NEGATIVE, Choice, Schema, Text, load
from sitewright_service.api.context import db, owner, service
from sitewright_service.api.idempotency import create_once
from sitewright_service.api.inputs import PageQuery, json_body
from sitewright_service.destinations import check_url
from sitewright_service.store import jobs, submissions
from sitewright_service.store.records import Collection
from sitewright_service.store.tables import ACTIVE, STATUSES

_LONGEST_WAIT_S = 30
_RECHECK_S = 2.0

# Checks a body, and gives the job's columns and what must be written before them.
Prepare = Callable[[Json], tuple[Json, jobs.Write | None]]

log = logging.getLogger(__name__)


class HookSchema(Schema):
    webhook_url = Text(
        allow_none=True, validate=validate.Length(max=2_000), metadata={"description": "Told of the end."}
    )


class JobsQuery(PageQuery):
    status = Choice(STATUSES)


class WaitQuery(Schema):
    wait = fields.Float(
        load_default=0,
        validate=NOT_NEGATIVE,
        metadata={"description": f"Seconds to hold the reply until the job ends; {_LONGEST_WAIT_S} at most are used."},
    )


def submit(collection: Collection, prepare: Prepare) -> tuple[Json, Json]:
    body = json_body()
    return create_once(collection, partial(_add, collection, prepare, body), body)


def await_end(collection: Collection, job_id: str, wait: float) -> Json:
    """A held reply costs a thread but no connection to the database. Past the limit, replies are not held."""
    endings = service().endings
    deadline = time.monotonic() + (min(wait, _LONGEST_WAIT_S) if len(endings) < db().settings.long_polls else 0)
    with endings.watching(job_id) as ended:
        while True:
            job = collection.get(db(), owner(), job_id)
            left = deadline - time.monotonic()
            if job["status"] not in ACTIVE or left <= 0:
                return job
            ended.wait(min(left, _RECHECK_S))
            ended.clear()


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
    job = submissions.add(db(), {"type": collection.noun, "owner": owner(), **columns, **hook, **once}, first)
    service().publisher.notify()
    log.info("Queued", extra={f"{collection.noun}_id": job["id"], "owner": owner()})
    return job
