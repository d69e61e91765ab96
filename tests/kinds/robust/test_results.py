import numpy as np
import pytest
from pymoo.indicators.hv import HV

import sitewright
from sitewright.analysis.bootstrap import intervals
from sitewright.engine.local import open_scenario
from sitewright.engine.sites import read_sites
from tests.kinds.robust.scenarios import UNIFORM, metrics, square


def costs(result):
    found = [plan["metrics"] for plan in result["front"]["plans"]]
    return np.array([[1 - one["coverage"], one["coverage_std"], one["total_power_mw"]] for one in found])


def test_autos_front_keeps_the_rules_and_has_more_hypervolume_than_nsga2s():
    ours = sitewright.solve(square(count=3), iterations=400, front=True)
    theirs = sitewright.solve(square(count=3), "nsga2", iterations=25, front=True)
    volume = HV(ref_point=np.array([1, 0.25, 8.25]))
    assert volume(costs(ours)) > volume(costs(theirs))
    assert all(plan["metrics"]["overlap"] <= 0.3 for plan in ours["front"]["plans"] + theirs["front"]["plans"])
    assert {plan["parameters"].get("alpha") for plan in ours["front"]["plans"]} >= {-2, 2}


def test_a_greater_alpha_buys_coverage_with_power():
    result = sitewright.solve(square(count=3), iterations=10, front={"values": [-2, 0, 2]})
    assert [plan["parameters"]["alpha"] for plan in result["front"]["plans"]] == [-2, 0, 2]
    assert (np.sign(np.diff(costs(result), axis=0))[:, [0, 2]] == [-1, 1]).all()


@pytest.mark.parametrize("shared", [True, False])
def test_intervals_hold_the_truth_about_as_often_as_they_say(shared):
    document = square(count=3, gain=UNIFORM | {"shared": shared})
    scenario = open_scenario(document)
    sites = read_sites(sitewright.solve(document, iterations=5)["plan"]["sites"], scenario)
    truth, held = scenario.kind.evaluate(scenario.problem, sites), []
    for seed in range(400):
        settings = {"samples": 500, "confidence": 0.95, "simultaneous": False, "seed": seed}
        sample = scenario.kind.resample(scenario.problem, sites, truth, settings)
        found = intervals(sample, settings, np.random.default_rng(seed))["metrics"]
        held.append([ends["low"] <= truth.metrics[name] <= ends["high"] for name, ends in found.items()])
    coverage, deviation, snr = np.mean(held, axis=0)
    assert 0.91 <= coverage <= 0.98
    assert min(deviation, snr) >= 0.9


def test_more_draws_narrow_an_interval_and_bonferroni_widens_it():
    def width(**bootstrap):
        result = sitewright.evaluate(square(count=1), [[60, 60]], bootstrap=bootstrap or True)
        ends = result["intervals"]["metrics"]["coverage"]
        assert ends["estimate"] == pytest.approx(metrics(result)["coverage"], abs=0.1)
        return ends["high"] - ends["low"]

    assert 5 * width(draws=3000) < width(draws=30) < width(draws=30, simultaneous=True)
