"""Tells whoever waits for a job that it has ended: by NOTIFY on PostgreSQL, and by a loopback datagram on SQLite.

A study's jobs are announced under the study's id. A notice may be lost or false, so a waiter always reads the
job again, and does so now and then unasked.
"""

import logging
import socket
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from sqlalchemy import RowMapping
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from sitewright_service.store.database import OUTAGES, Database

_CHANNEL = "sitewright_ended"

log = logging.getLogger(__name__)


class _Notice(FunctionElement[None]):
    inherit_cache = True


@compiles(_Notice, "sqlite")
def _no_notice(*_: Any, **__: Any) -> str:
    return "NULL"


@compiles(_Notice, "postgresql")
def _notify(*_: Any, **__: Any) -> str:
    return f"pg_notify('{_CHANNEL}', coalesce(jobs.study_id, jobs.id))"


# For the RETURNING of a statement that ends jobs. PostgreSQL sends it with the commit, which spares a trip.
NOTICE = _Notice().label("notice")


def announce(db: Database, ended: Sequence[RowMapping]) -> None:
    """After the commit."""
    for job in ended:
        if db.is_sqlite and db.settings.wake_port:
            with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as sender:
                sender.sendto((job["study_id"] or job["id"]).encode(), ("127.0.0.1", db.settings.wake_port))
        log.info("Ended", extra={f"{job['type']}_id": job["id"], "status": job["status"], "fence": job["fence"]})


class Endings:
    def __init__(self) -> None:
        self._waiting: dict[threading.Event, str] = {}
        self._latest: deque[str] = deque(maxlen=256)

    @contextmanager
    def watching(self, job_id: str) -> Iterator[threading.Event]:
        event = threading.Event()
        self._waiting[event] = job_id
        try:
            yield event
        finally:
            del self._waiting[event]

    def lately(self, job_id: str) -> bool:
        """Whether its notice came just now, perhaps before it was watched."""
        return job_id in self._latest.copy()

    def __len__(self) -> int:
        return len(self._waiting)

    def follow_datagrams(self) -> int:
        """Gives the port that it listens on."""
        receiver = socket.socket(type=socket.SOCK_DGRAM)
        receiver.bind(("127.0.0.1", 0))
        self._follow(iter(lambda: receiver.recv(64).decode("latin-1"), None))
        return receiver.getsockname()[1]

    def follow_postgresql(self, db: Database) -> None:
        self._follow(_notifications(db))

    def _follow(self, ended: Iterator[str]) -> None:
        def wake() -> None:
            for job_id in ended:
                self._latest.append(job_id)
                for event, awaited in self._waiting.copy().items():
                    if awaited == job_id:
                        event.set()

        threading.Thread(target=wake, name="endings", daemon=True).start()


def _notifications(db: Database) -> Iterator[str]:
    while True:
        with suppress(psycopg.Error, *OUTAGES), db.connect() as connection:
            connection.exec_driver_sql(f"LISTEN {_CHANNEL}")
            driver = connection.connection.driver_connection
            try:
                yield from (notice.payload for notice in driver.notifies())  # type: ignore[union-attr]
            finally:
                connection.invalidate()
        time.sleep(1)
