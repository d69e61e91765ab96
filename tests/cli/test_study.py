import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import SITEWRIGHT, environment, until
from tests.service.samples import STUDY

EXAMPLES = Path(__file__).parents[2] / "examples" / "study"
MOODY = """
import json, os, sys, time
given = json.load(sys.stdin)
turn = len(os.listdir("turns"))
open(f"turns/{turn}", "w").write(json.dumps(given))
mood = sys.argv[1 + turn] if turn + 1 < len(sys.argv) else "works"
if mood == "hangs":
    time.sleep(600)
print({"rubbish": "\\x00<html>", "nan": '{"y": NaN}'}.get(mood, "starting\\n" + json.dumps({"y": given["a"]})))
sys.exit(mood == "crashes")
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "turns").mkdir()
    (tmp_path / "a.json").write_text(
        json.dumps(STUDY | {"parameters": STUDY["parameters"] | {"c": {"choices": ["$(touch x)"]}}})
    )

    def start(*arguments, env=None):
        return subprocess.Popen(
            [*SITEWRIGHT, "study", *arguments],
            cwd=tmp_path,
            env=environment() | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # Tests that a script starts in the background inherit a deaf ear to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    return start


def outcome(process):
    out, errors = process.communicate()
    assert process.returncode == 0, errors
    return json.loads(out), errors


def test_the_example_runs(study, tmp_path):
    shutil.copy(EXAMPLES / "study.json", tmp_path)
    found, _ = outcome(
        study(
            "study.json", "--trials", "12", "--parallel", "3", "--json", "--", sys.executable, EXAMPLES / "simulator.py"
        )
    )
    assert [trial["status"] for trial in found["trials"]] == ["succeeded"] * 12
    assert found["front"]["plans"][0]["metrics"]["spill"] <= 0.1
    assert "12 succeeded" in study("study.json", "--trials", "12", "--", sys.executable).communicate()[0]


def test_a_simulator_may_crash_hang_or_print_rubbish(study, tmp_path):
    moods = ["crashes", "hangs", "rubbish", "nan"]
    found, errors = outcome(
        study("a.json", "--trials", "6", "--timeout", "3", "--json", "--", sys.executable, "-c", MOODY, *moods)
    )
    assert [trial["status"] for trial in found["trials"]] == ["failed"] * 4 + ["succeeded"] * 2
    assert all(cause in errors for cause in ("status 1", "--timeout", "no JSON", "finite"))
    assert not (tmp_path / "x").exists()


@pytest.mark.parametrize("remote", [False, True])
def test_after_ctrl_c_the_same_command_goes_on(study, tmp_path, request, remote):
    site = request.getfixturevalue("embedded") if remote else None
    env = {"SITEWRIGHT_API_KEY": site.create_key("studies")} if remote else {}
    arguments = ["a.json", "--trials", "5", "--json", *(["--url", site.url] if remote else [])]
    arguments += ["--", sys.executable, "-c", MOODY, "works", "works", "hangs"]
    first = study(*arguments, env=env)
    until(lambda: (tmp_path / "turns" / "2").exists() and (tmp_path / "turns" / "2").read_text())
    first.send_signal(signal.SIGINT)
    assert ("after 2 trials" in first.communicate()[1], first.returncode) == (True, 130)
    found, _ = outcome(study(*arguments, env=env))
    assert [trial["status"] for trial in found["trials"]] == ["succeeded"] * 5
    assert (tmp_path / "turns" / "2").read_text() == (tmp_path / "turns" / "3").read_text()
