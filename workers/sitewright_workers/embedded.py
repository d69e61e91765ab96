"""The service in one command: SQLite, and a worker whose main process is also the API."""

import fcntl
import os
from collections.abc import Callable
from pathlib import Path

from sitewright_service.api.context import Access, Service
from sitewright_service.broker import Publisher
from sitewright_service.settings import SetupError, hand_down, sqlite_url
from sitewright_service.store import jobs, revisions
from sitewright_service.store.database import Database
from sitewright_service.store.endings import Endings
from sitewright_workers.worker import Worker, worker_app, worker_settings


def embedded(data_dir: Path, children: int | None, access: Access) -> tuple[Service, Callable[[], None]]:
    """The service, and the worker's loop, which needs the main thread."""
    endings = Endings()
    hand_down(database_url=sqlite_url(data_dir), wake_port=endings.follow_datagrams())
    _occupy(data_dir)
    db = Database(worker_settings())
    revisions.upgrade(db)
    # No other worker can use this database, so whatever is running was left by a crash.
    jobs.expire(db, jobs.holders(db))
    app = worker_app(db.settings)
    publisher = Publisher(app)
    return Service(db, publisher, endings, access), Worker(db, app, publisher, children).run


def _occupy(data_dir: Path) -> None:
    """Until this process ends, however it does."""
    try:
        fcntl.flock(os.open(data_dir / "serve.lock", os.O_CREAT | os.O_WRONLY, 0o600), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise SetupError(f"Another `sitewright serve` is using {data_dir}.") from None
