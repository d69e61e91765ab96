"""The Celery app, and the one message that it carries.

The message says only that work is waiting. The worker that gets it asks SQL whose turn it is, so a message may
be lost or doubled, and the order of the broker's queue cannot starve anyone.
"""

import logging
import os
import threading
from queue import SimpleQueue
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery

WORK = "sitewright.work"

log = logging.getLogger(__name__)


def celery_app(broker_url: str) -> Celery:
    # Celery would prefer these, which may be meant for another program, to what it is told.
    for name in [name for name in os.environ if name.startswith(("CELERY_BROKER", "CELERY_RESULT", "CELERY_CONFIG"))]:
        del os.environ[name]
    app = Celery("sitewright", broker=_verified(broker_url))
    app.conf.update(
        task_default_queue="sitewright",
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            # With emulated acks, a worker exits if Redis dies while it holds a message.
            "ack_emulation": False,
            "socket_timeout": 2,
            "socket_connect_timeout": 2,
            "max_retries": 0,
        },
    )
    return app


def _verified(broker_url: str) -> str:
    """Unless the address says otherwise, a certificate is checked; Celery's default is to take any."""
    url = urlsplit(broker_url)
    if url.scheme != "rediss":
        return broker_url
    return url._replace(query=urlencode({"ssl_cert_reqs": "required"} | dict(parse_qsl(url.query)))).geturl()


class Publisher:
    """Publishes from a thread of its own, so that a broker that is down or frozen delays no reply."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._pending: SimpleQueue[None] = SimpleQueue()
        threading.Thread(target=self._publish, name="publisher", daemon=True).start()

    def notify(self) -> None:
        self._pending.put(None)

    def _publish(self) -> None:
        while True:
            self._pending.get()
            try:
                self._app.send_task(WORK, ignore_result=True)
            except Exception as error:
                log.warning("The broker is out of reach; queued work waits in the database", extra={"cause": error})
                while not self._pending.empty():
                    self._pending.get()
