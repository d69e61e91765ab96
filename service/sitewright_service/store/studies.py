"""Studies, and the jobs that work for them. Every change to a study's trials first takes the lock on its row."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, delete, insert, select, update

from sitewright.arrays import Json
from sitewright.studies.study import Study, load_study
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import ConflictError, NotFoundError
from sitewright_service.store.jobs import Claim
from sitewright_service.store.records import new_id
from sitewright_service.store.storage import check_room
from sitewright_service.store.tables import jobs, studies


def add(db: Database, owner: str, document: Json, columns: Json) -> str:
    load_study(document)
    check_room(db, owner, 0)
    row: Json = {"id": new_id(), "owner": owner, "summary": {"name": document.get("name")}, "document": document}
    with db.connect() as connection:
        connection.execute(insert(studies).values(created_at=Now(), active_at=Now()), row | columns)
    return row["id"]


def document(db: Database, owner: str, study_id: str) -> Json:
    with db.connect() as connection:
        found = connection.scalar(select(studies.c.document).filter_by(id=study_id, owner=owner))
    if found is None:
        raise NotFoundError(f"There is no study {study_id[:100]!r}.")
    return found


def load(db: Database, owner: str, study_id: str) -> Study:
    return load_study(document(db, owner, study_id))


@contextmanager
def locked(db: Database, study_id: str) -> Iterator[Connection]:
    with db.transaction() as connection:
        lock(connection, study_id)
        yield connection


def lock(connection: Connection, study_id: str) -> None:
    if not connection.execute(update(studies).filter_by(id=study_id).values(active_at=Now())).rowcount:
        raise NotFoundError("The study has just been deleted.")


def revise(connection: Connection, study_id: str) -> None:
    connection.execute(update(studies).filter_by(id=study_id).values(revision=studies.c.revision + 1))


def revision(db: Database, study_id: str) -> int:
    with db.connect() as connection:
        return connection.scalar(select(studies.c.revision).filter_by(id=study_id)) or 0


def findings(db: Database, study_id: str) -> Json | None:
    with db.connect() as connection:
        return connection.scalar(select(studies.c.findings).filter_by(id=study_id))


def keep_findings(connection: Connection, claim: Claim, found: Json) -> None:
    connection.execute(update(studies).filter_by(id=claim.study_id).values(findings=found))
    retire(connection, claim)


def queue(connection: Connection, owner: str, study_id: str, type_: str) -> bool:
    """Unless it has such a job already: one at a time, so that each proposal knows of all before it."""
    if connection.scalar(select(jobs.c.id).filter_by(study_id=study_id, type=type_)) is not None:
        return False
    job = {"id": new_id(), "owner": owner, "type": type_, "study_id": study_id, "summary": {}, "request": {}}
    connection.execute(insert(jobs).values(created_at=Now()), job)
    return True


def retire(connection: Connection, claim: Claim) -> None:
    """A job that has done its work leaves nothing of its own."""
    connection.execute(delete(jobs).filter_by(id=claim.id))


def raise_failure(db: Database, study_id: str, type_: str) -> None:
    """Once for each failed job, after which the next request tries again."""
    failed = (jobs.c.study_id == study_id) & (jobs.c.type == type_) & jobs.c.finished_at.is_not(None)
    with db.connect() as connection:
        if (error := connection.scalar(select(jobs.c.error).where(failed))) is not None:
            connection.execute(delete(jobs).where(failed))
            raise ConflictError(f"The {type_} failed. {error['detail']} Ask again to have it tried anew.")
