"""Uploaded datasets."""

from sqlalchemy import insert

from sitewright.arrays import Json
from sitewright.files.dataset import Dataset
from sitewright_service.store import chunks
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import NotFoundError
from sitewright_service.store.records import DATASETS, new_id
from sitewright_service.store.storage import check_room
from sitewright_service.store.tables import dataset_chunks, datasets


def add(db: Database, owner: str, name: str | None, dataset: Dataset, columns: Json) -> str:
    dataset_id, content = new_id(), dataset.to_bytes()
    check_room(db, owner, len(content))
    row = {"id": dataset_id, "owner": owner, "summary": {"name": name, **dataset.summary()}, "size": len(content)}
    with db.transaction() as connection:
        connection.execute(insert(datasets).values(created_at=Now()), row | columns)
        chunks.write(connection, dataset_chunks, content, dataset_id=dataset_id)
    return dataset_id


def load(db: Database, owner: str, dataset_id: str) -> Dataset:
    DATASETS.get(db, owner, dataset_id)
    with db.connect() as connection:
        content = chunks.read(connection, dataset_chunks, dataset_id=dataset_id)
    if not content:
        raise NotFoundError("The dataset has just been deleted.")
    return Dataset.from_bytes(content)
