"""The API, and a worker's work, in this process."""

import threading
from types import SimpleNamespace

import httpx

from sitewright_service.api.context import Access, Service
from sitewright_service.app import create_app
from sitewright_service.settings import Settings
from sitewright_service.store import jobs, revisions
from sitewright_service.store.database import Database
from sitewright_service.store.endings import Endings
from sitewright_workers.attempt import Attempt
from sitewright_workers.tasks import WORK_OF
from tests.servers import Http


class InProcess:
    """No socket is opened, and nothing is worked on until `work_off`."""

    def __init__(self, database_url):
        self.db = Database(Settings(database_url=database_url, broker_url="unused"))
        revisions.upgrade(self.db)
        self.service = Service(self.db, SimpleNamespace(notify=lambda: None), Endings(), Access.LOOPBACK)
        self.app = create_app(self.service)
        self.http = self.connect()

    def connect(self, key=None, peer="127.0.0.1"):
        return Http("http://localhost", key, transport=httpx.WSGITransport(self.app, remote_addr=peer))


def work_off(db):
    while claim := jobs.claim(db, "test"):
        Attempt(db, claim, threading.Event()).make(WORK_OF[claim.type])
