"""What a worker's child does: warm up, then take jobs in turn whenever a message says that some are waiting."""

import logging
import os
import signal
import socket
import threading
import time
from functools import cache
from typing import Any

from celery import shared_task, signals

from sitewright_service.broker import WORK
from sitewright_service.logs import log_as_json
from sitewright_service.settings import Settings
from sitewright_service.store import jobs
from sitewright_service.store.database import OUTAGES, Database
from sitewright_workers.attempt import Attempt
from sitewright_workers.solving import solve
from sitewright_workers.training import train_surrogate
from sitewright_workers.warm_up import warm_child

WORK_OF = {"run": solve, "surrogate": train_surrogate}

log = logging.getLogger(__name__)


def holder_name(pid: int | None) -> str:
    return f"{socket.gethostname()}:{pid}"


@shared_task(name=WORK)
def work() -> None:
    leaving = threading.Event()
    when_idle = signal.signal(signal.SIGTERM, lambda *_: leaving.set())
    try:
        while not leaving.is_set() and (claim := jobs.claim(_database(), holder_name(os.getpid()))):
            Attempt(_database(), claim, leaving).make(WORK_OF[claim.type])
    except OUTAGES as error:
        log.warning("The database is out of reach", extra={"cause": error})
    finally:
        signal.signal(signal.SIGTERM, when_idle)
    if leaving.is_set():
        os._exit(0)


@signals.setup_logging.connect
def _set_up_logging(**_: Any) -> None:
    log_as_json(Settings.from_environment().log_level)


@signals.worker_process_init.connect
def _prepare_child(**_: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=[os.getppid()], name="orphan", daemon=True).start()
    warm_child(_database().settings)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


@cache
def _database() -> Database:
    return Database(Settings.from_environment())
