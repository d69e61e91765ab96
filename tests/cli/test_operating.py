"""The operator's commands."""

import os
import subprocess

import pytest
from click.testing import CliRunner

from sitewright_cli.main import main
from sitewright_service.server import start
from sitewright_service.settings import SetupError
from tests.processes import SITEWRIGHT, environment
from tests.servers import Embedded


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", environment(data_dir=tmp_path))
    return lambda *words, **env: CliRunner().invoke(main, words, env=env)


def test_keys_are_created_listed_and_revoked(command, local):
    key = command("keys", "create", "alice").stdout.removesuffix("\n")
    assert local.connect(key).get("/v1/runs").status_code == 200
    key_id, _, state, name = command("keys", "list").stdout.split()
    assert (state, name) == ("active", "alice")
    assert [command("keys", "revoke", key_id).exit_code for _ in range(2)] == [0, 1]
    assert local.connect(key).get("/v1/runs").status_code == 401


@pytest.mark.parametrize(
    ("words", "env", "advice"),
    [
        (["worker"], {}, "Set SITEWRIGHT_DATABASE_URL"),
        (["worker"], {"SITEWRIGHT_WARM_KINDS": "tower"}, "Did you mean 'towers'"),
        (["serve"], {"SITEWRIGHT_DATABASE_URL": "sqlite://"}, "or neither"),
        (["migrate"], {"SITEWRIGHT_DATABASE_URL": "nonsense"}, "postgresql://"),
        (["migrate"], {"SITEWRIGHT_LEASE_S": "0"}, "SITEWRIGHT_LEASE_S is not valid"),
        (["migrate"], {"SITEWRIGHT_MAX_POINTS": "many"}, "SITEWRIGHT_MAX_POINTS is not valid"),
    ],
)
def test_a_bad_set_up_says_what_to_change(command, words, env, advice):
    outcome = command(*words, **env)
    assert (outcome.exit_code, advice in outcome.stderr) == (1, True), outcome.stderr


def test_it_will_not_listen_beyond_loopback_without_keys(local, monkeypatch):
    monkeypatch.setattr("socket.create_server", pytest.fail)
    with pytest.raises(SetupError, match="keys create"):
        start(local.service, "0.0.0.0", 0)


def test_one_data_folder_has_one_service(server):
    words = [*SITEWRIGHT, "serve", "--data-dir", server.data_dir, "--port", "0"]
    second = subprocess.run(words, env=environment(), capture_output=True, text=True, timeout=120)
    assert (second.returncode, "Another `sitewright serve`" in second.stderr) == (1, True)


def test_the_example_is_solved_and_printed(tmp_path):
    with Embedded(tmp_path, arguments=["--example"]) as site:
        site.api.until(lambda: f"Open {site.url}" in site.api.output())
        (run,) = site.http.read("/v1/runs")["items"]
        assert f"coverage                {run['metrics']['coverage']:.4f}" in site.api.output()
        assert "worst_failure_coverage  0." in site.api.output()
