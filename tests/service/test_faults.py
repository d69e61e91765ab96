"""Real processes, really killed. `python -m benchmarks.service.faults` is the long form."""

import os
import signal
from contextlib import suppress

from sitewright_service.store import jobs
from tests.processes import until
from tests.service import storm
from tests.service.samples import ENDLESS, PLANE, PLANE_CSV, TINY


def recovered(site):
    """The fixtures are shared, so leave them with both children at work."""
    http = site.client("recovery")
    runs = [http.submit(ENDLESS, time_limit_s=600) for _ in range(2)]
    until(lambda: len(jobs.holders(site.db)) == 2)
    return [http.wait(http.post(run["links"]["cancel"]).json()) for run in runs]


def test_every_run_ends_once_through_a_storm(deployment, http):
    faults = [storm.kill_child, storm.kill_worker]
    if not deployment.db.is_sqlite:
        faults += [storm.kill_api, storm.kill_redis, storm.empty_redis, storm.freeze_redis, storm.restart_postgres]
    counts = storm.weather(deployment, http, faults, runs=3 * len(faults))
    assert counts["succeeded"] == counts["final results"] == 3 * len(faults)
    assert counts["not ended exactly once"] == counts["with two final results"] == counts["stale writes"] == 0
    assert counts["retried"]
    recovered(deployment)


def test_a_worker_woken_after_its_lease_writes_nothing(scaled):
    http = scaled.client("patient")
    storm.start_audit(scaled.db)
    run = http.submit(ENDLESS, time_limit_s=600)
    sleeper, _ = storm.busy_child(scaled)
    sleeper.signal_all(signal.SIGSTOP)
    try:
        until(lambda: http.read(run["links"]["self"], wait=0.2)["attempts"] == 2)
    finally:
        sleeper.signal_all(signal.SIGCONT)
    until(lambda: run["id"] in [event["run_id"] for event in sleeper.events("Lost the job; nothing was written")])
    assert http.post(run["links"]["cancel"]).json()["status"] == "running"
    assert http.wait(run)["status"] == "cancelled"
    assert not any(storm.violations(scaled.db, [run["id"]]).values())


def test_submitting_works_while_redis_is_down(scaled):
    http = scaled.client("hopeful")
    scaled.redis.kill()
    try:
        run = http.submit(TINY)
        assert http.read("/readyz") == {"status": "ok"}
    finally:
        scaled.redis.start()
    assert http.wait(run)["status"] == "succeeded"
    recovered(scaled)


def test_readiness_follows_the_database(scaled):
    http = scaled.client("watchful")
    scaled.postgres.stop()
    try:
        assert [http.get(path).status_code for path in ("/healthz", "/readyz", "/v1/runs")] == [200, 503, 503]
        assert "sitewright_database_up 0" in http.get("/metrics").text
    finally:
        scaled.postgres.start()
    assert http.solve(TINY)["attempts"] == 1


def test_a_run_that_keeps_killing_its_worker_fails(embedded):
    http = embedded.client("unlucky")
    run = http.submit(ENDLESS, time_limit_s=600)
    for attempt in (1, 2, 3):
        until(lambda attempt=attempt: http.read(run["links"]["self"], wait=0.1)["attempts"] == attempt)
        storm.kill_child(embedded)
    run = http.wait(run)
    assert (run["status"], run["attempts"], run["error"]["title"]) == ("failed", 3, "Worker lost")
    recovered(embedded)


def test_sigterm_spends_no_attempt_and_a_restart_loses_nothing(embedded):
    http = embedded.client("returning")
    solved = http.solve(TINY, front=True, bootstrap={"samples": 20})["links"]
    model = http.wait(http.train(http.upload(PLANE_CSV)["id"], **PLANE))["links"]

    def answers():
        predicted = http.post(model["predict"], json={"points": [[1, 2]]}).json()["mean"]
        return http.read(solved["front"], min_coverage=0.8), http.read(solved["intervals"]), predicted

    before, run = answers(), http.submit(ENDLESS, time_limit_s=600)
    storm.stop_worker(embedded)
    assert answers() == before
    until(lambda: http.read(run["links"]["self"])["status"] == "running")
    assert http.wait(http.post(run["links"]["cancel"]).json())["attempts"] == 1
    recovered(embedded)


def test_children_that_are_killed_while_idle_are_replaced(embedded):
    recovered(embedded)
    for event in embedded.api.events("Worker ready")[-2:]:
        with suppress(ProcessLookupError):
            if os.getpgid(event["pid"]) == embedded.api.popen.pid:
                os.kill(event["pid"], signal.SIGKILL)
    assert embedded.client("early").solve(TINY)["attempts"] == 1
    recovered(embedded)
