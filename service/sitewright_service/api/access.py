"""Authentication. Every route under /v1 belongs to an owner; the others show nobody's data."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, NotFound, Unauthorized

from sitewright_service.api.context import Access, db, service
from sitewright_service.store import keys


def check_access() -> None:
    private = request.path.startswith("/v1/")
    foreign = service().access is Access.LOOPBACK and not _from_this_machine()
    if (private or foreign) and service().access is not Access.KEYS and keys.any_created(db()):
        service().access = Access.KEYS
    if service().access is Access.KEYS:
        g.owner = _key_owner() if private else None
    elif foreign:
        raise Forbidden("Until a key is created, only this machine is answered. Run `sitewright keys create NAME`.")
    else:
        g.owner = keys.LOCAL_OWNER
    if "\0" in request.path:
        raise NotFound


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _from_this_machine() -> bool:
    """A foreign Host is DNS rebinding, and a foreign Origin is another site's page in the user's browser."""
    host = request.headers.get("Host", "localhost")
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    own_origins = (None, f"http://{host}", f"https://{host}")
    return is_loopback(request.remote_addr or "") and is_loopback(name) and request.origin in own_origins


def _key_owner() -> str:
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    found = keys.owner_of(db(), key.strip()) if scheme.lower() == "bearer" else None
    if found is None:
        detail = "The key is unknown or revoked." if key else "Send an API key as 'Authorization: Bearer KEY'."
        raise Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer"))
    return found
