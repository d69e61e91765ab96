import json
import signal
import socket
import subprocess
import sys

import pytest
from click.testing import CliRunner

from sitewright.engine.watch import Watch
from sitewright_cli.main import main


def run(*arguments, code=0):
    outcome = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == code, outcome.output
    return outcome


def test_help_and_the_client_import_nothing_heavy():
    check = "import sys, sitewright_cli.main, sitewright.client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", check], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "flask", "sqlalchemy", "celery", "marshmallow"} & set(loaded)


def test_solve_prints_tables_and_writes_by_extension(scenario, tmp_path):
    files = ["--out", tmp_path / "plan.GeoJSON", "--out", tmp_path / "result.json"]
    shown = run("solve", scenario, "--iterations", 50, "--front-values", "1,2,3", "--samples", 50, *files).stdout
    assert all(words in shown for words in ("covered_weight", "110", "95% interval", "knee"))
    assert len(json.loads((tmp_path / "plan.GeoJSON").read_text())["features"]) == 2
    rescored = run("solve", scenario, "--solver", "evaluate", "--sites", tmp_path / "result.json", "--json")
    assert json.loads(rescored.stdout)["plan"]["metrics"]["covered_weight"] == 110


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--solver", "hybrid"], "Did you mean 'hybrid_sa'"),
        (["--option", "speed=3"], "/options/speed"),
        (["--option", "speed"], "NAME=VALUE"),
        (["--front-values", "1,two"], "/front/values/1"),
        (["--time-limit", "nan"], "/time_limit_s"),
        (["--out", "plan.docx"], ".geojson"),
        (["--out", "no/such/folder/plan.csv"], "no folder"),
        (["--layer", "uncovered"], "--out"),
        (["--sites", "missing.json"], "Cannot read"),
    ],
)
def test_bad_input_exits_with_2_and_its_cause(scenario, arguments, words):
    outcome = run("solve", scenario, *arguments, code=2)
    assert words in outcome.stderr and not outcome.stdout


def test_ctrl_c_keeps_the_best_plan_so_far(endless, tmp_path, monkeypatch):
    report, sent = Watch.report, []

    def report_and_interrupt(watch, value, sites):
        report(watch, value, sites)
        if value > 1000 and not sent:
            sent.append(value)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Watch, "report", report_and_interrupt)
    outcome = run("solve", endless, "--time-limit", 600, "--json", "--out", tmp_path / "plan.csv", code=130)
    result = json.loads(outcome.stdout)
    assert result["stop_reason"] == "cancelled" and result["plan"]["metrics"]["covered_weight"] >= sent[0]
    assert (tmp_path / "plan.csv").stat().st_size


def test_submit_status_and_result(settings, scenario, tmp_path):
    run_id = run("submit", scenario, "--iterations", 50).stdout.strip()
    assert "succeeded" in run("status", run_id, "--wait").stdout
    assert run_id in run("status").stdout
    result = run("result", run_id, "--json", "--out", tmp_path / "left.csv", "--layer", "uncovered")
    assert json.loads(result.stdout)["plan"]["metrics"]["covered_weight"] == 110
    assert "9000" in (tmp_path / "left.csv").read_text()
    stored = json.loads(run("status", run_id, "--json").stdout)["scenario"]
    assert "110" in run("submit", stored, "--iterations", 50, "--wait").stdout


def test_exit_codes_tell_what_went_wrong(settings, endless, monkeypatch):
    running, queued = (run("submit", endless, "--time-limit", 600).stdout.strip() for _ in range(2))
    run("result", queued, code=6)
    run("status", queued, "--timeout", 0, code=6)
    assert "cancelled" in run("cancel", queued).stdout
    run("cancel", running)
    run("result", queued, code=7)
    run("status", "nothing", code=5)
    run("submit", endless, "--seed", -1, code=2)
    monkeypatch.setenv("SITEWRIGHT_API_KEY", "wrong")
    assert "SITEWRIGHT_API_KEY" in run("status", code=4).stderr


def test_an_unreachable_service_exits_with_3(monkeypatch):
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "sitewright serve" in run("status", "--url", f"127.0.0.1:{deaf.getsockname()[1]}", code=3).stderr
