"""Counts of jobs and webhooks over all owners, for monitoring."""

from sqlalchemy import func, select

from sitewright_service.store.database import Database, Now
from sitewright_service.store.tables import QUICK, STATUSES, jobs, outbox, studies, trials


def jobs_by_status(db: Database) -> dict[tuple[str, str], int]:
    query = select(jobs.c.type, jobs.c.status, func.count()).group_by(jobs.c.status, jobs.c.type)
    with db.connect() as connection:
        counted = {(noun, status): count for noun, status, count in connection.execute(query)}
    return {(noun, status): 0 for noun in ("run", "surrogate", *QUICK) for status in STATUSES} | counted


def longest_wait_s(db: Database) -> float:
    with db.connect() as connection:
        return connection.scalar(select(Now() - func.min(jobs.c.created_at)).where(jobs.c.status == "queued")) or 0.0


def webhooks_pending(db: Database) -> int:
    with db.connect() as connection:
        return connection.scalars(select(func.count()).select_from(outbox)).one()


def studies_stored(db: Database) -> int:
    with db.connect() as connection:
        return connection.scalars(select(func.count()).select_from(studies)).one()


def trials_by_status(db: Database) -> dict[str, int]:
    with db.connect() as connection:
        return dict(connection.execute(select(trials.c.status, func.count()).group_by(trials.c.status)).all())
