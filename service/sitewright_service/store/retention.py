"""Deletes runs that ended long ago with the scenarios that came inside them, idle studies, and old downloads."""

from sqlalchemy import delete, exists, select

from sitewright_service.store.database import Database, Now
from sitewright_service.store.tables import jobs, scenarios, studies

_BATCH = 200
_DOWNLOAD_DAYS = 7


def purge(db: Database, days: float) -> int:
    """One batch, so that no lock is held for long. Gives the number of runs and studies deleted."""
    old = select(jobs.c.id).where(jobs.c.type == "run", jobs.c.finished_at < Now() - days * 86_400).limit(_BATCH)
    with db.transaction() as connection:
        posed = connection.scalars(delete(jobs).where(jobs.c.id.in_(old)).returning(jobs.c.scenario_id)).all()
        unused = ~exists().where(jobs.c.scenario_id == scenarios.c.id)
        connection.execute(delete(scenarios).where(scenarios.c.id.in_(posed), scenarios.c.inline, unused))
        idle = select(studies.c.id).where(studies.c.active_at < Now() - days * 86_400).limit(_BATCH // 20)
        return len(posed) + connection.execute(delete(studies).where(studies.c.id.in_(idle))).rowcount


def purge_downloads(db: Database) -> None:
    """Each can be made again."""
    old = jobs.c.finished_at < Now() - _DOWNLOAD_DAYS * 86_400
    with db.connect() as connection:
        connection.execute(delete(jobs).where(jobs.c.type == "download", old))
