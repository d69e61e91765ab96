"""The job that trains a surrogate."""

from functools import partial

from sitewright.limits import limit
from sitewright.search.stop import Stop
from sitewright.surrogates import train
from sitewright_service.store import datasets, surrogates
from sitewright_workers.attempt import Attempt, Product


def train_surrogate(attempt: Attempt) -> Product:
    claim = attempt.claim
    dataset = datasets.load(attempt.db, claim.owner, claim.dataset_id)
    stop = Stop(limit("time_limit_s"), parent=lambda: "cancelled" if attempt.must_stop() else None)
    surrogate = train(dataset, claim.request, stop)
    if attempt.must_stop():
        return Product(interrupted=True)
    stored = surrogate.to_bytes()
    return Product(
        partial(surrogates.write, surrogate_id=claim.id, stored=stored), surrogate.summary(), size=len(stored)
    )
