"""Sends webhooks, signed as Standard Webhooks (https://www.standardwebhooks.com) lays down."""

import base64
import hmac
import json
import logging
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import httpx
from sqlalchemy import RowMapping

from sitewright.errors import InputError
from sitewright_service.destinations import vetted
from sitewright_service.settings import Networks
from sitewright_service.store import outbox
from sitewright_service.store.database import OUTAGES, Database

_PERIOD_S = 0.25
_TIMEOUT_S = 10
_LEASE_S = 60
_AT_ONCE = 16
_MOST_ATTEMPTS = 10

_tls = cache(ssl.create_default_context)

log = logging.getLogger(__name__)


def deliver_for_ever(db: Database) -> None:
    """A thread for each call, so that a slow receiver holds up no other."""
    slots = threading.Semaphore(_AT_ONCE)

    def deliver(webhook: RowMapping) -> None:
        try:
            with suppress(*OUTAGES):
                _deliver(db, webhook)
        finally:
            slots.release()

    while slots.acquire():
        threading.Thread(target=deliver, args=[_next_due(db)], name="webhook", daemon=True).start()


def signed_headers(secret: str, webhook_id: str, body: bytes) -> dict[str, str]:
    sent_at = str(int(time.time()))
    key = base64.b64decode(secret.removeprefix("whsec_"))
    signature = base64.b64encode(hmac.digest(key, f"{webhook_id}.{sent_at}.".encode() + body, "sha256")).decode()
    return {"webhook-id": webhook_id, "webhook-timestamp": sent_at, "webhook-signature": f"v1,{signature}"}


def _next_due(db: Database) -> RowMapping:
    while True:
        with suppress(*OUTAGES):
            if webhook := outbox.take(db, _LEASE_S):
                return webhook
        time.sleep(_PERIOD_S)


def _deliver(db: Database, webhook: RowMapping) -> None:
    body = json.dumps(webhook["payload"]).encode()
    headers = signed_headers(outbox.secret(db, webhook["owner"]), f"msg_{webhook['id']}", body)
    about = {f"{webhook['payload']['type'].partition('.')[0]}_id": webhook["id"], "attempt": webhook["attempts"]}
    try:
        answer: int | Exception = post(httpx.URL(webhook["url"]), body, headers, db.settings.webhook_allow)
    except (httpx.HTTPError, OSError, ValueError) as error:
        answer = error
    if answer in range(200, 300):
        log.info("Webhook delivered", extra=about)
    elif answer == 410 or isinstance(answer, InputError) or webhook["attempts"] >= _MOST_ATTEMPTS:
        log.warning("Webhook given up", extra=about | {"cause": answer})
    else:
        log.warning("Webhook failed; it will be sent again", extra=about | {"cause": answer})
        return outbox.postpone(db, webhook["id"], db.settings.webhook_retry_s * 3 ** (webhook["attempts"] - 1))
    return outbox.remove(db, webhook["id"])


def post(url: httpx.URL, body: bytes, headers: dict[str, str], allowed: Networks) -> int:
    """Connects to the very address that was judged, so that no second look-up can lead elsewhere."""
    name = url.raw_host.decode()
    found = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
    *others, last = vetted((str(entry[4][0]) for entry in found), allowed)
    headers = headers | {"Host": url.netloc.decode(), "Content-Type": "application/json", "User-Agent": "sitewright"}
    deadline = time.monotonic() + _TIMEOUT_S
    with httpx.Client(trust_env=False, verify=_tls()) as client, _hanging_up_at(deadline) as trace:

        def send(address: str, share: float) -> int:
            left = max(deadline - time.monotonic(), 0.001)
            request: dict[str, Any] = {"extensions": {"sni_hostname": name, "trace": trace}, "headers": headers}
            timeout = httpx.Timeout(left, connect=left * share)
            with client.stream("POST", url.copy_with(host=address), content=body, timeout=timeout, **request) as reply:
                return reply.status_code

        for address in others[:3]:
            with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                return send(address, 0.4)
        return send(last, 1.0)


@contextmanager
def _hanging_up_at(deadline: float) -> Iterator[Callable[[str, Any], None]]:
    """httpx's timeouts hold for each read, so a receiver that sends a byte at a time would never meet one."""
    sockets: list[socket.socket] = []

    def trace(event: str, info: Any) -> None:
        if event == "connection.connect_tcp.complete":
            sockets.append(info["return_value"].get_extra_info("socket").dup())

    def hang_up() -> None:
        for opened in sockets:
            with suppress(OSError):
                opened.shutdown(socket.SHUT_RDWR)

    timer = threading.Timer(deadline - time.monotonic(), hang_up)
    timer.start()
    try:
        yield trace
    finally:
        timer.cancel()
        for opened in sockets:
            opened.close()
