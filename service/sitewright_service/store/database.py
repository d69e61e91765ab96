"""Connections to SQLite or PostgreSQL, and what differs between the two."""

import json
import os
import select
import sqlite3
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Double, Engine, create_engine, event, exc, make_url
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from sitewright_service.settings import Settings, SetupError

# InternalError is how PostgreSQL ends a stalled transaction, and refuses a write during a failover.
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_POSTGRESQL = {
    "connect_timeout": 5,
    "client_encoding": "utf8",
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,
}


class Database:
    """`usage` holds when each owner's stored bytes were last added up, and about how many they are now."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = _engine(settings)
        # A pool of its own in autocommit spares each single statement a BEGIN and a COMMIT.
        self._direct = _engine(settings, isolation_level="AUTOCOMMIT", skip_autocommit_rollback=True)
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        self.usage: dict[str, tuple[float, int]] = {}

    def connect(self) -> Connection:
        """For reads, and for a write of one statement."""
        return self._direct.connect()

    def transaction(self) -> AbstractContextManager[Connection]:
        return self.engine.begin()

    def copy_to(self, path: Path) -> None:
        """SQLite, as it is at one moment. Its own backup would start over at each write of a lease."""
        with self.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(path),))

    def close(self) -> None:
        self.engine.dispose()
        self._direct.dispose()


class Now(FunctionElement[float]):
    """The database's clock, which is the only one that all hosts share."""

    type = Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


def _engine(settings: Settings, **options: Any) -> Engine:
    try:
        url = make_url(settings.database_url)
    except (exc.ArgumentError, ValueError):
        raise SetupError("SITEWRIGHT_DATABASE_URL must look like postgresql://user:password@host/name.") from None
    options |= {"json_serializer": to_json, "pool_size": 8, "max_overflow": 4, "hide_parameters": True}
    options["pool_use_lifo"] = True
    if url.get_backend_name() == "sqlite":
        if sqlite3.sqlite_version_info < (3, 35):
            raise SetupError(f"SQLite 3.35 or later is needed, and this Python has {sqlite3.sqlite_version}.")
        engine = create_engine(url, connect_args={"timeout": 60}, **options)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise SetupError("SITEWRIGHT_DATABASE_URL must name a PostgreSQL database.")
    # A worker that freezes inside a transaction must not keep its row locks for longer than its lease.
    patience = f"SET idle_in_transaction_session_timeout = {min(max(settings.lease_s, 5), 3_600) * 1000:.0f}"
    defaults = _POSTGRESQL | {"application_name": f"sitewright:{os.getpid()}"}
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    engine = create_engine(url.set(drivername="postgresql+psycopg"), connect_args=arguments, **options)
    if "idle_in_transaction_session_timeout" not in str(url.query.get("options")):
        event.listen(engine, "connect", partial(_prepare_postgresql, patience))
    event.listen(engine, "checkout", _drop_if_hung_up)
    return engine


def _prepare_postgresql(statement: str, connection: Any, _: Any) -> None:
    """As a statement, since PgBouncer refuses settings among the parameters of a connection."""
    connection.execute(statement)
    connection.commit()


def _drop_if_hung_up(connection: Any, *_: Any) -> None:
    """An idle connection has something to read only if the server has ended it. Unlike a ping, this costs no trip."""
    poller = select.poll()
    poller.register(connection.fileno(), select.POLLIN)
    if poller.poll(0):
        raise exc.DisconnectionError


def _prepare_sqlite(connection: Any, _: Any) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def to_json(value: Any) -> str:
    """JSON has no NaN or infinity, so a figure that is undefined is stored as null."""
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False, default=_plain)
    except ValueError:
        return to_json(json.loads(json.dumps(value, default=_plain), parse_constant=lambda _: None))


def _plain(array: Any) -> Any:
    return array.tolist()
