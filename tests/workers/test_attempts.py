"""What a worker does with a claim, in this process."""

import threading

import pytest
from sqlalchemy.exc import OperationalError

from sitewright.errors import InputError
from sitewright.kinds import find_kind
from sitewright_service.store import jobs
from sitewright_workers import attempt as attempts
from sitewright_workers.attempt import Attempt
from sitewright_workers.solving import solve
from tests.processes import until
from tests.service.inline import work_off
from tests.service.samples import ENDLESS, TINY


def attempt(db, leaving=None):
    return Attempt(db, jobs.claim(db, "test"), leaving or threading.Event())


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (InputError("Too dense.", "/radius_m"), "failed", "/radius_m: Too dense."),
        (MemoryError(), "failed", "out of memory"),
        (KeyError("private"), "failed", "Unexpected KeyError"),
        (OperationalError("", {}, OSError()), "queued", "None"),
    ],
)
def test_an_error_fails_the_run_unless_it_is_an_outage(local, error, status, words):
    def work(_):
        raise error

    run = local.http.submit(TINY)
    attempt(local.db).make(work)
    run = local.http.read(run["links"]["self"])
    assert (run["status"], run["attempts"]) == (status, status == "failed")
    assert words in str(run["error"])
    assert "private" not in str(run["error"])


def test_the_next_attempt_starts_from_the_best_plan(local, monkeypatch):
    run = local.http.submit(ENDLESS, time_limit_s=600)
    leaving = threading.Event()
    leaving.set()
    attempt(local.db, leaving).make(solve)
    best = local.http.read(run["links"]["result"])
    assert (best["final"], local.http.read(run["links"]["self"])["attempts"]) == (False, 0)
    requests = []
    monkeypatch.setattr("sitewright_workers.solving.execute", lambda _, request, *__: requests.append(request))
    work_off(local.db)
    assert requests[0].sites.xy.tolist() == [[site["x"], site["y"]] for site in best["plan"]["sites"]] != []


def test_work_that_ignores_a_cancel_is_ended_with_its_process(local, monkeypatch):
    exited = threading.Event()
    monkeypatch.setattr(attempts, "GRACE_S", 0.1)
    monkeypatch.setattr(attempts.os, "_exit", lambda _: exited.set())
    run = local.http.submit(TINY)
    stuck = attempt(local.db)
    local.http.post(run["links"]["cancel"])
    stuck.make(lambda _: until(exited.is_set) and attempts.Product())
    assert local.http.read(run["links"]["self"])["status"] == "cancelled"


def test_a_surrogate_that_a_solver_trains_is_listed_and_reused(local):
    warm_up_run = next(run for run in find_kind("robust").warm_up_runs() if run.get("solver") == "kriging_gwo")
    runs = [local.http.submit(**warm_up_run) for _ in range(2)]
    work_off(local.db)
    first, second = ([s["id"] for s in local.http.read(run["links"]["result"])["surrogates"]] for run in runs)
    stored = local.http.read("/v1/surrogates")["items"]
    assert sorted(first) == sorted(second) == sorted(surrogate["id"] for surrogate in stored) != []
    point = [low for low, _ in stored[0]["ranges"].values()]
    assert len(local.http.post(stored[0]["links"]["predict"], json={"points": [point]}).json()["mean"]) == 1
