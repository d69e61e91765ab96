"""Trained models: those that users ask for, and those that solvers keep for later runs."""

from sqlalchemy import Connection, insert, select
from sqlalchemy.exc import IntegrityError

from sitewright.arrays import Json
from sitewright_service.store import jobs, tables
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import ConflictError
from sitewright_service.store.records import SURROGATES, new_id
from sitewright_service.store.tables import models


def write(connection: Connection, surrogate_id: str, stored: bytes) -> None:
    connection.execute(insert(models), {"surrogate_id": surrogate_id, "content": stored})


def content(db: Database, owner: str, surrogate_id: str) -> bytes:
    status = SURROGATES.get(db, owner, surrogate_id)["status"]
    with db.connect() as connection:
        stored = connection.scalar(select(models.c.content).filter_by(surrogate_id=surrogate_id))
    if stored is None:
        raise ConflictError(f"The surrogate is not trained; its status is {status}.")
    return stored


def find(db: Database, owner: str, key: str) -> tuple[str, bytes] | None:
    query = select(models).join(tables.jobs).filter_by(owner=owner, reuse_key=key)
    with db.connect() as connection:
        row = connection.execute(query).first()
    return None if row is None else (row.surrogate_id, row.content)


def keep(db: Database, claim: jobs.Claim, key: str, stored: bytes, summary: Json) -> str | None:
    """Store what a run's solver trained, and give its id; or None if the run is no longer this worker's."""
    surrogate_id = new_id()
    row = {"id": surrogate_id, "owner": claim.owner, "type": "surrogate", "status": "succeeded", "progress": 1}
    times = dict.fromkeys(("created_at", "started_at", "finished_at"), Now())
    try:
        with db.transaction() as connection:
            if not jobs.hold(connection, claim):
                return None
            trained = {"reuse_key": key, "summary": summary | {"run": claim.id}, "request": {}, "size": len(stored)}
            connection.execute(insert(tables.jobs).values(**times), row | trained)
            write(connection, surrogate_id, stored)
    except IntegrityError:
        twin = find(db, claim.owner, key)
        return twin[0] if twin else None
    return surrogate_id
