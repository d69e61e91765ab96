"""What an owner has stored, against the limit on it."""

import time

from sqlalchemy import bindparam, func, select

from sitewright.limits import limit
from sitewright_service.store.database import Database
from sitewright_service.store.errors import StorageFullError
from sitewright_service.store.tables import datasets, jobs, scenarios

_USED = select(
    *(
        select(func.coalesce(func.sum(table.c.size), 0)).filter_by(owner=bindparam("owner")).scalar_subquery()
        for table in (datasets, scenarios, jobs)
    )
)
# Adding up an owner's records for each small run would cost more than the run.
_RECOUNT_S = 10.0


def check_room(db: Database, owner: str, adding: int) -> None:
    counted_at, used = db.usage.get(owner, (-_RECOUNT_S, 0))
    if time.monotonic() - counted_at >= _RECOUNT_S or used + adding > limit("storage_bytes") / 2:
        with db.connect() as connection:
            counted_at, used = time.monotonic(), int(sum(connection.execute(_USED, {"owner": owner}).one()))
    if used + adding > limit("storage_bytes"):
        raise StorageFullError(
            f"You have stored {used:,} bytes, and {adding:,} more would pass the limit of {limit('storage_bytes'):,} "
            "(SITEWRIGHT_MAX_STORAGE_BYTES). Delete datasets, scenarios or runs that you no longer need."
        )
    db.usage[owner] = counted_at, used + adding
