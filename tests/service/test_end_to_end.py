"""One suite, run embedded and on PostgreSQL and Redis with two worker processes."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from http.client import HTTPConnection

import pytest

from tests.processes import until
from tests.service.samples import ENDLESS, PLANE, PLANE_CSV, TINY, TINY_CSV


def seconds(earlier, later):
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds()


def first_plan(http, run):
    return until(lambda: (reply := http.get(run["links"]["result"])).is_success and reply.json())


def test_a_file_becomes_a_plan(http):
    dataset = http.post("/v1/datasets", files={"file": ("people.csv", TINY_CSV)}).json()
    assert (dataset["name"], dataset["count"], dataset["total_weight"]) == ("people.csv", 6, 16)
    scenario = http.store(TINY | {"demand": {"dataset": dataset["id"]}})
    reply = http.post("/v1/runs", json={"scenario": scenario})
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    run = http.read(reply.headers["Location"], wait=30)
    assert (run["status"], run["attempts"], run["progress"], run["scenario"]) == ("succeeded", 1, 1, scenario)
    result = http.read(run["links"]["result"])
    assert (result["final"], result["plan"]["metrics"]["covered_weight"]) == (True, 12)
    assert run["metrics"] == result["plan"]["metrics"]
    assert http.read(run["links"]["history"])["items"][-1]["value"] == 12
    download = http.get(run["links"]["result"], params={"format": "geojson"})
    assert (download.headers["Content-Type"], len(download.json()["features"])) == ("application/geo+json", 2)


def test_evaluate_scores_the_sites_given(http):
    run = http.solve(TINY, solver="evaluate", sites=[[900, 5], [0, 890]])
    assert run["metrics"]["covered_weight"] == 4


def test_one_seed_gives_one_result(http):
    runs = [http.submit(ENDLESS, seed=5, iterations=3) for _ in range(2)]
    first, second = (http.read(http.wait(run)["links"]["result"])["plan"] for run in runs)
    assert first == second


def test_fronts_and_intervals_are_queried_later(http):
    run = http.solve(TINY, front={"over": "count", "values": [1, 2, 3, 4]}, bootstrap={"samples": 50})
    front = http.read(run["links"]["front"])
    assert [plan["metrics"]["covered_weight"] for plan in front["plans"]] == [7, 12, 15, 16]
    assert http.read(run["links"]["front"], min_coverage=0.75, max_count=3)["plans"] == front["plans"][1:3]
    result = http.read(run["links"]["result"])
    assert (result["front"], result["intervals"]) == (front, http.read(run["links"]["intervals"]))
    assert http.read(run["links"]["intervals"], plan=0)["metrics"]["coverage"]["estimate"] == pytest.approx(7 / 16)
    assert http.read(run["links"]["result"], plan=2)["plan"]["sites"] == front["plans"][2]["sites"]
    assert http.get(run["links"]["result"], params={"format": "csv", "plan": 3}).text.count("\n") == 5


def test_cancel_keeps_the_best_plan_and_frees_the_worker(http):
    runs = [http.submit(ENDLESS, time_limit_s=600) for _ in range(2)]
    best = [first_plan(http, run) for run in runs]
    assert not best[0]["final"]
    waiting, unwanted = http.submit(TINY), http.submit(TINY)
    assert http.post(unwanted["links"]["cancel"]).json()["status"] == "cancelled"
    assert http.get(unwanted["links"]["result"]).status_code == 409
    assert http.delete(runs[0]["links"]["self"]).status_code == 409
    assert http.post(runs[0]["links"]["cancel"]).json()["cancel_requested"]
    assert http.wait(runs[0])["status"] == "cancelled"
    result = http.read(runs[0]["links"]["result"])
    assert (result["final"], result["stop_reason"]) == (True, "cancelled")
    assert result["plan"]["metrics"]["coverage"] >= best[0]["plan"]["metrics"]["coverage"]
    assert (http.wait(waiting)["status"], http.read(runs[1]["links"]["self"])["status"]) == ("succeeded", "running")


def test_a_run_ends_at_its_time_limit(http):
    run = http.solve(ENDLESS, time_limit_s=1)
    assert run["stop_reason"] == "time_limit"
    assert seconds(run["started_at"], run["finished_at"]) <= 2


def test_a_burst_of_long_runs_does_not_starve_another_key(deployment, http):
    burst = [http.submit(ENDLESS, time_limit_s=600) for _ in range(6)]
    until(lambda: len(http.read("/v1/runs", status="running")["items"]) == 2)
    other = deployment.client("modest")
    short = other.submit(TINY)
    http.post(burst[0]["links"]["cancel"])
    assert other.wait(short)["status"] == "succeeded"
    assert len(http.read("/v1/runs", status="queued")["items"]) >= 3


def test_long_polls_leave_threads_for_others(http):
    runs = [http.submit(ENDLESS, time_limit_s=600) for _ in range(2)]
    with ThreadPoolExecutor(50) as pool:
        polls = [pool.submit(http.wait, runs[0]) for _ in range(50)]
        until(lambda: "sitewright_long_polls 50" in http.get("/metrics").text or time.sleep(0.2))
        assert http.submit(TINY)["status"] == "queued"
        assert http.read("/healthz") == {"status": "ok"}
        assert not any(poll.done() for poll in polls)
        http.post(runs[0]["links"]["cancel"])
        assert {poll.result()["status"] for poll in polls} == {"cancelled"}


@pytest.mark.parametrize(
    ("path", "body", "other"),
    [
        ("/v1/runs", {"json": {"scenario": TINY}}, {"json": {"scenario": TINY, "seed": 1}}),
        ("/v1/scenarios", {"json": TINY}, {"json": TINY | {"count": 1}}),
        ("/v1/datasets", {"content": TINY_CSV}, {"content": PLANE_CSV}),
    ],
)
def test_one_idempotency_key_makes_one_thing(http, path, body, other):
    headers = {"Idempotency-Key": "monday"}
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda _: http.post(path, headers=headers, **body), range(6)))
    (made,) = http.read(path)["items"]
    assert {reply.json().get("id") for reply in replies} == {made["id"]}
    assert len(http.read("/v1/scenarios")["items"]) == (path != "/v1/datasets")
    assert http.post(path, headers=headers, **other).status_code == 422


def test_lists_page_and_filter(http):
    scenario = http.store(TINY)
    runs = [http.solve(scenario if n % 2 else TINY, solver="evaluate", sites=[])["id"] for n in range(5)]
    first = http.read("/v1/runs", limit=3)
    rest = http.read("/v1/runs", limit=2, cursor=first["next"])
    assert ([run["id"] for run in first["items"] + rest["items"]], rest["next"]) == (runs[::-1], None)
    assert [run["id"] for run in http.read("/v1/runs", scenario=scenario, kind="towers")["items"]] == runs[3::-2]
    assert http.read("/v1/runs", status="failed")["items"] == []


def test_what_is_in_use_is_not_deleted(http):
    dataset = http.upload(TINY_CSV)["id"]
    run = http.solve(TINY | {"demand": {"dataset": dataset}}, front=True, bootstrap={"samples": 20})
    paths = [run["links"]["self"], f"/v1/scenarios/{run['scenario']}", f"/v1/datasets/{dataset}"]
    assert run["scenario"] in http.delete(paths[2]).json()["detail"]
    assert [http.delete(path).status_code for path in paths[1:]] == [409, 409]
    assert [http.delete(path).status_code for path in paths] == [204] * 3
    assert [http.get(path).status_code for path in paths] == [404] * 3


def test_a_surrogate_is_trained_and_predicts(http):
    dataset = http.upload(PLANE_CSV)["id"]
    surrogate = http.wait(http.train(dataset, **PLANE))
    assert (surrogate["status"], surrogate["attempts"], surrogate["dataset"]) == ("succeeded", 1, dataset)
    assert surrogate["validation"]["rmse"] < 0.1
    predicted = http.post(surrogate["links"]["predict"], json={"points": [[2.5, 3.5], [4.5, 1]]}).json()
    assert predicted == {"mean": pytest.approx([1.5, 8], abs=0.05), "std": None, "out_of_range": [False, False]}
    assert http.post(surrogate["links"]["predict"], json={"points": [[1]]}).status_code == 422
    assert http.get(f"/v1/runs/{surrogate['id']}").status_code == 404
    assert http.delete(f"/v1/datasets/{dataset}").status_code == 409


def test_logs_and_metrics_tell_of_a_run(deployment, http):
    run = http.solve(TINY)
    assert run["id"] in [event.get("run_id") for event in deployment.api.events("Queued")]
    assert run["id"] in [event.get("run_id") for worker in deployment.workers for event in worker.events("Started")]
    metrics = dict(line.rsplit(" ", 1) for line in http.get("/metrics").text.splitlines())
    assert float(metrics['sitewright_jobs{status="succeeded",type="run"}']) >= 1


def test_a_body_over_the_limit_is_refused_unread(http):
    """Only the headers are sent, so the answer cannot have waited for the body."""
    connection = HTTPConnection(http.base_url.host, http.base_url.port, timeout=60)
    connection.request("POST", "/v1/datasets", headers={"Content-Length": str(2**40)})
    reply = connection.getresponse()
    assert (reply.status, reply.headers["Content-Type"]) == (413, "application/problem+json")
    assert b"SITEWRIGHT_MAX_UPLOAD_BYTES" in reply.read()
