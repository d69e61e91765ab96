"""The service keeps to its own description."""

import os
import re
from contextlib import suppress
from pathlib import Path
from unittest import SkipTest

import jsonschema
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from sitewright import limits
from sitewright.kinds import NAMES
from sitewright_service.settings import Settings
from tests.service.samples import PLANE, PLANE_CSV, STUDY, TINY

CHECKS = [not_a_server_error, checks.status_code_conformance, checks.content_type_conformance]
CHECKS += [checks.response_schema_conformance]
DOCS = Path(__file__).parents[2] / "docs"


def test_schemathesis_finds_no_fault(embedded):
    """A short form: SCHEMATHESIS_EXAMPLES sets the number of cases for each route and mode."""
    http = embedded.client("schemathesis")
    run, dataset = http.solve(TINY, front=True, bootstrap={"samples": 20}), http.upload(PLANE_CSV)["id"]
    surrogate = http.wait(http.train(dataset, **PLANE))["id"]
    real = {"run_id": run["id"], "scenario_id": run["scenario"], "dataset_id": dataset, "surrogate_id": surrogate}
    real |= {"study_id": http.post("/v1/studies", json=STUDY).json()["id"], "trial_id": "0"}
    schema = schemathesis.openapi.from_url(f"{embedded.url}/openapi.json")
    operations = sorted((found.ok() for found in schema.get_all_operations()), key=lambda o: o.method == "delete")
    assert len(operations) >= 25
    for operation in operations:
        for mode in schemathesis.GenerationMode:
            with suppress(Unsatisfiable, SkipTest):
                fuzz(operation, mode, real | {"name": NAMES[0]}, {"Authorization": http.headers["Authorization"]})


def fuzz(operation, mode, real, headers):
    examples = int(os.environ.get("SCHEMATHESIS_EXAMPLES", "3"))

    @given(operation.as_strategy(generation_mode=mode))
    @settings(
        max_examples=examples,
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    def check(case):
        # The service must not be sent off to call an address that was made up.
        if isinstance(case.body, dict):
            case.body.pop("webhook_url", None)
        case.call_and_validate(headers=headers, checks=CHECKS)
        if case.path_parameters:
            case.path_parameters = {name: real[name] for name in case.path_parameters}
            case.call_and_validate(headers=headers, checks=CHECKS)

    check()


@pytest.mark.parametrize("name", NAMES)
def test_a_kinds_example_fits_its_schema_and_is_accepted(local, name):
    kind = local.http.read(f"/v1/kinds/{name}")
    jsonschema.validate(kind["example"], kind["schema"])
    assert kind["schema"]["properties"]["count"]["x-goal"]
    (auto,) = (solver for solver in kind["solvers"] if solver["name"] == "auto")
    assert local.http.submit(kind["example"], options=auto["defaults"], front={"over": kind["fronts"][0]["over"]})


def test_the_browser_loads_only_local_files(local):
    links = re.findall(r'(?:src|href)="([^"]+)"', local.http.get("/docs").text)
    assert [link.startswith("/docs/") and local.http.get(link).status_code for link in links] == [200] * 3


def test_the_manual_states_every_route_setting_and_limit(local):
    manual = (DOCS / "operations.md").read_text()
    for name, default in limits.DEFAULTS.items():
        assert f"| `{name.upper()}` | {default:,} |" in manual
    for name in vars(Settings()).keys() - {"wake_port"}:
        assert f"`SITEWRIGHT_{name.upper()}`" in manual
    for path in local.http.read("/openapi.json")["paths"]:
        assert re.sub(r"{\w+_id}", "{id}", path.replace("{trial_id}", "{trial}")) in (DOCS / "api.md").read_text()
