"""What users stored with a release opens whole, on SQLite and on PostgreSQL."""

import csv
import io
import json
import lzma
from pathlib import Path
from types import SimpleNamespace

import pytest
from alembic import command
from sqlalchemy import JSON, MetaData, create_engine, insert, select

from sitewright_service.settings import Settings, sqlite_url
from sitewright_service.store import revisions
from sitewright_service.store.database import Database
from tests.service.inline import InProcess, work_off

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/sitewright.db.xz"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def old(request, release, tmp_path):
    """The release's database, migrated and served, with what was noted about it."""
    url = sqlite_url(tmp_path)
    (tmp_path / "sitewright.db").write_bytes(lzma.decompress((release / "sitewright.db.xz").read_bytes()))
    if request.param == "postgresql":
        url = copied(url, request.getfixturevalue("postgres").new_database())
    noted = json.loads(lzma.decompress((release / "replies.json.xz").read_bytes()))
    api = InProcess(url)
    yield SimpleNamespace(api=api, http=api.connect(noted["key"]), **noted)
    api.db.close()


def copied(source_url, target_url):
    """The same rows, in the tables that the release's own migrations make."""
    source, target = create_engine(source_url), Database(Settings(database_url=target_url))
    with source.connect() as reading, target.transaction() as writing:
        config, tables = revisions.alembic_config(), MetaData()
        config.attributes["connection"] = writing
        command.upgrade(config, reading.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
        tables.reflect(writing, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            for column in table.c:
                if isinstance(column.type, JSON):
                    column.type = JSON(none_as_null=True)
            if rows := reading.execute(select(table)).mappings().all():
                writing.execute(insert(table), rows)
    source.dispose()
    target.close()
    return target_url


def without_additions(now, then):
    """`now`, less the fields that replies have gained."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: without_additions(now[name], then[name]) for name in then if name in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


def solved(old):
    return [run for run in old.replies["/v1/runs"]["items"] if run["front"]]


def test_everything_reads_back_as_it_did(old):
    assert (
        len({run["kind"] for run in solved(old)}) == len({d["type"] for d in old.replies["/v1/datasets"]["items"]}) == 6
    )
    assert old.api.http.get("/v1/runs").status_code == 401
    for path, then in old.replies.items():
        assert without_additions(old.http.read(path), then) == then, path
    for path, then in old.predictions.items():
        assert old.http.post(path, json={"points": then["points"]}).json()["mean"] == pytest.approx(then["mean"])


def test_every_plan_is_exported(old):
    """The layer `demand` is scored anew from the stored datasets, so a corrected model may change its values."""
    for run in solved(old):

        def download(format, run=run, **query):
            reply = old.http.get(run["links"]["result"], params={"format": format, **query})
            assert reply.status_code == 200, (run["kind"], reply.text)
            return reply

        result = old.replies[run["links"]["result"]]
        ids = {site["id"] for site in result["plan"]["sites"]}
        assert {feature["properties"]["id"] for feature in download("geojson").json()["features"]} == ids
        if result["crs"]:
            assert download("kml").text.count("<Point>") >= len(ids)
        rows = list(csv.DictReader(io.StringIO(download("csv", plan=0).content.decode("utf-8-sig"))))
        assert [row["id"] for row in rows] == [site["id"] for site in result["front"]["plans"][0]["sites"]]
        assert len(download("geojson", layer="demand").json()["features"]) >= 16
    assert download("png").content.startswith(b"\x89PNG")


def test_the_queued_run_is_solved_and_the_solvers_surrogate_reused(old):
    assert old.http.post("/v1/runs", **old.submission).json()["id"] == old.queued
    again = old.http.submit(**old.training)
    work_off(old.api.db)
    assert old.http.read(f"/v1/runs/{old.queued}")["metrics"]["covered_weight"] == 12
    (kept,) = (surrogate["id"] for surrogate in old.replies["/v1/surrogates"]["items"] if "run" in surrogate)
    assert [(s["id"], s["reused"]) for s in old.http.read(again["links"]["result"])["surrogates"]] == [(kept, True)]


def test_everything_can_be_deleted(old):
    old.http.post(f"/v1/runs/{old.queued}/cancel")
    for collection in ("/v1/runs", "/v1/scenarios", "/v1/surrogates", "/v1/datasets"):
        items = old.replies[collection]["items"]
        assert {old.http.delete(f"{collection}/{item['id']}").status_code for item in items} == {204}
