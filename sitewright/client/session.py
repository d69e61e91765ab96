"""HTTP requests that are repeated until the service answers."""

import json
import os
import random
import time
import uuid
from collections.abc import Mapping
from typing import Any

import httpx

from sitewright.client.errors import ApiError, UnreachableError, error_of
from sitewright.errors import InputError

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 30.0


class Session:
    def __init__(self, url: str, api_key: str | None, timeout_s: float, retries: int) -> None:
        self._retries = retries
        self._http = httpx.Client(
            base_url=_address(url),
            headers={"Authorization": f"Bearer {_header(api_key.strip(), 'API key')}"} if api_key else {},
            timeout=httpx.Timeout(timeout_s, connect=min(timeout_s, 10)),
        )

    def close(self) -> None:
        self._http.close()

    def get(self, path: str, **query: Any) -> Any:
        return _parsed(self.send("GET", path, query))

    def post(self, path: str, body: Any, key: str | None = None, query: Mapping[str, Any] | None = None) -> Any:
        """`body` is bytes, or goes as JSON. Every attempt carries the same idempotency key."""
        raw = isinstance(body, bytes)
        headers = {
            "Content-Type": "application/octet-stream" if raw else "application/json",
            "Idempotency-Key": _header(key or str(uuid.uuid4()), "idempotency key"),
        }
        return _parsed(self.send("POST", path, query or {}, content=body if raw else _encoded(body), headers=headers))

    def send(self, method: str, path: str, query: Mapping[str, Any], **request: Any) -> httpx.Response:
        params = {name: value for name, value in query.items() if value is not None}
        attempt = 0
        while True:
            response = None
            try:
                response = self._http.request(method, path, params=params, **request)
            except httpx.RequestError as error:
                if attempt >= self._retries:
                    where = self._http.base_url.copy_with(userinfo=b"")
                    raise UnreachableError(f"No answer from {where}: {error or type(error).__name__}.") from error
            else:
                # An earlier attempt may have deleted the item and lost its reply.
                if response.is_success or (method == "DELETE" and attempt and response.status_code == 404):
                    return response
                if response.status_code not in _PASSING or attempt >= self._retries:
                    raise error_of(response)
            time.sleep(_pause(attempt, response))
            attempt += 1


def _pause(attempt: int, response: httpx.Response | None) -> float:
    asked = "" if response is None else response.headers.get("Retry-After", "")
    backoff = _FIRST_PAUSE_S * 2 ** min(attempt, 10) * random.uniform(0.75, 1.25)
    return min(_LONGEST_PAUSE_S, max(backoff, float(asked) if asked.isdecimal() else 0))


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host:
        raise InputError(f"{url!r} is not the address of a service, such as http://127.0.0.1:8000.")
    return address


def _header(value: str, what: str) -> str:
    if not (value.isascii() and value.isprintable()):
        raise InputError(f"The {what} must be printable ASCII.")
    return value


def _encoded(body: Any) -> bytes:
    # NaN is let through, for the service to refuse with a pointer to it.
    return json.dumps(body, separators=(",", ":"), default=_plain).encode()


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping | os.PathLike):
        return dict(value) if isinstance(value, Mapping) else os.fspath(value)
    raise InputError(f"A {type(value).__name__} cannot be sent as JSON.")


def _parsed(response: httpx.Response) -> Any:
    try:
        return response.json()
    except ValueError:
        raise ApiError(
            response.status_code, {"title": "The reply is not JSON. Is this a Sitewright service?"}
        ) from None
