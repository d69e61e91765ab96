"""Every change of a job's state, whatever its type.

    queued -> running -> succeeded, failed or cancelled

A running job goes back to queued when its worker hands it back or its lease expires. Each change is one
conditional UPDATE, and a worker's must name its claim's fence, so a worker that lost its job can write nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import ColumnElement, Connection, Double, RowMapping, Update, bindparam, func, or_, select, update

from sitewright.arrays import Json
from sitewright_service.store import endings, outbox
from sitewright_service.store.database import Database, Now
from sitewright_service.store.records import RUNS
from sitewright_service.store.tables import QUICK, jobs

MOST_ATTEMPTS = 3

Write = Callable[[Connection], None]


@dataclass(frozen=True)
class Claim:
    id: str
    fence: int
    attempts: int
    type: str
    owner: str
    kind: str
    scenario_id: str
    dataset_id: str
    run_id: str
    study_id: str
    holder: str
    summary: Json
    request: Json

    @property
    def token(self) -> Json:
        return {"held_id": self.id, "held_fence": self.fence}


@dataclass(frozen=True)
class Outlook:
    """What a worker learns when it renews a lease. `stop` is `lost` or `cancelled`, if either.

    `waiting` has the QUICK types of which a job is queued, and `running` counts the jobs on the worker's host.
    """

    stop: str | None = None
    any_queued: bool = True
    running: int = 1
    waiting: tuple[str, ...] = ()


def _oldest(type_: Any) -> ColumnElement[str]:
    other = jobs.alias()
    return select(func.min(other.c.id)).filter_by(type=type_, status="queued").scalar_subquery()


def _claiming(which: ColumnElement[str]) -> Update:
    return (
        update(jobs)
        .filter_by(id=which, status="queued")
        .values(status="running", fence=jobs.c.fence + 1, attempts=jobs.c.attempts + 1)
        .values(started_at=Now(), lease_until=_LEASE)
        .returning(*(jobs.c[field.name] for field in fields(Claim)))
    )


def _next_in_turn() -> ColumnElement[str]:
    """The oldest job of the owner who has the fewest running, and among those has waited longest for a start."""
    heads = select(jobs.c.owner, func.min(jobs.c.id).label("id")).filter_by(status="queued").group_by(jobs.c.owner)
    head, other = heads.subquery(), jobs.alias()
    running = select(func.count()).where(other.c.owner == head.c.owner, other.c.status == "running")
    served = select(func.coalesce(func.max(other.c.started_at), 0)).where(other.c.owner == head.c.owner)
    turn = select(head.c.id).order_by(running.scalar_subquery(), served.scalar_subquery(), head.c.id)
    return turn.limit(1).scalar_subquery()


_LEASE = Now() + bindparam("lease_s", type_=Double)
_CLAIM = _claiming(func.coalesce(*map(_oldest, QUICK), _next_in_turn()))
_CLAIM_OF_TYPE = _claiming(_oldest(bindparam("wanted")))
_ANY_QUEUED = select(jobs.c.id).filter_by(status="queued").limit(1)
_HELD = update(jobs).filter_by(id=bindparam("held_id"), fence=bindparam("held_fence"), status="running")
_RENEW = _HELD.values(lease_until=_LEASE).returning(jobs.c.cancelled_at)
_ON_HOST = select(func.count()).where(jobs.c.status == "running", jobs.c.holder.startswith(bindparam("host")))
_OUTLOOK = select(_ANY_QUEUED.scalar_subquery(), _ON_HOST.scalar_subquery(), *map(_oldest, QUICK))
_ENDED = {"finished_at": Now(), "lease_until": None, "phase": None}
_MORE = select(jobs.alias()).filter_by(status="queued").exists().label("any_queued")
_FINISH = _HELD.values(_ENDED).returning(*RUNS.columns, endings.NOTICE, _MORE)
_REQUEUED = {"status": "queued", "lease_until": None, "holder": None, "progress": 0, "phase": None}
_WORKER_LOST = {
    "title": "Worker lost",
    "detail": f"The worker died or stopped answering in each of {MOST_ATTEMPTS} attempts. "
    "The usual cause is that it ran out of memory.",
    "errors": [],
}


def any_queued(db: Database) -> bool:
    with db.connect() as connection:
        return connection.scalar(_ANY_QUEUED) is not None


def claim(db: Database, holder: str) -> Claim | None:
    with db.connect() as connection:
        while True:
            row = connection.execute(_CLAIM, {"holder": holder, "lease_s": db.settings.lease_s}).first()
            if row is not None:
                return Claim(*row)
            # Another worker may have won the same job while more are waiting.
            if connection.scalar(_ANY_QUEUED) is None:
                return None


def claim_of_type(db: Database, holder: str, wanted: str) -> Claim | None:
    with db.connect() as connection:
        given = {"holder": holder, "lease_s": db.settings.lease_s, "wanted": wanted}
        row = connection.execute(_CLAIM_OF_TYPE, given).first()
    return None if row is None else Claim(*row)


def hold(connection: Connection, claim: Claim) -> bool:
    """Whether the claim stands. If so, it does until the transaction ends."""
    return connection.execute(_HELD.values(fence=jobs.c.fence), claim.token).rowcount == 1


def renew(db: Database, claim: Claim, progress: float, write: Write | None, phase: str | None = None) -> Outlook:
    """Extend the lease."""
    with db.transaction() if write else db.connect() as connection:
        state = {"progress": progress, "phase": phase, "lease_s": db.settings.lease_s}
        row = connection.execute(_RENEW, claim.token | state).first()
        if row is None:
            return Outlook("lost")
        if write:
            write(connection)
        queued, running, *oldest = connection.execute(_OUTLOOK, {"host": claim.holder.rpartition(":")[0] + ":"}).one()
    waiting = tuple(type_ for type_, job in zip(QUICK, oldest, strict=True) if job)
    return Outlook(None if row.cancelled_at is None else "cancelled", queued is not None, max(running, 1), waiting)


def finish(db: Database, claim: Claim, changes: Json, write: Write | None) -> Outlook | None:
    """The final status, what the job made and its webhook commit together, or not at all. None if the job was lost."""
    with db.transaction() as connection:
        ended = connection.execute(_FINISH, claim.token | changes).mappings().all()
        if ended and write:
            write(connection)
        outbox.add(connection, ended)
    endings.announce(db, ended)
    return Outlook(any_queued=ended[0]["any_queued"]) if ended else None


def hand_back(db: Database, claim: Claim, write: Write | None) -> bool:
    """Queue the job again without spending an attempt."""
    with db.transaction() as connection:
        if not hold(connection, claim):
            return False
        if write:
            write(connection)
        ended = _end(connection, (jobs.c.id == claim.id) & jobs.c.cancelled_at.is_not(None), status="cancelled")
        connection.execute(_HELD.values(**_REQUEUED, attempts=jobs.c.attempts - 1), claim.token)
    endings.announce(db, ended)
    return True


def cancel(db: Database, job_id: str) -> None:
    """A queued job ends at once. A running one is flagged, and its worker ends it."""
    this = jobs.c.id == job_id
    with db.transaction() as connection:
        flag = update(jobs).where(this).filter_by(finished_at=None, cancelled_at=None)
        connection.execute(flag.values(cancelled_at=Now()))
        ended = _end(connection, this & (jobs.c.status == "queued"), status="cancelled")
    endings.announce(db, ended)


def expire(db: Database, dead: Sequence[str] = ()) -> list[RowMapping]:
    """Take back the jobs whose lease has run out or whose holder is known to be dead, and give their new state."""
    lapsed = (jobs.c.status == "running") & or_(jobs.c.lease_until < Now(), jobs.c.holder.in_(dead))
    wanted = lapsed & jobs.c.cancelled_at.is_(None)
    with db.transaction() as connection:
        ended = _end(connection, lapsed & ~wanted, status="cancelled")
        ended += _end(connection, wanted & (jobs.c.attempts >= MOST_ATTEMPTS), status="failed", error=_WORKER_LOST)
        again = update(jobs).where(wanted, jobs.c.attempts < MOST_ATTEMPTS).values(_REQUEUED)
        requeued = connection.execute(again.returning(*RUNS.columns)).mappings().all()
    endings.announce(db, ended)
    return [*ended, *requeued]


def holders(db: Database) -> list[str]:
    with db.connect() as connection:
        return list(connection.scalars(select(jobs.c.holder).filter_by(status="running")))


def _end(connection: Connection, which: ColumnElement[bool], **changes: object) -> list[RowMapping]:
    ending = update(jobs).where(which).values(**_ENDED, **changes)
    ended = list(connection.execute(ending.returning(*RUNS.columns, endings.NOTICE)).mappings())
    outbox.add(connection, ended)
    return ended
