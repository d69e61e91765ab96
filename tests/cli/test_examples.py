import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from sitewright.kinds import NAMES
from sitewright_cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_every_kind_has_an_example():
    assert {json.loads(path.read_bytes())["kind"] for path in EXAMPLES.glob("*.json")} >= set(NAMES)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_an_example_solves(path, tmp_path):
    out = tmp_path / "plan.geojson"
    arguments = ["solve", str(path), "--time-limit", "0.5", "--out", str(out)]
    outcome = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    assert json.loads(out.read_bytes())["features"]


def test_the_script_goes_from_a_csv_to_a_plan(settings, tmp_path):
    script = [sys.executable, EXAMPLES / "plan_from_csv.py", "--time-limit-s", "2"]
    assert "300 points" in subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    places = [feature["geometry"]["coordinates"] for feature in features]
    assert len(places) == 8 and all(7.6 < lon < 8.1 and 47.9 < lat < 48.1 for lon, lat in places)
