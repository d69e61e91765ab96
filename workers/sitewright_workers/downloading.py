"""The job that makes a large download, such as a signal map."""

from functools import partial

from sitewright.exports.download import fulfil
from sitewright.exports.order import Order
from sitewright_service.store import downloads, results, scenarios
from sitewright_service.store.sources import StoredSources
from sitewright_workers.attempt import Attempt, Product


def make_download(attempt: Attempt) -> Product:
    db, claim = attempt.db, attempt.claim
    run = results.OUTLINED_RUNS.get(db, claim.owner, claim.run_id)
    scenario = scenarios.load(StoredSources(db, claim.owner), run["scenario_id"])
    content = fulfil(scenario, results.of_run(db, run), Order(**claim.request)).content
    return Product(partial(downloads.write, download_id=claim.id, content=content), size=len(content))
