"""The rules of the queue, on SQLite and on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest
from sqlalchemy import select, update
from sqlalchemy.exc import IntegrityError

from sitewright_service.store import jobs, results, retention, scenarios, submissions, tables
from sitewright_service.store.endings import Endings
from sitewright_service.store.errors import QueueFullError
from sitewright_service.store.records import RUNS, SCENARIOS, SURROGATES
from sitewright_service.store.sources import StoredSources
from tests.processes import until
from tests.service.samples import TINY

SUCCESS = {"status": "succeeded"}


def queue(db, owner="alice", inline=True, **columns):
    draft = scenarios.draft(db, owner, TINY, inline=inline)
    job = {"type": "run", "owner": owner, "scenario_id": draft.id, "summary": {}, "request": {}}
    return submissions.add(db, job | columns, draft.write)["id"]


def change(db, **values):
    with db.connect() as connection:
        connection.execute(update(tables.jobs).values(values))


def lapse(db):
    change(db, lease_until=0)
    return jobs.expire(db)


def plan(claim, mark):
    return partial(results.write, run_id=claim.id, result={"front": None, "intervals": None, "mark": mark})


def test_racing_workers_claim_each_job_once(db):
    queued = [queue(db) for _ in range(20)]
    with ThreadPoolExecutor(4) as pool:
        claims = list(pool.map(lambda n: jobs.claim(db, f"worker {n}"), range(20)))
    assert sorted(claim.id for claim in claims) == queued
    assert jobs.claim(db, "late") is None


def test_a_finish_says_whether_more_is_queued(db):
    queue(db), queue(db)
    assert [jobs.finish(db, jobs.claim(db, "w"), SUCCESS, None).any_queued for _ in range(2)] == [True, False]


def test_an_end_is_announced_once_it_is_committed_and_not_before(db, monkeypatch):
    endings = Endings()
    if db.is_sqlite:
        monkeypatch.setattr(db, "settings", replace(db.settings, wake_port=endings.follow_datagrams()))
    else:
        endings.follow_postgresql(db)

    def heard():
        """Notices keep their order, so this run's comes after any earlier one."""
        run = queue(db)
        jobs.finish(db, jobs.claim(db, "w"), SUCCESS, None)
        with endings.watching(run) as ended:
            return endings.lately(run) or ended.wait(1)

    run, claim = queue(db), jobs.claim(db, "w")
    until(heard)
    with pytest.raises(ZeroDivisionError):
        jobs.finish(db, claim, SUCCESS, lambda _: 1 / 0)
    until(heard)
    assert not endings.lately(run)
    jobs.finish(db, claim, SUCCESS, None)
    until(lambda: endings.lately(run))


def test_owners_take_turns(db):
    for owner in "aaaabbc":
        queue(db, owner)
    assert "".join(jobs.claim(db, "w").owner for _ in range(4)) == "abca"
    assert jobs.claim(db, "w").owner == "b"


def test_a_stale_worker_can_write_nothing(db):
    run = queue(db)
    stale = jobs.claim(db, "frozen")
    assert jobs.expire(db) == []
    lapse(db)
    fresh = jobs.claim(db, "awake")
    assert jobs.renew(db, fresh, 0.5, plan(fresh, "fresh")).stop is None
    before = RUNS.get(db, "alice", run)
    assert jobs.renew(db, stale, 0.9, plan(stale, "stale")).stop == "lost"
    assert not jobs.finish(db, stale, SUCCESS, plan(stale, "stale"))
    assert not jobs.hand_back(db, stale, plan(stale, "stale"))
    StoredSources(db, "alice", stale).save_surrogate("recipe", b"model", {})
    assert (RUNS.get(db, "alice", run), results.outline(db, run)["mark"]) == (before, "fresh")
    assert SURROGATES.page(db, "alice", 5)["items"] == []


def test_handing_back_spends_no_attempt_but_still_fences(db):
    queue(db)
    first = jobs.claim(db, "leaving")
    assert jobs.hand_back(db, first, None)
    assert jobs.claim(db, "staying").attempts == first.attempts == 1
    assert not jobs.finish(db, first, SUCCESS, None)


def test_three_lost_attempts_fail_the_job_and_say_why(db):
    run = queue(db, webhook_url="http://localhost/never-sent")
    statuses = [jobs.claim(db, "doomed") and lapse(db)[0]["status"] for _ in range(3)]
    assert statuses == ["queued", "queued", "failed"]
    assert "3 attempts" in RUNS.get(db, "alice", run)["error"]["detail"]
    with db.connect() as connection:
        assert connection.scalars(select(tables.outbox.c.payload)).one()["type"] == "run.failed"


@pytest.mark.parametrize("lose", [lambda db, _: lapse(db), lambda db, claim: jobs.hand_back(db, claim, None)])
def test_a_cancelled_job_is_not_queued_again(db, lose):
    run = queue(db)
    claim = jobs.claim(db, "w")
    jobs.cancel(db, run)
    assert jobs.renew(db, claim, 0.1, None).stop == "cancelled"
    lose(db, claim)
    assert RUNS.get(db, "alice", run)["status"] == "cancelled"


def test_a_result_and_its_status_commit_together_and_never_change(db):
    run = queue(db)
    claim = jobs.claim(db, "w")
    with pytest.raises(ZeroDivisionError):
        jobs.finish(db, claim, SUCCESS, lambda connection: plan(claim, "half")(connection) or 1 / 0)
    assert (RUNS.get(db, "alice", run)["status"], results.outline(db, run)) == ("running", None)
    assert jobs.finish(db, claim, SUCCESS, plan(claim, float("nan")))
    finished = RUNS.get(db, "alice", run)
    jobs.cancel(db, run)
    assert not jobs.finish(db, claim, SUCCESS, plan(claim, "again"))
    assert (RUNS.get(db, "alice", run), results.outline(db, run)["mark"]) == (finished, None)


@pytest.mark.parametrize("values", [{"status": "running"}, {"status": "succeeded"}, {"finished_at": 1}])
def test_the_database_refuses_a_state_that_makes_no_sense(db, values):
    queue(db)
    with pytest.raises(IntegrityError):
        change(db, **values)


def test_the_queue_limit_is_each_owners_own(db, monkeypatch):
    monkeypatch.setenv("SITEWRIGHT_MAX_QUEUED_RUNS", "2")
    for owner in "aab":
        queue(db, owner)
    with pytest.raises(QueueFullError):
        queue(db, "a")


def test_a_solvers_surrogate_is_kept_once_for_its_owner(db):
    run = queue(db)
    sources = StoredSources(db, "alice", jobs.claim(db, "w"))
    saved = sources.save_surrogate("recipe", b"model", {"model": "rbf"})
    assert sources.save_surrogate("recipe", b"model", {}) == saved
    assert StoredSources(db, "alice").find_surrogate("recipe") == (saved, b"model")
    assert StoredSources(db, "bob").find_surrogate("recipe") is None
    assert SURROGATES.get(db, "alice", saved)["summary"] == {"model": "rbf", "run": run}


def test_retention_takes_old_runs_and_their_inline_scenarios(db):
    for inline in (True, False):
        jobs.cancel(db, queue(db, inline=inline))
    change(db, finished_at=tables.jobs.c.finished_at - 3 * 86_400)
    recent, waiting = queue(db), queue(db)
    jobs.cancel(db, recent)
    assert retention.purge(db, days=2) == 2
    assert [run["id"] for run in RUNS.page(db, "alice", 9)["items"]] == [waiting, recent]
    assert [scenario["inline"] for scenario in SCENARIOS.page(db, "alice", 9)["items"]] == [True, True, False]
