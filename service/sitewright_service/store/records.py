"""What all records share: each is found, listed and deleted for its owner only."""

import secrets
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sqlalchemy import Column, ColumnElement, Select, Table, bindparam, delete, or_, select
from sqlalchemy.exc import IntegrityError

from sitewright.arrays import Json
from sitewright_service.store import tables
from sitewright_service.store.database import Database
from sitewright_service.store.errors import ConflictError, NotFoundError


def new_id() -> str:
    """Microseconds, then chance: ids sort by age, so the last one of a page is its cursor."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(7)}"


@dataclass(frozen=True)
class Collection:
    """`users` names what can refer to a record, each with its column of ids and its column of references.

    `also` is read with each record, in the same statement.
    """

    noun: str
    table: Table
    users: Mapping[str, tuple[Column[str], Column[str]]] = field(default_factory=dict)
    also: Sequence[ColumnElement[Any]] = ()

    @property
    def path(self) -> str:
        return f"/v1/{self.noun}s".replace("ys", "ies")

    @cached_property
    def columns(self) -> list[Column[Any]]:
        return [column for column in self.table.c if column.name not in ("document", "request", "findings")]

    def get(self, db: Database, owner: str, record_id: str) -> Json:
        with db.connect() as connection:
            row = connection.execute(self._one, {"owner": owner, "id": record_id}).mappings().first()
        if row is None:
            raise NotFoundError(f"There is no {self.noun} {record_id[:100]!r}.")
        return dict(row)

    def made_under(self, db: Database, owner: str, idempotency_key: str) -> Json | None:
        with db.connect() as connection:
            row = connection.execute(self._keyed, {"owner": owner, "key": idempotency_key}).mappings().first()
        return None if row is None else dict(row)

    def page(self, db: Database, owner: str, limit: int, cursor: str | None = None, **filters: Any) -> Json:
        tests = (self._matching(name, wanted) for name, wanted in filters.items())
        query = self._owned.where(*tests).order_by(self.table.c.id.desc()).limit(limit + 1)
        if cursor is not None:
            query = query.where(self.table.c.id < cursor)
        with db.connect() as connection:
            rows = [dict(row) for row in connection.execute(query, {"owner": owner}).mappings()]
        return {"items": rows[:limit], "next": rows[limit - 1]["id"] if len(rows) > limit else None}

    def delete(self, db: Database, owner: str, record_id: str) -> None:
        status = self.get(db, owner, record_id).get("status")
        if status in tables.ACTIVE:
            raise ConflictError(f"The {self.noun} is {status}. Cancel it, or wait until it ends.")
        try:
            with db.connect() as connection:
                connection.execute(delete(self.table).filter_by(id=record_id))
        except IntegrityError:
            raise ConflictError(f"The {self.noun} is in use by {self._users(db, record_id)}.") from None

    def _matching(self, name: str, wanted: list[Any]) -> ColumnElement[bool]:
        """Any of the values. Times are compared as they are shown, to the millisecond."""
        columns = self.table.c
        label = columns.name if "name" in columns else columns.summary["name"].as_string()
        if name == "created_after":
            return columns.created_at >= min(wanted) + 0.000_999_5
        if name == "created_before":
            return columns.created_at < max(wanted) - 0.000_000_5
        if name == "tag":
            return columns.id.in_(select(tables.run_tags.c.run_id).where(tables.run_tags.c.tag.in_(wanted)))
        if name == "search":
            return or_(*(label.icontains(text, autoescape=True) for text in wanted))
        return (label if name == "name" else columns[name]).in_(wanted)

    @cached_property
    def _owned(self) -> Select[Any]:
        query = select(*self.columns, *self.also).filter_by(owner=bindparam("owner"))
        return query.filter_by(type=self.noun) if self.table is tables.jobs else query

    @cached_property
    def _one(self) -> Select[Any]:
        return self._owned.filter_by(id=bindparam("id"))

    @cached_property
    def _keyed(self) -> Select[Any]:
        return self._owned.filter_by(idempotency_key=bindparam("key"))

    def _users(self, db: Database, record_id: str) -> str:
        with db.connect() as connection:
            return ", ".join(
                f"{noun} {user}"
                for noun, (ids, references) in self.users.items()
                for user in connection.scalars(select(ids).where(references == record_id).limit(5))
            )


_jobs, _data, _models = tables.jobs.c, tables.scenario_datasets.c, tables.scenario_surrogates.c

DATASETS = Collection(
    "dataset",
    tables.datasets,
    {"scenario": (_data.scenario_id, _data.dataset_id), "surrogate": (_jobs.id, _jobs.dataset_id)},
)
SCENARIOS = Collection("scenario", tables.scenarios, {"run": (_jobs.id, _jobs.scenario_id)})
RUNS = Collection("run", tables.jobs)
SURROGATES = Collection("surrogate", tables.jobs, {"scenario": (_models.scenario_id, _models.surrogate_id)})
DOWNLOADS = Collection("download", tables.jobs)
STUDIES = Collection("study", tables.studies)
