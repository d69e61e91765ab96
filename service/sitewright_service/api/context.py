"""The database, the broker and the caller, as routes reach them."""

from dataclasses import dataclass
from enum import Enum, auto

from flask import current_app, g

from sitewright_service.broker import Publisher
from sitewright_service.store.database import Database
from sitewright_service.store.endings import Endings


class Access(Enum):
    """Who is let in until the first key is created. From then on it is always `KEYS`."""

    LOOPBACK = auto()
    KEYS = auto()
    ANYONE = auto()


@dataclass
class Service:
    db: Database
    publisher: Publisher
    endings: Endings
    access: Access
    warm: bool = False


def service() -> Service:
    return current_app.extensions["sitewright"]


def db() -> Database:
    return service().db


def owner() -> str:
    return g.owner
