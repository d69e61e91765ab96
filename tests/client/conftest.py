import json

import pytest

from sitewright.client import Client
from tests.servers import Embedded

# Two towers of 100 m reach the two heaviest villages: 70 + 40 of 115 people.
VILLAGES = "name;x;y;people\nA;0;0;30\nB;150;0;40\nC;5000;0;40\nD;9000;0;5\n"


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Embedded(tmp_path_factory.mktemp("service")) as running:
        running.key = running.create_key("planner")
        yield running


@pytest.fixture
def settings(server, monkeypatch):
    monkeypatch.setenv("SITEWRIGHT_URL", server.url)
    monkeypatch.setenv("SITEWRIGHT_API_KEY", server.key)


@pytest.fixture
def client(settings):
    with Client() as connected:
        yield connected


@pytest.fixture
def scenario(tmp_path):
    """A scenario file in UTF-16, with its demand in a folder beside it."""
    (tmp_path / "data").mkdir()
    (tmp_path / "data/villages.csv").write_text(VILLAGES)
    demand = {"file": "data/villages.csv", "weight": "people"}
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps({"kind": "towers", "demand": demand, "radius_m": 100, "count": 2}), "utf-16")
    return path


@pytest.fixture
def endless(tmp_path):
    """A scenario file that takes its whole time limit."""
    points = [[x * 7919 % 10_007, x * x * 31 % 10_009] for x in range(3000)]
    path = tmp_path / "endless.json"
    path.write_text(json.dumps({"kind": "towers", "demand": {"points": points}, "radius_m": 600, "count": 70}))
    return path
