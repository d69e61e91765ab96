"""How a job enters the queue, which is only while its owner has room; and its name and tags."""

from collections.abc import Callable

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from sitewright.arrays import Json
from sitewright.limits import limit
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import QueueFullError
from sitewright_service.store.records import RUNS, new_id
from sitewright_service.store.tables import jobs, run_tags

_WAITING = select(func.count()).select_from(jobs).filter_by(status="queued", owner=bindparam("waiter"))
_ADD = insert(jobs).values(created_at=Now()).returning(*RUNS.columns, _WAITING.scalar_subquery().label("waiting"))


def add(db: Database, job: Json, first: Callable[[Connection], None] | None = None) -> Json:
    """`first` writes what the job refers to, in the same transaction."""
    with db.transaction() as connection:
        if first:
            first(connection)
        added = dict(connection.execute(_ADD, job | {"id": new_id(), "waiter": job["owner"]}).mappings().one())
        _index_tags(connection, added["id"], job.get("tags"))
        # SQLite's count includes the new row; PostgreSQL's does not.
        if added.pop("waiting") - db.is_sqlite >= limit("queued_runs"):
            raise QueueFullError(
                f"{limit('queued_runs'):,} of your jobs are queued, which is the limit (SITEWRIGHT_MAX_QUEUED_RUNS)."
            )
    return added


def relabel(db: Database, run_id: str, labels: Json) -> None:
    """A new `name`, new `tags`, or both."""
    with db.transaction() as connection:
        connection.execute(update(jobs).filter_by(id=run_id).values({"name": jobs.c.name} | labels))
        if "tags" in labels:
            connection.execute(delete(run_tags).filter_by(run_id=run_id))
            _index_tags(connection, run_id, labels["tags"])


def _index_tags(connection: Connection, run_id: str, tags: list[str] | None) -> None:
    if tags:
        connection.execute(insert(run_tags), [{"run_id": run_id, "tag": tag} for tag in set(tags)])
