"""Resolves a scenario's references to one owner's stored datasets and surrogates, never to a path."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright_service.store import datasets, surrogates
from sitewright_service.store.database import Database
from sitewright_service.store.errors import ConflictError, NotFoundError
from sitewright_service.store.jobs import Claim


class StoredSources:
    """`datasets` and `surrogates` hold what was asked for. Only the holder of a `claim` can save anything."""

    def __init__(self, db: Database, owner: str, claim: Claim | None = None) -> None:
        self.db, self.owner, self._claim = db, owner, claim
        self.datasets: dict[str, Dataset] = {}
        self.surrogates: dict[str, bytes] = {}

    def dataset(self, reference: Mapping[str, Any]) -> Dataset:
        if "file" in reference:
            raise InputError("The service reads no paths. Upload the file, and give {'dataset': id}.", "/file")
        dataset_id = reference["dataset"]
        if dataset_id not in self.datasets:
            with referring("/dataset"):
                self.datasets[dataset_id] = datasets.load(self.db, self.owner, dataset_id)
        return self.datasets[dataset_id]

    def surrogate(self, surrogate_id: str) -> bytes:
        if surrogate_id not in self.surrogates:
            with referring(""):
                self.surrogates[surrogate_id] = surrogates.content(self.db, self.owner, surrogate_id)
        return self.surrogates[surrogate_id]

    def find_surrogate(self, key: str) -> tuple[str, bytes] | None:
        return surrogates.find(self.db, self.owner, key)

    def save_surrogate(self, key: str, stored: bytes, summary: Mapping[str, Any]) -> str:
        saved = self._claim and surrogates.keep(self.db, self._claim, key, stored, dict(summary))
        return saved or key


@contextmanager
def referring(pointer: str) -> Iterator[None]:
    """An id in a body that leads nowhere is invalid input, where one in a path is a 404."""
    try:
        yield
    except (NotFoundError, ConflictError) as error:
        raise InputError(str(error), pointer) from None
