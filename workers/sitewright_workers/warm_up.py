"""A child loads the kernels that are on disk, and is then ready. A run compiles what it lacks, off its clock.

Meanwhile one process for the whole worker compiles the rest, on whatever time the runs leave.
"""

import fcntl
import gc
import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from sitewright.engine.warm_up import warm_up, warm_up_core
from sitewright.kernel_cache import NotCompiled, without_compiling
from sitewright.kinds import NAMES
from sitewright_service.settings import Settings

log = logging.getLogger(__name__)


def lock_file(settings: Settings) -> Path:
    return Path(f"{settings.ready_file}.lock")


def warm_child(settings: Settings) -> None:
    missing = [name for name in (NAMES if settings.warm_kinds is None else settings.warm_kinds) if not _loaded(name)]
    if missing:
        _compile_aside(missing, lock_file(settings))
    # What is loaded by now stays for good, and a full collection over it would stall some run.
    gc.freeze()
    with suppress(FileNotFoundError):
        Path(settings.ready_file).touch()
    log.info("Worker ready")


def _loaded(kind: str) -> bool:
    try:
        with without_compiling():
            warm_up([kind])
    except NotCompiled:
        return False
    except Exception:
        log.exception("Could not warm up", extra={"kind": kind})
    return True


def _compile_aside(kinds: list[str], path: Path) -> None:
    """The new process inherits the lock. Its standard input is a pipe from this one, and it ends when that closes."""
    with path.open("w") as lock, suppress(BlockingIOError):
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        reading, _kept_open = os.pipe()
        command = [sys.executable, "-m", __name__, *kinds]
        subprocess.Popen(command, stdin=reading, pass_fds=[lock.fileno()])
        os.close(reading)


def _end_with_input() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    os.nice(19)
    threading.Thread(target=_end_with_input, daemon=True).start()
    warm_up_core()
    # The first kind is the likeliest to be asked for, and so compiled by a run.
    warm_up([*sys.argv[2:], sys.argv[1]])
