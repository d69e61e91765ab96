"""One attempt at a claimed job, of any type: its lease, why it must stop, and how it is settled."""

import logging
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from sitewright.arrays import Json
from sitewright.cancel import Cancelled, cancellable
from sitewright.errors import InputError
from sitewright.threads import core_count, using_threads
from sitewright_service.store import jobs
from sitewright_service.store.database import OUTAGES, Database

_HEARTBEAT_S = 0.2
_RETRY_S = 0.5
# How long work may go on after it was told to stop, before its process is ended under it.
GRACE_S = 5.0

T = TypeVar("T")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Product:
    """What work made. `write` stores it as final, and `summary` is added to the job's own. `size` is in bytes."""

    write: jobs.Write | None = None
    summary: Json = field(default_factory=dict)
    interrupted: bool = False
    size: int = 0


class Attempt:
    """Work sets `progress`, `phase` and `best_so_far`, and polls `must_stop` and `threads`. A thread takes them to
    and from SQL, and tells `waiting` of each type of quick job that no idle worker has taken.

    It `was_last` if no job was queued when it finished.
    """

    def __init__(
        self, db: Database, claim: jobs.Claim, leaving: threading.Event, waiting: Callable[[str], None] = lambda _: None
    ) -> None:
        self.db, self.claim = db, claim
        self.progress = 0.0
        self.phase: str | None = None
        self._waiting, self._cores = waiting, core_count()
        self.best_so_far: jobs.Write | None = None
        self.was_last, self._leaving = False, leaving
        self._outlook = jobs.Outlook()
        self._done = threading.Event()
        self._about = {f"{claim.type}_id": claim.id, "attempt": claim.attempts, "fence": claim.fence}

    def must_stop(self) -> bool:
        return self._outlook.stop is not None or self._leaving.is_set()

    def threads(self) -> int:
        """An even share of the host's cores, but only one while any job waits."""
        return 1 if self._outlook.any_queued else max(self._cores // self._outlook.running, 1)

    def make(self, work: Callable[["Attempt"], Product]) -> None:
        log.info("Started", extra=self._about)
        threading.Thread(target=self._keep_lease, name="lease", daemon=True).start()
        try:
            with cancellable(self.must_stop), using_threads(self.threads):
                product = work(self)
            self._settle(product)
        except Cancelled:
            self._settle(Product(interrupted=True))
        except OUTAGES as error:
            log.warning("The database is out of reach", extra=self._about | {"cause": error})
            time.sleep(_RETRY_S)
            self._hand_back()
        except Exception as error:
            log.warning("Failed", extra=self._about, exc_info=not isinstance(error, InputError))
            self._finish({"status": "failed", "error": _failure(error)}, self.best_so_far)
        finally:
            self._done.set()

    def _settle(self, product: Product) -> None:
        made = {"summary": self.claim.summary | product.summary, "size": product.size}
        if not product.interrupted:
            self._finish({"status": "succeeded", "progress": 1.0, **made}, product.write)
        elif self._outlook.stop == "cancelled":
            self._finish({"status": "cancelled", **made}, product.write or self.best_so_far)
        else:
            self._hand_back()

    def _finish(self, changes: Json, write: jobs.Write | None) -> None:
        outlook = self._persist(lambda: jobs.finish(self.db, self.claim, changes, write))
        # What a study's job writes may queue its next one.
        self.was_last = outlook is not None and not outlook.any_queued and self.claim.study_id is None

    def _hand_back(self) -> None:
        if self._persist(lambda: jobs.hand_back(self.db, self.claim, self.best_so_far)):
            log.info("Handed back", extra=self._about)

    def _persist(self, change: Callable[[], T]) -> T:
        """Outlast an outage, as the work is done and the fence makes a repeat harmless."""
        while True:
            try:
                held = change()
            except OUTAGES as error:
                log.warning("The database is out of reach", extra=self._about | {"cause": error})
                time.sleep(_RETRY_S)
                continue
            if not held:
                log.warning("Lost the job; nothing was written", extra=self._about)
            return held

    def _keep_lease(self) -> None:
        stored, unwanted_beats = None, 0
        while not self._done.wait(_HEARTBEAT_S):
            best = self.best_so_far
            try:
                self._outlook = jobs.renew(
                    self.db, self.claim, self.progress, None if best is stored else best, self.phase
                )
            except OUTAGES:
                continue
            stored = best
            for type_ in self._outlook.waiting:
                self._waiting(type_)
            # Beats, not the clock, so that time spent frozen is not held against the work.
            unwanted_beats += self.must_stop()
            if unwanted_beats * _HEARTBEAT_S > GRACE_S:
                self._abandon()

    def _abandon(self) -> None:
        """Compiled code cannot be interrupted, so the process goes, and Celery starts another."""
        log.warning("The work did not stop when told; ending its process", extra=self._about)
        self._settle(Product(interrupted=True))
        os._exit(1)


def _failure(error: Exception) -> Json:
    if isinstance(error, InputError):
        return {"title": "Invalid input", "detail": str(error), "errors": error.errors}
    if isinstance(error, MemoryError):
        return {"title": "Out of memory", "detail": "The worker ran out of memory.", "errors": []}
    detail = f"Unexpected {type(error).__name__}. The worker's log has the cause."
    return {"title": "Internal error", "detail": detail, "errors": []}
