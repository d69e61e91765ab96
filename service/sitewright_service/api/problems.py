"""Turns exceptions into RFC 9457 problem details."""

import logging
from collections.abc import Sequence

from flask import Response, jsonify
from sqlalchemy.exc import IntegrityError
from werkzeug.exceptions import HTTPException

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright_service.schemas.problems import MEDIA_TYPE, problem_json
from sitewright_service.store.database import OUTAGES
from sitewright_service.store.errors import ConflictError, NotFoundError, QueueFullError, StorageFullError

_STATUSES = {NotFoundError: 404, ConflictError: 409, StorageFullError: 413, QueueFullError: 429}

log = logging.getLogger(__name__)


def explain(error: Exception) -> Response:
    if isinstance(error, InputError):
        return _problem(422, str(error), error.errors)
    if isinstance(error, HTTPException):
        response = _problem(error.code or 500, error.description or "")
        response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
        return response
    if type(error) in _STATUSES:
        return _problem(_STATUSES[type(error)], str(error))
    if isinstance(error, IntegrityError):
        return _problem(409, "Something that this refers to was deleted meanwhile.")
    if isinstance(error, OUTAGES):
        log.warning("The database is out of reach", extra={"cause": error})
        return _problem(503, "The database is out of reach. Try again shortly.")
    log.error("Unexpected error", exc_info=error)
    return _problem(500, "Unexpected error. The service's log has the cause.")


def _problem(status: int, detail: str, errors: Sequence[Json] = ()) -> Response:
    response = jsonify(problem_json(status, detail, errors))
    response.status_code, response.content_type = status, MEDIA_TYPE
    if status in (429, 503):
        response.headers["Retry-After"] = "2"
    return response
