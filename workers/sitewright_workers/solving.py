"""The job that solves a run."""

import time
from contextlib import suppress
from functools import partial

from sitewright.arrays import Json
from sitewright.engine.execute import execute
from sitewright.engine.request import EVALUATE, Request, load_request
from sitewright.engine.scenario import Scenario
from sitewright.engine.warm_up import warm_up
from sitewright.engine.watch import Observer
from sitewright.errors import InputError
from sitewright_service.store import results, scenarios
from sitewright_service.store.sources import StoredSources
from sitewright_workers.attempt import Attempt, Product


def solve(attempt: Attempt) -> Product:
    claim = attempt.claim
    solver = claim.summary["solver"]
    warm_up(claim.kind, "auto" if solver == EVALUATE else solver)
    started = time.monotonic()
    scenario = scenarios.load(StoredSources(attempt.db, claim.owner, claim), claim.scenario_id)

    def keep(best: Json) -> None:
        attempt.best_so_far = partial(results.write, run_id=claim.id, result=best)

    observer = Observer(attempt.must_stop, partial(setattr, attempt, "progress"), keep)
    result = execute(scenario, _request(attempt, scenario), observer, started)
    interrupted = result["stop_reason"] == "cancelled"
    if interrupted:
        keep(result | {"final": False, "stop_reason": None, "front": None, "intervals": None})
    summary = {"stop_reason": result["stop_reason"], "metrics": result["plan"]["metrics"]}
    return Product(partial(results.write, run_id=claim.id, result=result), summary, interrupted)


def _request(attempt: Attempt, scenario: Scenario) -> Request:
    """A later attempt starts from the stored best plan, unless `iterations` promises one result for one seed."""
    claim = attempt.claim
    resumes = claim.fence > 1 and claim.summary["iterations"] is None and claim.summary["solver"] != EVALUATE
    if resumes and (best := results.outline(attempt.db, claim.id)):
        # Some solvers refuse a warm start.
        with suppress(InputError):
            return load_request(claim.request | {"sites": best["plan"]["sites"]}, scenario)
    return load_request(claim.request, scenario)
