"""A child compiles or loads its kernels before it takes a job, so that no run's clock pays for them."""

import fcntl
import gc
import logging
from contextlib import suppress
from pathlib import Path
from typing import IO

from sitewright.engine.warm_up import warm_up
from sitewright.kinds import NAMES, find_kind
from sitewright_service.settings import Settings

log = logging.getLogger(__name__)


def lock_file(settings: Settings) -> Path:
    return Path(f"{settings.ready_file}.lock")


def warm_child(settings: Settings) -> None:
    """Children share the compiling: each first takes the kinds that no other is at, then loads the rest."""
    pending = list(NAMES if settings.warm_kinds is None else settings.warm_kinds)
    with lock_file(settings).open("w") as locks:
        for mode in (fcntl.LOCK_EX | fcntl.LOCK_NB, fcntl.LOCK_EX):
            pending = [name for name in pending if not _warm_alone(name, locks, mode)]
    # What is loaded by now stays for good, and a full collection over it would stall some run.
    gc.freeze()
    with suppress(FileNotFoundError):
        Path(settings.ready_file).touch()
    log.info("Worker ready")


def _warm_alone(name: str, locks: IO[str], mode: int) -> bool:
    """One byte of the file is each kind's lock, which the system frees if its holder is killed."""
    try:
        fcntl.lockf(locks, mode, 1, NAMES.index(name))
    except (BlockingIOError, PermissionError):
        return False
    try:
        for solver in find_kind(name).solvers:
            warm_up(name, solver)
    except Exception:
        log.exception("Could not warm up", extra={"kind": name})
    fcntl.lockf(locks, fcntl.LOCK_UN, 1, NAMES.index(name))
    return True
