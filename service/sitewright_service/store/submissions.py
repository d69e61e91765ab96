"""How a job enters the queue, which is only while its owner has room; and its name and tags."""

from collections.abc import Callable
from functools import cache

from sqlalchemy import Connection, Insert, bindparam, delete, func, insert, select, update

from sitewright.arrays import Json
from sitewright.limits import limit
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import QueueFullError
from sitewright_service.store.records import RUNS, new_id
from sitewright_service.store.tables import jobs, run_tags

_WAITING = select(func.count()).select_from(jobs).filter_by(status="queued", owner=bindparam("new_owner"))


def add(db: Database, job: Json, first: Callable[[Connection], None] | None = None) -> Json:
    """`first` writes what the job refers to, in the same transaction."""
    row, most = job | {"id": new_id()}, limit("queued_runs")
    given = {f"new_{name}": value for name, value in row.items()} | {"most": most}
    with db.transaction() if first or job.get("tags") else db.connect() as connection:
        if first:
            first(connection)
        added = connection.execute(_adding(*row), given).mappings().first()
        if added is None:
            raise QueueFullError(f"{most:,} of your jobs are queued, which is the limit (SITEWRIGHT_MAX_QUEUED_RUNS).")
        _index_tags(connection, added["id"], job.get("tags"))
    return dict(added)


def relabel(db: Database, run_id: str, labels: Json) -> None:
    """A new `name`, new `tags`, or both."""
    with db.transaction() as connection:
        connection.execute(update(jobs).filter_by(id=run_id).values({"name": jobs.c.name} | labels))
        if "tags" in labels:
            connection.execute(delete(run_tags).filter_by(run_id=run_id))
            _index_tags(connection, run_id, labels["tags"])


@cache
def _adding(*names: str) -> Insert:
    """Adds no row if the owner's queue is full."""
    row = select(*(bindparam(f"new_{name}", type_=jobs.c[name].type) for name in names), Now())
    if_room = row.where(_WAITING.scalar_subquery() < bindparam("most"))
    return insert(jobs).from_select([*names, "created_at"], if_room).returning(*RUNS.columns)


def _index_tags(connection: Connection, run_id: str, tags: list[str] | None) -> None:
    if tags:
        connection.execute(insert(run_tags), [{"run_id": run_id, "tag": tag} for tag in set(tags)])
