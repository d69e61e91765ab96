"""`Idempotency-Key`: the same request makes one thing, also when it is sent twice at once."""

import hashlib
import json
from collections.abc import Callable

from flask import request
from sqlalchemy.exc import IntegrityError

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright_service.api.context import db, owner
from sitewright_service.store.records import Collection

_LONGEST_KEY = 255

IDEMPOTENCY_KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "schema": {"type": "string", "minLength": 1, "maxLength": _LONGEST_KEY},
    "description": "The same key with the same request gives what the first one made.",
}
LOCATION = {"Location": {"description": "The path of what was made.", "schema": {"type": "string"}}}


def create_once(
    collection: Collection, create: Callable[[Json], Json], asked: Json, content: bytes = b""
) -> tuple[Json, Json]:
    """The record and its Location. `create` stores it with the columns that it is given, and returns its row."""
    key = idempotency_key()
    row = create({}) if key is None else _once(collection, create, key, fingerprint_of(asked, content))
    return row, {"Location": f"{collection.path}/{row['id']}"}


def idempotency_key() -> str | None:
    key = request.headers.get("Idempotency-Key")
    if key is not None and (not 0 < len(key) <= _LONGEST_KEY or "\0" in key):
        raise InputError(f"An Idempotency-Key must have 1 to {_LONGEST_KEY} characters.")
    return key


def _once(collection: Collection, create: Callable[[Json], Json], key: str, fingerprint: str) -> Json:
    row = collection.made_under(db(), owner(), key)
    try:
        row = row or create({"idempotency_key": key, "fingerprint": fingerprint})
    except IntegrityError:
        if (row := collection.made_under(db(), owner(), key)) is None:
            raise
    if row["fingerprint"] != fingerprint:
        raise InputError("This Idempotency-Key was used for a different request.")
    return row


def fingerprint_of(asked: Json, content: bytes = b"") -> str:
    digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode())
    digest.update(content)
    return digest.hexdigest()
