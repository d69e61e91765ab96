"""The API on waitress, which reads each whole request before it spends a thread on it."""

import gc
import json
import logging
import signal
import socket
import threading
import time
from collections.abc import Callable
from http import HTTPStatus

from flask import Flask
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from sitewright.limits import limit
from sitewright_service.api.access import is_loopback
from sitewright_service.api.context import Access, Service
from sitewright_service.api.inputs import too_large
from sitewright_service.app import create_app
from sitewright_service.broker import Publisher, celery_app
from sitewright_service.schemas.problems import MEDIA_TYPE, problem_json
from sitewright_service.settings import Settings, SetupError
from sitewright_service.store import keys
from sitewright_service.store.database import OUTAGES, Database
from sitewright_service.store.endings import Endings
from sitewright_service.store.revisions import open_shared
from sitewright_service.warm_up import warm_api

# Threads that long polls can never take.
_SPARE_THREADS = 32


def api_alone(settings: Settings, access: Access) -> tuple[Service, Callable[[], None]]:
    """The service, and what the main thread does meanwhile."""
    db, endings = open_shared(settings), Endings()
    if not db.is_sqlite:
        endings.follow_postgresql(db)
    return Service(db, Publisher(celery_app(settings.broker_url)), endings, access), _wait_for_signal


def start(service: Service, host: str, port: int) -> str:
    """Serve from background threads, and give the address."""
    if service.access is Access.LOOPBACK and not is_loopback(host) and not _has_keys(service.db):
        raise SetupError(
            f"Will not listen on {host} with no API key. Run `sitewright keys create NAME` first, or pass "
            "--require-keys to refuse requests until then, or --allow-anonymous to let anyone in."
        )
    app = create_app(service)
    # What is loaded by now stays for good, and a full collection over it would stall every request.
    gc.freeze()
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise SetupError(f"Cannot listen on {host} port {port}: {error.strerror}.") from None
    threading.Thread(target=warm_api, args=[service], name="warm-up", daemon=True).start()
    _serve(app, listener, service.db.settings.long_polls + _SPARE_THREADS)
    return f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"


def _wait_for_signal() -> None:
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    while not stopping.is_set():
        time.sleep(0.2)


def _serve(app: Flask, listener: socket.socket, threads: int) -> None:
    server = create_server(
        app,
        sockets=[listener],
        threads=threads,
        connection_limit=threads + 600,
        asyncore_use_poll=True,
        max_request_body_size=limit(_largest_body()) + 1,
        recv_bytes=2**18,
        ident="sitewright",
    )
    server.channel_class = _Channel
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threading.Thread(target=server.run, name="http", daemon=True).start()


def _has_keys(db: Database) -> bool:
    try:
        return keys.any_created(db)
    except OUTAGES:
        return False


def _largest_body() -> str:
    return max("upload_bytes", "json_bytes", key=limit)


class _ProblemTask(ErrorTask):
    """What waitress refuses by itself leaves as problem details too."""

    def execute(self) -> None:
        error = self.request.error
        detail = too_large(_largest_body()) if error.code == HTTPStatus.REQUEST_ENTITY_TOO_LARGE else error.body
        body = json.dumps(problem_json(error.code, detail)).encode()
        self.status, self.content_length = f"{error.code} {error.reason}", len(body)
        self.response_headers.append(("Content-Type", MEDIA_TYPE))
        self.set_close_on_finish()
        self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _ProblemTask
