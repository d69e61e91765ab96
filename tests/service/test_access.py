import re

import pytest
from sqlalchemy import select

from sitewright_service.api.context import Access
from sitewright_service.store import keys, tables
from tests.service.inline import work_off
from tests.service.samples import PLANE, PLANE_CSV, STUDY, TINY, TINY_CSV

BODIES = {"ask": {"worker": "w"}, "tell": {"status": "failed"}, "trials": {"trials": []}}


def routes(app):
    for rule in app.url_map.iter_rules():
        yield from ((method, rule.rule) for method in sorted(rule.methods - {"HEAD", "OPTIONS"}))


@pytest.fixture
def owned(local):
    """One of everything, all Alice's."""
    alice = local.connect(keys.create(local.db, "alice"))
    dataset = alice.upload(TINY_CSV)["id"]
    run = alice.submit(TINY | {"demand": {"dataset": dataset}}, front=True, bootstrap={"samples": 20})
    surrogate = alice.train(alice.upload(PLANE_CSV)["id"], **PLANE)
    study = alice.post("/v1/studies", json=STUDY).json()
    alice.post(study["links"]["ask"] + "?wait=0", json={"worker": "w"})
    work_off(local.db)
    ids = {"dataset_id": dataset, "scenario_id": run["scenario"], "run_id": run["id"], "surrogate_id": surrogate["id"]}
    return alice, ids | {"study_id": study["id"]}


def test_every_route_keeps_out_the_wrong_key(local, owned):
    alice, ids = owned
    bob, revoked = (keys.create(local.db, name) for name in ("bob", "carol"))
    keys.revoke(local.db, "carol")
    private = [(method, rule) for method, rule in routes(local.app) if rule.startswith("/v1/")]
    assert len(private) >= 25
    for method, rule in private:
        path = re.sub(r"<(\w+)>", lambda name: (ids | {"name": "towers", "trial_id": "0"})[name[1]], rule)
        last = rule.rpartition("/")[2]
        path += "?x=0&y=0" * (last == "profile")
        body = {"POST": BODIES.get(last, {"points": [[1, 1]]}), "PATCH": {}}.get(method)
        for key in (None, "sw_wrong", revoked):
            assert local.connect(key).request(method, path, json=body).status_code == 401, (method, rule)
        reply = local.connect(bob).request(method, path, json=body)
        if "_id>" in rule:
            assert reply.status_code == 404, (method, rule)
            # A towers plan has no signal, which only its owner can learn.
            wanted = (422,) if last in ("profile", "overlay") else (200, 201)
            assert method == "DELETE" or alice.request(method, path, json=body).status_code in wanted, (method, rule)
        else:
            assert not any(name in reply.text for name in ids.values()), (method, rule)


def test_the_routes_that_need_no_key_are_these(local):
    public = {rule.partition("<")[0] for _, rule in routes(local.app) if not rule.startswith("/v1/")}
    assert public == {
        "/",
        "/static/",
        "/static/leaflet/",
        "/docs",
        "/docs/",
        "/openapi.json",
        "/healthz",
        "/readyz",
        "/metrics",
    }


def test_nothing_can_refer_to_what_another_owns(local, owned):
    _, ids = owned
    bob = local.connect(keys.create(local.db, "bob"))
    theirs = {"dataset": ids["dataset_id"]}
    for path, body, pointer in [
        ("/v1/scenarios", TINY | {"demand": theirs}, "/demand/dataset"),
        ("/v1/runs", {"scenario": TINY | {"existing": theirs}}, "/scenario/existing/dataset"),
        ("/v1/runs", {"scenario": ids["scenario_id"]}, "/scenario"),
        ("/v1/surrogates", PLANE | theirs, "/dataset"),
    ]:
        (error,) = bob.post(path, json=body).json()["errors"]
        assert (error["pointer"], error["detail"][:11]) == (pointer, "There is no")
    assert bob.read("/v1/runs", scenario=ids["scenario_id"])["items"] == []


def test_idempotency_keys_and_webhook_secrets_are_each_owners_own(local):
    clients = [local.connect(keys.create(local.db, name)) for name in ("alice", "bob", "alice")]
    runs = [c.post("/v1/runs", json={"scenario": TINY}, headers={"Idempotency-Key": "k"}).json()["id"] for c in clients]
    secrets = [client.read("/v1/webhooks/secret")["secret"] for client in clients]
    assert runs[0] == runs[2] != runs[1]
    assert secrets[0] == secrets[2] != secrets[1]


def test_keys_are_stored_hashed_and_revoking_the_last_opens_nothing(local):
    key = keys.create(local.db, "alice")
    with local.db.connect() as connection:
        assert key[3:] not in str(connection.execute(select(tables.keys)).all())
    keys.revoke(local.db, key)
    assert local.http.get("/v1/runs").status_code == 401


@pytest.mark.parametrize("path", ["/v1/runs", "/", "/metrics"])
def test_with_no_key_only_this_machine_is_answered(local, path):
    for headers in ({"Host": "127.0.0.1:8000"}, {"Host": "[::1]:8000"}, {"Origin": "http://localhost"}):
        assert local.http.get(path, headers=headers).status_code == 200
    for headers in ({"Host": "localhost.example"}, {"Origin": "http://localhost:9"}, {"Origin": "null"}, {"Host": "["}):
        assert local.http.get(path, headers=headers).status_code == 403
    assert local.connect(peer="192.0.2.7").get(path).status_code == 403


def test_a_key_or_the_operators_flag_lets_others_in(local):
    local.service.access = Access.ANYONE
    assert local.connect(peer="192.0.2.7").get("/v1/runs").status_code == 200
    key = keys.create(local.db, "alice")
    assert local.connect(peer="192.0.2.7").get("/v1/runs").status_code == 401
    assert local.connect(key, peer="192.0.2.7").get("/v1/runs", headers={"Host": "plans.example"}).status_code == 200


def test_a_key_named_local_takes_over_what_was_made_without_one(local):
    scenario = local.http.store(TINY)
    assert local.connect(keys.create(local.db, "local")).read(f"/v1/scenarios/{scenario}")["radius_m"] == 20
