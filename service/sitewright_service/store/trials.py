"""Every change of a trial's state.

    asked -> pending -> succeeded, failed or infeasible

A trial that its asker gave up waiting for is `ready` for the next one. A pending trial whose lease has run out is
`expired`: it no longer counts as under way, is given to nobody, and may still be told.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, Select, case, func, insert, select, update

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.limits import check_limit, limit
from sitewright.studies.trials import TOLD, Trial
from sitewright_service.store import studies
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import ConflictError, NotFoundError, QueueFullError
from sitewright_service.store.jobs import Claim
from sitewright_service.store.tables import trials

_UNSEEN = ("asked", "ready")
_STATUS = case(((trials.c.status == "pending") & (trials.c.lease_until < Now()), "expired"), else_=trials.c.status)
_SHOWN = ("number", "parameters", "metrics", "worker", "created_at", "finished_at", "lease_until")


@dataclass(frozen=True)
class Ask:
    """`holder` stands for the asker: its `worker` name, or else something that only this request has."""

    owner: str
    study_id: str
    holder: str
    worker: str | None
    count: int
    lease_s: float


def ask(db: Database, wanted: Ask) -> None:
    """Renews what the holder has, and makes up its count: from what nobody holds, and then by new proposals."""
    of_study, held = trials.c.study_id == wanted.study_id, {"holder": wanted.holder, "worker": wanted.worker}
    lease = {"lease_s": wanted.lease_s, "lease_until": Now() + wanted.lease_s}
    with studies.locked(db, wanted.study_id) as connection:
        own = of_study & (trials.c.holder == wanted.holder) & _STATUS.in_(("asked", "pending"))
        short = wanted.count - connection.execute(update(trials).where(own).values(lease)).rowcount
        spare = select(trials.c.number).where(of_study, trials.c.holder.is_(None), trials.c.status.in_(_UNSEEN))
        spare = spare.order_by(trials.c.number).limit(max(short, 0))
        adopted = {"status": case((trials.c.status == "ready", "pending"), else_="asked"), **held, **lease}
        adoption = update(trials).where(of_study, trials.c.number.in_(connection.scalars(spare).all()))
        if (short := short - connection.execute(adoption.values(adopted)).rowcount) > 0:
            _check_pending(connection, wanted.study_id, short)
            _append(connection, wanted.study_id, [{"status": "asked", "lease_s": wanted.lease_s, **held}] * short)
        if _asked(connection, wanted.study_id, 1):
            studies.queue(connection, wanted.owner, wanted.study_id, "proposal")


def held(db: Database, wanted: Ask) -> list[Json]:
    with db.connect() as connection:
        return _held(connection, wanted)


def let_go(db: Database, wanted: Ask) -> list[Json]:
    """What a nameless asker has by now. It cannot come back for the rest, so that goes to whoever asks next."""
    with studies.locked(db, wanted.study_id) as connection:
        waiting = update(trials).filter_by(study_id=wanted.study_id, holder=wanted.holder, status="asked")
        connection.execute(waiting.values(holder=None))
        return _held(connection, wanted)


def asked(db: Database, study_id: str, most: int) -> list[int]:
    with db.connect() as connection:
        return _asked(connection, study_id, most)


def fill(connection: Connection, claim: Claim, proposals: Mapping[int, Json]) -> None:
    """It ends the job, and queues the next if more were asked for meanwhile."""
    studies.lock(connection, claim.study_id)
    status = case((trials.c.holder.is_(None), "ready"), else_="pending")
    for number, parameters in proposals.items():
        this = update(trials).filter_by(study_id=claim.study_id, number=number, status="asked")
        connection.execute(this.values(status=status, parameters=parameters, lease_until=Now() + trials.c.lease_s))
    studies.retire(connection, claim)
    if _asked(connection, claim.study_id, 1):
        studies.queue(connection, claim.owner, claim.study_id, "proposal")


def tell(db: Database, study_id: str, trial_id: str, outcome: Json) -> Json:
    with studies.locked(db, study_id) as connection:
        trial = _one(connection, study_id, trial_id)
        if trial["status"] not in TOLD:
            this = update(trials).filter_by(study_id=study_id, number=trial["number"])
            connection.execute(this.values(**outcome, finished_at=Now(), lease_until=None))
            studies.revise(connection, study_id)
        elif any(trial[name] != value for name, value in outcome.items()):
            raise ConflictError(f"Trial {trial_id} was told already, with another outcome.")
        return _one(connection, study_id, trial_id)


def add_earlier(db: Database, study_id: str, rows: Sequence[Json], key: str | None, fingerprint: str) -> list[Json]:
    """All or none. Under one key they are added once."""
    with studies.locked(db, study_id) as connection:
        if key is not None:
            before = _shown(study_id).add_columns(trials.c.fingerprint).where(trials.c.idempotency_key == key)
            if added := _rows(connection, before):
                if added[0]["fingerprint"] != fingerprint:
                    raise InputError("This Idempotency-Key was used for a different request.")
                return added
        once = {"idempotency_key": key, "fingerprint": fingerprint}
        first = _append(connection, study_id, [row | once for row in rows], finished_at=Now())
        studies.revise(connection, study_id)
        return _rows(connection, _shown(study_id).where(trials.c.number >= first))


def get(db: Database, study_id: str, trial_id: str) -> Json:
    with db.connect() as connection:
        return _one(connection, study_id, trial_id)


def page(db: Database, study_id: str, statuses: Sequence[str] | None, cursor: int, most: int | None) -> Json:
    """Oldest first."""
    query = _shown(study_id).where(trials.c.number > cursor, *[_STATUS.in_(statuses)] if statuses else [])
    with db.connect() as connection:
        rows = _rows(connection, query if most is None else query.limit(most + 1))
    return {"items": rows[:most], "next": str(rows[most - 1]["number"]) if most and len(rows) > most else None}


def known(db: Database, study_id: str) -> list[Trial]:
    """As a model takes them: one that is ready will soon be under way."""
    query = select(trials.c.number, _STATUS, trials.c.parameters, trials.c.metrics).filter_by(study_id=study_id)
    with db.connect() as connection:
        rows = connection.execute(query.where(trials.c.status != "asked").order_by(trials.c.number)).all()
    return [Trial(number, "pending" if status == "ready" else status, *rest) for number, status, *rest in rows]


def counts(db: Database, study_ids: Sequence[str]) -> dict[tuple[str, str], int]:
    each = select(trials.c.study_id, _STATUS.label("state")).where(trials.c.study_id.in_(study_ids)).subquery()
    with db.connect() as connection:
        rows = connection.execute(select(each, func.count()).group_by(*each.c))
        return {(study_id, status): count for study_id, status, count in rows}


def _shown(study_id: str) -> Select:
    query = select(*(trials.c[name] for name in _SHOWN), _STATUS.label("status"))
    return query.where(trials.c.study_id == study_id, trials.c.status.not_in(_UNSEEN)).order_by(trials.c.number)


def _rows(connection: Connection, query: Select) -> list[Json]:
    return [dict(row) for row in connection.execute(query).mappings()]


def _one(connection: Connection, study_id: str, trial_id: str) -> Json:
    number = int(trial_id) if trial_id.isascii() and trial_id.isdecimal() and len(trial_id) < 10 else -1
    for row in _rows(connection, _shown(study_id).where(trials.c.number == number)):
        return row
    raise NotFoundError(f"The study has no trial {trial_id[:100]!r}.")


def _held(connection: Connection, wanted: Ask) -> list[Json]:
    own = _shown(wanted.study_id).where(trials.c.holder == wanted.holder, trials.c.status == "pending")
    return _rows(connection, own.limit(wanted.count).where(trials.c.lease_until >= Now()))


def _asked(connection: Connection, study_id: str, most: int) -> list[int]:
    query = select(trials.c.number).filter_by(study_id=study_id, status="asked").order_by(trials.c.number)
    return list(connection.scalars(query.limit(most)))


def _check_pending(connection: Connection, study_id: str, more: int) -> None:
    under_way = select(func.count()).where(trials.c.study_id == study_id, _STATUS.in_((*_UNSEEN, "pending")))
    if (pending := connection.scalars(under_way).one()) + more > limit("pending_trials"):
        raise QueueFullError(
            f"{pending:,} trials are pending, and the limit is {limit('pending_trials'):,} "
            "(SITEWRIGHT_MAX_PENDING_TRIALS). Tell some of them first."
        )


def _append(connection: Connection, study_id: str, rows: Sequence[Json], **times: Now) -> int:
    """Gives the number of the first."""
    first = connection.scalars(select(func.count()).where(trials.c.study_id == study_id)).one()
    check_limit("trials", first + len(rows))
    if rows:
        numbered = [row | {"study_id": study_id, "number": number} for number, row in enumerate(rows, first)]
        connection.execute(insert(trials).values(created_at=Now(), **times), numbered)
    return first
