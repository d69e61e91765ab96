"""Requeues jobs whose lease expired, repeats lost messages and applies retention. Every worker runs one."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from math import isfinite

from sitewright_service.broker import Publisher
from sitewright_service.store import jobs, retention
from sitewright_service.store.database import OUTAGES, Database

_PERIOD_S = 0.5
_BEATS_AN_HOUR = round(3_600 / _PERIOD_S)

log = logging.getLogger(__name__)


@dataclass
class Sweeper:
    """`children` names this worker's living children as holders, and `idle` counts those with no message."""

    db: Database
    publisher: Publisher
    children: Callable[[], set[str]]
    idle: Callable[[], int]
    _known: set[str] = field(default_factory=set)

    def run(self) -> None:
        for beat in count():
            time.sleep(_PERIOD_S)
            try:
                self.sweep()
                if not beat % _BEATS_AN_HOUR:
                    retention.purge_downloads(self.db)
            except OUTAGES as error:
                log.warning("The database is out of reach", extra={"cause": error})
                self._outlast_outage()
            except Exception:
                log.exception("The sweep failed")

    def sweep(self) -> None:
        living = self.children()
        for job in jobs.expire(self.db, list(self._known - living)):
            log.warning("The worker was lost", extra={f"{job['type']}_id": job["id"], "attempt": job["attempts"]})
        self._known = living
        # Publishing only for idle children means that a backlog never floods the broker.
        if jobs.any_queued(self.db):
            for _ in range(self.idle()):
                self.publisher.notify()
        days = self.db.settings.retention_days
        if isfinite(days) and (deleted := retention.purge(self.db, days)):
            log.info("Deleted old runs and studies", extra={"count": deleted})

    def _outlast_outage(self) -> None:
        """No lease could be renewed meanwhile, so living workers get a moment before any lease is judged."""
        while True:
            time.sleep(_PERIOD_S)
            with suppress(*OUTAGES):
                jobs.any_queued(self.db)
                return time.sleep(2 * _PERIOD_S)
