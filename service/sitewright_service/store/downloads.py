"""Large downloads, which a worker makes once and which are then kept."""

from contextlib import suppress
from dataclasses import asdict

from sqlalchemy import Connection, select
from sqlalchemy.exc import IntegrityError

from sitewright.arrays import Json
from sitewright.cache import digest
from sitewright.exports.order import Order
from sitewright_service.store import chunks, submissions
from sitewright_service.store.database import Database
from sitewright_service.store.storage import check_room
from sitewright_service.store.tables import download_chunks, jobs


def find_or_queue(db: Database, run: Json, order: Order) -> str:
    """The id of its job. A run that has not ended is asked anew each time that its progress has moved."""
    state = run["finished_at"] or (run["fence"], round(run["progress"], 1))
    key = f"download {digest(run['id'], state, order).hex()}"
    job = {"type": "download", "owner": run["owner"], "run_id": run["id"], "reuse_key": key, "summary": {}}
    kept = select(jobs.c.id).filter_by(owner=run["owner"], reuse_key=key)
    with db.connect() as connection:
        found = connection.scalar(kept)
    if found is not None:
        return found
    check_room(db, run["owner"], 0)
    with suppress(IntegrityError):
        return submissions.add(db, job | {"request": asdict(order)})["id"]
    with db.connect() as connection:
        return connection.scalar(kept) or ""


def write(connection: Connection, download_id: str, content: bytes) -> None:
    chunks.write(connection, download_chunks, content, download_id=download_id)


def read(db: Database, download_id: str) -> bytes:
    with db.connect() as connection:
        return chunks.read(connection, download_chunks, download_id=download_id)
