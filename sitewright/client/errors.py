"""What can go wrong between a client and the service."""

from typing import Any

import httpx

from sitewright.errors import InputError


class ClientError(Exception):
    """The base of the errors that come from talking to a service."""


class UnreachableError(ClientError, ConnectionError):
    """No reply came, after all retries."""


class WaitTimeoutError(ClientError, TimeoutError):
    """The wait ran out. The run goes on, and `run` is its last known state."""

    def __init__(self, run: dict[str, Any]) -> None:
        super().__init__(run)
        self.run = run

    def __str__(self) -> str:
        return f"{self.run['id']} is still {self.run['status']}."


class RunFailedError(ClientError):
    """The run or training ended with the status `failed`. `run["error"]` has the cause."""

    def __init__(self, run: dict[str, Any]) -> None:
        super().__init__(run)
        self.run = run

    def __str__(self) -> str:
        error = self.run.get("error") or {}
        return f"{self.run['id']} failed: {error.get('detail') or error.get('title')}"


class ApiError(ClientError):
    """The service answered with an error. `problem` is its RFC 9457 body."""

    def __init__(self, status: int, problem: dict[str, Any]) -> None:
        Exception.__init__(self, status, problem)
        self.status, self.problem = status, problem
        self.detail = str(problem.get("detail") or problem.get("title"))
        self.errors: list[dict[str, str]] = problem.get("errors") or [{"pointer": "", "detail": self.detail}]

    def __str__(self) -> str:
        return f"{self.detail} (HTTP {self.status})"


class RejectedError(ApiError, InputError):
    """400, 413, 415 or 422. It is an InputError too, so one handler serves local and remote runs."""

    __str__ = InputError.__str__


class AuthError(ApiError):
    """401 or 403: the key is missing, wrong or revoked."""


class NotFoundError(ApiError):
    """404: there is no such item, or it is another key's."""


class ConflictError(ApiError):
    """409: a run has no plan yet, or an item is still in use."""


class BusyError(ApiError):
    """429 or 503, after all retries."""


_BY_STATUS: dict[int, type[ApiError]] = {
    **dict.fromkeys((400, 413, 415, 422), RejectedError),
    **dict.fromkeys((401, 403), AuthError),
    **dict.fromkeys((429, 503), BusyError),
    404: NotFoundError,
    409: ConflictError,
}


def error_of(response: httpx.Response) -> ApiError:
    try:
        problem = response.json()
    except ValueError:
        problem = None
    # A proxy in between answers in HTML.
    problem = {"title": response.reason_phrase} | (problem if isinstance(problem, dict) else {})
    return _BY_STATUS.get(response.status_code, ApiError)(response.status_code, problem)
