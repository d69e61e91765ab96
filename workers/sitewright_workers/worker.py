"""A worker's main process: Celery with spawned children, the sweeper and the webhooks."""

import logging
import os
import signal
import tempfile
import threading
import time
from pathlib import Path
from secrets import token_hex
from typing import Any, NoReturn

from billiard.process import BaseProcess
from celery import Celery
from celery.worker import state

from sitewright.errors import unknown
from sitewright.kinds import NAMES
from sitewright.threads import core_count
from sitewright_service.broker import Publisher, celery_app
from sitewright_service.settings import Settings, SetupError, hand_down
from sitewright_service.store.database import Database
from sitewright_workers.attempt import GRACE_S
from sitewright_workers.sweeper import Sweeper
from sitewright_workers.tasks import holder_name
from sitewright_workers.warm_up import lock_file
from sitewright_workers.webhooks import deliver_for_ever

_CONFIG = {
    # A forked child hangs if its parent has run threaded HiGHS or numba.
    "worker_pool_start_method": "spawn",
    # A child answers only once it has loaded its kernels.
    "worker_proc_alive_timeout": 3_600,
    "worker_enable_remote_control": False,
    "worker_enable_prefetch_count_reduction": False,
    "worker_cancel_long_running_tasks_on_connection_loss": False,
    "worker_lost_wait": 1,
    "imports": ["sitewright_workers.tasks"],
}
_REDIS = {"worker_prefetch_multiplier": 1, "worker_disable_prefetch": True}
_MEMORY = {"worker_prefetch_multiplier": 0, "broker_transport": "sitewright_workers.transport:Transport"}
_CHILD_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # billiard's tracker frees the pool's semaphores after we leave, which needs no remark.
    "PYTHONWARNINGS": "ignore:semaphore_tracker",
}

log = logging.getLogger(__name__)


def worker_settings() -> Settings:
    """The settings, with a ready file that does not exist yet."""
    given = Settings.from_environment()
    for name in set(given.warm_kinds or ()) - set(NAMES):
        raise SetupError(f"SITEWRIGHT_WARM_KINDS is not valid. {unknown('kind', name, NAMES)}")
    settings = hand_down(ready_file=given.ready_file or Path(tempfile.gettempdir(), f"sitewright-{token_hex(8)}"))
    _remove_files(settings)
    return settings


def worker_app(settings: Settings) -> Celery:
    app = celery_app(settings.broker_url or "memory://localhost")
    app.conf.update(_CONFIG | (_REDIS if settings.broker_url else _MEMORY))
    return app


class Worker:
    def __init__(self, db: Database, app: Celery, publisher: Publisher, children: int | None) -> None:
        os.environ.update(_CHILD_ENVIRONMENT | dict(os.environ))
        self._db, self._publisher = db, publisher
        self._celery = app.WorkController(
            concurrency=children or min(core_count(), 8),
            pool_cls="prefork",
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )

    def run(self) -> None:
        sweeper = Sweeper(self._db, self._publisher, self._holders, self._idle)
        threading.Thread(target=sweeper.run, name="sweeper", daemon=True).start()
        threading.Thread(target=deliver_for_ever, args=[self._db], name="webhooks", daemon=True).start()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._leave)
        self._celery.start()

    def _children(self) -> list[BaseProcess]:
        pool = getattr(self._celery.pool, "_pool", None)
        return list(pool._pool) if pool else []

    def _holders(self) -> set[str]:
        return {holder_name(child.pid) for child in self._children()}

    def _idle(self) -> int:
        return self._celery.concurrency - len(state.reserved_requests)

    def _leave(self, *_: Any) -> NoReturn:
        """Children hand their jobs back. Celery's own shutdown would wait for the jobs, and for the broker."""
        log.info("Stopping")
        children = [child for child in self._children() if child.pid]
        for child in children:
            child.terminate()
        deadline = time.monotonic() + GRACE_S + 3
        while any(child.is_alive() for child in children) and time.monotonic() < deadline:
            time.sleep(0.02)
        for child in filter(BaseProcess.is_alive, children):
            os.kill(child.pid, signal.SIGKILL)
        _remove_files(self._db.settings)
        os._exit(0)


def _remove_files(settings: Settings) -> None:
    for path in (Path(settings.ready_file), lock_file(settings)):
        path.unlink(missing_ok=True)
