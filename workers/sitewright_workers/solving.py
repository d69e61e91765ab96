"""The job that solves a run."""

from contextlib import suppress
from functools import partial

from sitewright.arrays import Json
from sitewright.clock import now, own_clock
from sitewright.engine.execute import execute
from sitewright.engine.request import EVALUATE, Request, load_request
from sitewright.engine.scenario import Scenario
from sitewright.engine.watch import Observer
from sitewright.errors import InputError
from sitewright.kinds import find_kind
from sitewright_service.store import results, scenarios
from sitewright_service.store.database import to_json
from sitewright_service.store.sources import StoredSources
from sitewright_workers.attempt import Attempt, Product


def solve(attempt: Attempt) -> Product:
    claim = attempt.claim

    def keep(best: Json) -> None:
        attempt.best_so_far = partial(results.write, run_id=claim.id, result=best)

    def compiling(begins: bool) -> None:
        attempt.phase = "compiling" if begins else None

    observer = Observer(attempt.must_stop, partial(setattr, attempt, "progress"), keep, attempt.threads)
    find_kind(claim.kind)
    with own_clock(compiling):
        started = now()
        scenario = scenarios.load(StoredSources(attempt.db, claim.owner, claim), claim.scenario_id)
        result = execute(scenario, _request(attempt, scenario), observer, started)
    interrupted = result["stop_reason"] == "cancelled"
    if interrupted:
        keep(result | {"final": False, "stop_reason": None, "front": None, "intervals": None})
    summary = {"stop_reason": result["stop_reason"], "metrics": result["plan"]["metrics"]}
    return Product(partial(results.write, run_id=claim.id, result=result), summary, interrupted, len(to_json(result)))


def _request(attempt: Attempt, scenario: Scenario) -> Request:
    """A later attempt starts from the stored best plan, unless `iterations` promises one result for one seed."""
    claim = attempt.claim
    resumes = claim.fence > 1 and claim.summary["iterations"] is None and claim.summary["solver"] != EVALUATE
    if resumes and (best := results.outline(attempt.db, claim.id)):
        # Some solvers refuse a warm start.
        with suppress(InputError):
            return load_request(claim.request | {"sites": best["plan"]["sites"]}, scenario)
    return load_request(claim.request, scenario)
