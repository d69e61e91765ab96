import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select, update

from sitewright.client import Client
from sitewright_service.store import retention, tables
from tests.processes import until
from tests.servers import Embedded, ScaledOut
from tests.service.inline import work_off
from tests.service.samples import ENDLESS, STUDY, bowl


class Study:
    def __init__(self, http, document=STUDY):
        reply = http.post("/v1/studies", json=document)
        assert reply.status_code == 201, reply.text
        self.http, self.path = http, reply.headers["Location"]

    def ask(self, wait=0, **body):
        return self.http.post(f"{self.path}/ask", params={"wait": wait}, json=body)

    def tell(self, trial, **body):
        return self.http.post(f"{self.path}/trials/{trial['id']}/tell", json=body)

    def add(self, key=None, **body):
        return self.http.post(f"{self.path}/trials", json=body, headers={"Idempotency-Key": key} if key else {})

    def read(self, part, **query):
        return self.http.read(f"{self.path}/{part}", **query)


def ready(local, study, **body):
    study.ask(**body)
    work_off(local.db)
    return study.ask(**body).json()["items"]


def test_a_worker_gets_its_own_trials_back_and_no_other_does(local):
    study = Study(local.http)
    first = study.ask(worker="a", count=2)
    assert (first.status_code, first.json()) == (202, {"items": []})
    own, other = ready(local, study, worker="a", count=2), ready(local, study, worker="b")
    assert [trial["id"] for trial in own + other] == ["0", "1", "2"]
    again = study.ask(worker="a", count=2, lease_s=9_000).json()["items"]
    assert [trial["parameters"] for trial in again] == [trial["parameters"] for trial in own]
    assert again[0]["lease_until"] > own[0]["lease_until"]


def test_a_nameless_asker_that_comes_back_makes_no_more_trials(local):
    study = Study(local.http)
    assert [study.ask().status_code for _ in range(3)] == [202] * 3
    work_off(local.db)
    assert study.read("trials")["items"] == []
    assert [trial["id"] for trial in study.ask().json()["items"]] == ["0"]
    assert local.http.read(study.path)["trials"]["pending"] == 1


def test_telling_twice_is_harmless_and_telling_otherwise_is_refused(local):
    study = Study(local.http)
    (trial,) = ready(local, study, worker="a", lease_s=0.3)
    until(lambda: study.read("trials/0")["status"] == "expired")
    replies = [study.tell(trial, metrics={"y": y}).status_code for y in (1, 1.0, 2)]
    assert [*replies, study.tell(trial, status="failed").status_code] == [200, 200, 409, 409]
    assert study.read("front")["plans"] == [
        {"index": 0, "parameters": trial["parameters"], "metrics": {"y": 1}, "trial": "0"}
    ]
    assert study.read("front", max_y=0.5)["plans"] == []


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ("{}", "/metrics/y"),
        ('{"metrics": {"y": NaN}}', "/metrics/y"),
        ('{"metrics": {"y": null}}', "/metrics/y"),
        ('{"metrics": {"y": "1"}}', "/metrics/y"),
        ('{"metrics": {"y": 1e300}}', "/metrics/y"),
        ('{"status": "failed", "metrics": {"y": 1}}', "/metrics"),
        ('{"status": "done"}', "/status"),
    ],
)
def test_a_bad_tell_loses_nothing(local, body, pointer):
    study = Study(local.http)
    ready(local, study, worker="a")
    assert local.http.post(f"{study.path}/trials/0/tell", content=body).json()["errors"][0]["pointer"] == pointer
    assert study.read("trials/0")["status"] == "pending"


def test_earlier_trials_are_added_all_or_none_and_once(local):
    study, good = Study(local.http), {"parameters": {"a": 0.5, "b": 2, "c": "p"}, "metrics": {"y": 3, "extra": 1}}
    for name, value in ("a", 1.5), ("b", 2.5), ("c", "r"):
        bad = good | {"parameters": good["parameters"] | {name: value}}
        assert study.add(trials=[good, bad]).json()["errors"][0]["pointer"] == f"/trials/1/parameters/{name}"
    rows = [good, {"parameters": good["parameters"], "status": "infeasible"}]
    assert [study.add("k", trials=rows).status_code for _ in range(2)] == [201, 201]
    assert study.add("k", trials=rows[:1]).status_code == 422
    table = local.http.get(f"{study.path}/trials?format=csv").content
    assert table.decode().splitlines() == [
        "id,status,a,b,c,y,extra",
        '0,"succeeded",0.5,2,"p",3,1',
        '1,"infeasible",0.5,2,"p",,',
    ]
    copy = Study(local.http)
    assert copy.add(dataset=local.http.upload(table)["id"]).status_code == 201
    assert [(t["parameters"], t["metrics"]) for t in copy.read("trials")["items"]] == [
        (r["parameters"], r.get("metrics")) for r in rows
    ]
    assert "Row 1 " in copy.add(dataset=local.http.upload("a,b,c,y\n7,1,p,1\n")["id"]).json()["detail"]


def test_limits_on_pending_and_all_trials(local, monkeypatch):
    monkeypatch.setenv("SITEWRIGHT_MAX_PENDING_TRIALS", "3")
    monkeypatch.setenv("SITEWRIGHT_MAX_TRIALS", "2")
    study = Study(local.http)
    assert [
        study.ask(worker=name, count=count).status_code for name, count in (("a", 4), ("a", 3), ("a", 2), ("b", 2))
    ] == [422, 422, 202, 429]


def test_an_estimated_front_is_a_workers_and_is_stored(local):
    study = Study(
        local.http,
        {
            "parameters": {"a": {"low": 0, "high": 1}},
            "uncertain": {"g": {"low": 0, "high": 2}},
            "objectives": {"y": "max"},
        },
    )
    grid = [{"a": a / 3, "g": g / 2} for a in range(4) for g in range(5)]
    study.add(trials=[{"parameters": p, "metrics": {"y": p["a"] * p["g"]}} for p in grid])
    assert local.http.get(f"{study.path}/front?wait=0").status_code == 202
    work_off(local.db)
    (plan,) = study.read("front", wait=0)["plans"]
    assert (plan["estimated"], plan["metrics"]) == (True, pytest.approx({"y": 1, "y_std": 3**-0.5}, abs=0.01))
    assert study.read("intervals", wait=0)["plans"][0]["metrics"]["y"]["estimate"] == plan["metrics"]["y"]


def test_retention_and_deletion_leave_nothing(local):
    old, new = Study(local.http), Study(local.http)
    for study in (old, new):
        study.ask()
    with local.db.transaction() as connection:
        connection.execute(update(tables.studies).filter_by(id=old.path.rpartition("/")[2]).values(active_at=0))
    assert retention.purge(local.db, 1) == 1
    assert "sitewright_studies 1.0" in local.http.get("/metrics").text
    assert [local.http.delete(study.path).status_code for study in (old, new)] == [404, 204]
    with local.db.connect() as connection:
        assert [connection.execute(select(table)).all() for table in (tables.trials, tables.jobs)] == [[], []]


def test_a_proposal_does_not_wait_for_long_runs(http):
    runs = [http.submit(ENDLESS, time_limit_s=600) for _ in range(4)]
    until(lambda: len(http.read("/v1/runs", status="running")["items"]) == 2)
    assert Study(http).ask(wait=30, count=3).status_code == 200
    assert not any(http.read(run["links"]["self"])["finished_at"] for run in runs)


@pytest.mark.parametrize("deployment", [Embedded, ScaledOut])
def test_eight_simulators_lose_and_double_nothing_through_kills(deployment, tmp_path):
    told, each, lock = {}, 5, threading.Lock()
    with deployment(tmp_path, lease_s=2, warm_kinds="none") as site, Client(site.url, retries=12) as client:
        study, given = client.create_study(STUDY), Counter()

        def simulate(name):
            for _ in range(each):
                (trial,) = client.ask(study, worker=name)
                time.sleep(0.1)
                client.tell(study, trial, bowl(trial["parameters"]))
                with lock:
                    given[trial["id"]] += 1
                    told[trial["id"]] = trial["parameters"], name

        with ThreadPoolExecutor(8) as pool:
            work = [pool.submit(simulate, f"sim-{n}") for n in range(8)]
            for count, victim in (6, site.workers[0]), (20, site.api):
                until(lambda count=count: len(told) >= count)
                victim.kill()
                victim.start()
            for simulator in work:
                simulator.result()
        trials = client.trials(study)
    assert set(given.values()) == {1}
    assert {trial["id"]: (trial["parameters"], trial["worker"]) for trial in trials} == told
    assert len({str(trial["parameters"]) for trial in trials}) == 8 * each
    assert all(trial["metrics"] == bowl(trial["parameters"]) for trial in trials)
