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
from sitewright_service.logs import set_up_logs
from sitewright_service.settings import Settings
from sitewright_service.store import jobs
from sitewright_service.store.database import OUTAGES, Database
from sitewright_workers.attempt import Attempt
from sitewright_workers.downloading import make_download
from sitewright_workers.side_lane import SideLane
from sitewright_workers.solving import solve
from sitewright_workers.studying import estimate_front, make_proposals
from sitewright_workers.training import train_surrogate
from sitewright_workers.warm_up import warm_child

WORK_OF = {"run": solve, "surrogate": train_surrogate, "download": make_download}
WORK_OF |= {"proposal": make_proposals, "estimate": estimate_front}

log = logging.getLogger(__name__)


def holder_name(pid: int | None) -> str:
    return f"{socket.gethostname()}:{pid}"


@shared_task(name=WORK)
def work() -> None:
    leaving = threading.Event()
    when_idle = signal.signal(signal.SIGTERM, lambda *_: leaving.set())
    db, holder = _database(), holder_name(os.getpid())

    def work_off(type_: str) -> None:
        while not leaving.is_set() and (quick := jobs.claim_of_type(db, holder, type_)):
            Attempt(db, quick, leaving).make(WORK_OF[type_])

    lane = SideLane(work_off)
    try:
        while not leaving.is_set() and (claim := jobs.claim(db, holder)):
            attempt = Attempt(db, claim, leaving, lane.take)
            attempt.make(WORK_OF[claim.type])
            if attempt.was_last:
                break
    except OUTAGES as error:
        log.warning("The database is out of reach", extra={"cause": error})
    finally:
        lane.close()
        signal.signal(signal.SIGTERM, when_idle)
    if leaving.is_set():
        os._exit(0)


@signals.setup_logging.connect
def _set_up_logging(**_: Any) -> None:
    set_up_logs(Settings.from_environment().log_level)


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
