"""Requests that once gave a wrong plan, each with its right value."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import sitewright

FOLDER = Path(__file__).parent / "plans"


def body(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def solved(name, **changes):
    request = body(name) | changes
    return sitewright.solve(request.pop("scenario"), **{"time_limit_s": 5} | request)


def test_a_point_exactly_one_radius_from_the_border_is_reached():
    result = solved("towers-false-optimal")
    assert (result["plan"]["metrics"]["coverage"], result["plan"]["metrics"]["count"]) == (1, 2)
    assert result["stop_reason"] == "optimal"


def test_a_point_that_only_a_closed_border_reaches_does_not_spoil_the_plan():
    assert solved("towers-covers-nothing")["plan"]["metrics"]["covered_weight"] == 90


def test_relays_weigh_their_cost_under_a_budget_as_under_a_count():
    scenario = body("relays-budget")["scenario"]
    by_budget = solved("relays-budget")["plan"]["metrics"]
    scenario["count"] = scenario.pop("budget")
    by_count = solved("relays-budget", scenario=scenario)["plan"]["metrics"]
    assert by_budget["objective"] == pytest.approx(by_count["objective"], abs=1e-3)
    assert (by_budget["objective"], by_budget["count"]) == (pytest.approx(-0.152, abs=1e-3), 8)


@pytest.mark.parametrize("seed", range(4))
def test_an_indoor_plan_meets_its_target_and_keeps_its_own_spacing(seed):
    plan = solved("indoor-beta", seed=seed, time_limit_s=None)["plan"]
    xy = [[site["x"], site["y"]] for site in plan["sites"]]
    assert plan["metrics"]["coverage"] >= 0.8 and pdist(xy).min() >= 2 * np.hypot(222, 222) / len(xy)


@pytest.mark.parametrize("solver", ["gwo", "nsga2", "kriging_gwo"])
def test_a_solver_that_takes_no_budget_refuses_a_front_over_cost(solver):
    with pytest.raises(sitewright.InputError, match=solver):
        solved("robust-cost-front", solver=solver)


def test_ids_differ_within_a_plan():
    ids = [site["id"] for site in solved("repeated-id")["plan"]["sites"]]
    assert len(set(ids)) == len(ids) == 2


def test_no_model_loses_less_than_free_space():
    assert solved("hata-under-free-space")["plan"]["metrics"]["coverage"] == 0


def test_clutter_starts_at_one_distance_whatever_the_cell_size():
    fine, coarse = (solved(name)["plan"]["metrics"]["coverage"] for name in ("clutter-10m", "clutter-100m"))
    assert 0 < fine < 1
    assert np.isclose(fine, coarse)
