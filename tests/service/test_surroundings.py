"""The databases, brokers and receivers that operators really have."""

import getpass
import shutil
import socket
import sqlite3
import ssl
import subprocess
import threading
import time
from contextlib import suppress
from ipaddress import ip_network

import httpx
import pytest
from sqlalchemy import make_url

from sitewright_service.broker import celery_app
from sitewright_service.settings import Settings, SetupError, sqlite_url
from sitewright_service.store.database import Database
from sitewright_workers import webhooks
from tests.needs import missing
from tests.processes import SITEWRIGHT, Process, free_port
from tests.service.inline import InProcess, work_off
from tests.service.samples import TINY


def solves(url):
    api = InProcess(url)
    api.http.submit(TINY, name="Zürich 北")
    work_off(api.db)
    (run,) = api.http.read("/v1/runs", name="Zürich 北")["items"]
    api.db.close()
    return run["metrics"]["covered_weight"] == 12


def test_pgbouncer_in_session_mode(postgres, tmp_path):
    if not (program := shutil.which("pgbouncer", path="/usr/sbin:/usr/bin:/usr/local/bin:/opt/homebrew/bin")):
        missing("pgbouncer is not installed")
    url, port = make_url(postgres.new_database()), free_port()
    target = f"host=127.0.0.1 port={url.port} user={url.username}" + (
        f" password={url.password}" if url.password else ""
    )
    settings = (
        f"listen_addr = 127.0.0.1\nlisten_port = {port}\nauth_type = any\npool_mode = session\nunix_socket_dir =\n"
    )
    (tmp_path / "a.ini").write_text(f"[databases]\n* = {target}\n[pgbouncer]\n{settings}")
    unprivileged = ["--user", "nobody"] * (getpass.getuser() == "root")
    with Process([program, *unprivileged, tmp_path / "a.ini"], tmp_path / "log") as pooler:
        pooler.until(lambda: "process up" in pooler.output())
        assert solves(url.set(port=port).render_as_string(hide_password=False))


def test_a_sql_ascii_database(postgres):
    url = make_url(postgres.new_database())
    db = Database(Settings(database_url=url.render_as_string(hide_password=False)))
    with db.connect() as connection:
        connection.exec_driver_sql("CREATE DATABASE plain ENCODING 'SQL_ASCII' TEMPLATE template0 LOCALE 'C'")
    db.close()
    assert solves(url.set(database="plain").render_as_string(hide_password=False))


def test_an_old_sqlite_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(SetupError, match=r"SQLite 3\.35"):
        Database(Settings(database_url=sqlite_url(tmp_path)))


def test_our_broker_wins_and_its_certificate_is_checked(monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "redis://127.0.0.1:1/0")
    connection = celery_app("rediss://127.0.0.1:2/0").connection_for_write()
    assert (connection.port, connection.ssl["ssl_cert_reqs"]) == (2, ssl.CERT_REQUIRED)


def test_a_receiver_that_answers_a_byte_at_a_time_is_hung_up_on(monkeypatch):
    monkeypatch.setattr(webhooks, "_TIMEOUT_S", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as server:

        def drip():
            with server.accept()[0] as peer, suppress(OSError):
                for byte in b"HTTP/1.1 200 OK\r\nX-Slow: " + b"z" * 200 + b"\r\n\r\n":
                    peer.send(bytes([byte]))
                    time.sleep(0.05)

        threading.Thread(target=drip, daemon=True).start()
        with pytest.raises(httpx.HTTPError):
            webhooks.post(
                httpx.URL(f"http://127.0.0.1:{server.getsockname()[1]}"), b"{}", {}, (ip_network("127.0.0.1"),)
            )


def test_a_backup_is_whole_while_the_database_is_written_to(local, tmp_path):
    local.http.submit(TINY)
    command = [*SITEWRIGHT, "backup", "--data-dir", tmp_path, tmp_path / "copy" / "sitewright.db"]
    (tmp_path / "copy").mkdir()
    with subprocess.Popen(command) as backup:
        while backup.poll() is None:
            local.http.store(TINY)
    copy = InProcess(sqlite_url(tmp_path / "copy"))
    assert (backup.returncode, len(copy.http.read("/v1/runs")["items"])) == (0, 1)
    assert "exists already" in subprocess.run(command, capture_output=True, text=True).stderr
