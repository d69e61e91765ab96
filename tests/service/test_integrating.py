"""What planning systems use: labels and filters, waiting on a submission, large downloads and the storage limit."""

import os
import subprocess
import sys

import pytest
import rasterio
from sqlalchemy import func, select

from sitewright.client import Client
from sitewright_service.store import tables
from tests.needs import missing
from tests.service.inline import work_off
from tests.service.samples import RADIO, TINY, TINY_CSV


def test_runs_are_found_by_name_tag_status_and_time(local):
    http = local.http
    a, b, c = (
        http.submit(TINY, **labels)
        for labels in ({"name": "North", "tags": ["x", "y"]}, {"name": "North 2", "tags": ["y"]}, {})
    )
    http.post(a["links"]["cancel"])

    def found(**filters):
        return [run["name"] for run in http.read("/v1/runs", **filters)["items"]]

    assert (found(name="North"), found(name=["North", "Tiny"]), found(search="nOrth")) == (
        ["North"],
        ["Tiny", "North"],
        ["North 2", "North"],
    )
    assert (found(tag="x"), found(tag=["x", "y"]), found(search="%")) == (["North"], ["North 2", "North"], [])
    assert (found(status="queued"), len(found(status=["queued", "cancelled"]))) == (["Tiny", "North 2"], 3)
    assert found(created_after=a["created_at"], created_before=c["created_at"]) == ["North 2"]
    assert found(created_after="2000-01-01", tag="x") == ["North"]
    assert http.patch(b["links"]["self"], json={"name": "South", "tags": ["z"]}).json()["tags"] == ["z"]
    work_off(local.db)
    assert (found(tag="z"), found(tag="y")) == (["South"], ["North"])
    assert http.get("/v1/runs?limit=1&limit=2").json()["errors"][0]["pointer"] == "/limit"
    assert "scenario_id" not in http.get("/v1/runs?scenario_i=1").text


def test_a_submission_that_waits_has_its_result(http):
    run = http.post("/v1/runs?wait=30", json={"scenario": TINY}).json()
    assert (run["status"], run["result"]) == ("succeeded", http.read(run["links"]["result"]))


def test_a_large_map_is_a_workers_and_is_kept(local):
    run = local.http.submit(RADIO, iterations=2)
    work_off(local.db)
    path = run["links"]["result"] + "?format=geotiff&wait=0&cell_m="
    assert [local.http.get(path + metres).status_code for metres in ("500", "5", "5", "0.01")] == [200, 202, 202, 202]
    work_off(local.db)
    with rasterio.MemoryFile(local.http.get(path + "5").content) as memory, memory.open() as image:
        assert (image.res, image.height) == ((5, 5), 400)
    assert local.http.get(path + "0.01").json()["errors"][0]["pointer"] == "/cell_m"
    assert len(local.http.read("/v1/runs")["items"]) == 1
    with local.db.connect() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.jobs)) == 2
        local.http.delete(run["links"]["self"])
        assert connection.scalar(select(func.count()).select_from(tables.download_chunks)) == 0


def test_the_client_waits_for_a_map_and_reads_one_plan_of_a_front(embedded):
    with Client(embedded.url, embedded.create_key("maps")) as client:
        run = client.wait(client.submit(RADIO, iterations=2, front=True, bootstrap={"samples": 20}))
        first = client.front(run)["plans"][0]
        assert client.export(run, "geotiff", layer="sinr")[:2] == b"II"
        assert client.result(run, plan=0)["plan"]["sites"] == first["sites"]
        assert client.intervals(run, plan=0) == first["intervals"]
        assert client.profile(run, 100, 100)["level_dbm"] == pytest.approx(
            client.profile(run, 100, 100)["best"]["level_dbm"], abs=0.01
        )


def test_a_full_store_refuses_more_until_something_is_deleted(local, monkeypatch):
    dataset = local.http.upload(TINY_CSV)["id"]
    with local.db.connect() as connection:
        monkeypatch.setenv("SITEWRIGHT_MAX_STORAGE_BYTES", str(connection.scalar(select(tables.datasets.c.size)) + 10))
    for reply in (
        local.http.post("/v1/datasets", content=TINY_CSV),
        local.http.post("/v1/runs", json={"scenario": TINY}),
    ):
        assert (reply.status_code, "SITEWRIGHT_MAX_STORAGE_BYTES" in reply.text) == (413, True)
    local.http.delete(f"/v1/datasets/{dataset}")
    assert local.http.upload(TINY_CSV)


def test_a_scenario_that_was_in_use_cannot_be_run_once_it_is_deleted(local):
    stored = local.http.post("/v1/scenarios", json=TINY).json()["id"]
    run = local.http.post("/v1/runs", json={"scenario": stored, "iterations": 1}).json()
    work_off(local.db)
    for path in (run["links"]["self"], f"/v1/scenarios/{stored}"):
        assert local.http.delete(path).status_code == 204
    reply = local.http.post("/v1/runs", json={"scenario": stored})
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, "/scenario")
    assert local.http.read("/v1/runs")["items"] == []


def test_the_document_names_operations_parameters_headers_and_webhooks(local):
    document = local.http.read("/openapi.json")
    operations = [one for path in document["paths"].values() for method, one in path.items() if method != "parameters"]
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    upload = document["paths"]["/v1/datasets"]["post"]
    assert {"crs", "height_m", "Idempotency-Key"} <= {parameter["name"] for parameter in upload["parameters"]}
    assert "Location" in upload["responses"]["201"]["headers"]
    assert set(document["webhooks"]) == {"runEnded", "surrogateEnded"}


_PROGRAM = """
import io, sys
from generated import AuthenticatedClient
from generated.api.datasets import upload_dataset
from generated.api.results import get_front
from generated.api.runs import get_run, submit_run
from generated.models import NewRun
from generated.types import File

client = AuthenticatedClient(sys.argv[1], sys.argv[2], raise_on_unexpected_status=True)
dataset = upload_dataset.sync(client=client, body=File(io.BytesIO(sys.argv[3].encode())), weight="weight")
scenario = {"kind": "towers", "demand": {"dataset": dataset.id}, "radius_m": 20, "count": 2}
run = submit_run.sync(client=client, body=NewRun.from_dict({"scenario": scenario, "front": {"values": [1, 2]}}))
while run.finished_at is None:
    run = get_run.sync(run.id, client=client, wait=30)
print([plan.metrics["covered_weight"] for plan in get_front.sync(run.id, client=client).plans])
"""


def test_a_generated_client_goes_from_a_file_to_a_front(embedded, tmp_path):
    """The generator's own pins clash with ours, so it gets an environment to itself."""
    if not os.environ.get("SITEWRIGHT_TEST_INSTALL"):
        missing("SITEWRIGHT_TEST_INSTALL is unset")

    def run(*command):
        path = f"{tmp_path / 'venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    (tmp_path / "openapi.json").write_bytes(embedded.http.get("/openapi.json").content)
    run(sys.executable, "-m", "venv", "venv")
    run("python", "-m", "pip", "install", "--quiet", "openapi-python-client==0.29.1")
    run(
        "openapi-python-client",
        "generate",
        "--path",
        "openapi.json",
        "--meta",
        "none",
        "--output-path",
        "generated",
        "--fail-on-warning",
    )
    assert (
        run("python", "-c", _PROGRAM, embedded.url, embedded.create_key("generated"), TINY_CSV).strip() == "[7.0, 12.0]"
    )
