from dataclasses import replace
from itertools import combinations
from threading import Semaphore

import numpy as np
import pytest

import sitewright
from sitewright.engine.local import run_locally
from sitewright.engine.watch import Observer
from sitewright.search import rivals
from sitewright.search.network.iterated import IteratedSearch
from sitewright.search.network.parameters import PARAMETERS
from sitewright.threads import using_threads
from tests.search.network.plain import carried, case, every_plan, hops

RULES = ("capacity", "redundancy", "backhaul", "pinned")
MIXES = [mix for size in range(1, 5) for mix in combinations(RULES, size)]


def solved(scenario, **run):
    return sitewright.solve(scenario, iterations=40, **run)


def places(sites):
    return np.reshape([[site["x"], site["y"]] for site in sites], (-1, 2))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_every_mix_of_rules_and_goal_equals_brute_force(rules, seed):
    plans, total = list(every_plan(case(seed, rules), 9)), sum(row[2] for row in case(seed, rules)["demand"]["points"])
    for goal, best in (
        ({"count": 3}, max(weight for count, _, weight in plans if count <= 3)),
        ({"budget": 6}, max(weight for _, cost, weight in plans if cost <= 6)),
    ):
        result = solved(case(seed, rules, **goal))
        assert result["plan"]["metrics"]["covered_weight"] == pytest.approx(best)
        assert result["bound"]["value"] >= best - 1e-9
    wanted = max(0.7 * max(weight for *_, weight in plans) // 1, 1)
    if enough := [cost for _, cost, weight in plans if weight >= wanted]:
        result = solved(case(seed, rules, target_coverage=wanted / total))
        assert result["plan"]["metrics"]["cost"] == min(enough)
        assert result["bound"]["value"] <= min(enough)


@pytest.mark.parametrize("rules", [RULES, RULES[1:3]], ids="+".join)
def test_what_a_rival_walk_finds_is_kept(rules, monkeypatch):
    """The main walk is made to do nothing, and to leave the search to the other."""
    plans, epoch, walked = [], IteratedSearch._epoch, Semaphore(0)

    def only_for_rivals(self, search):
        if search.stop.timed:
            assert walked.acquire(timeout=60)
            return -np.inf
        plans.append(epoch(self, search))
        walked.release()
        return plans[-1]

    monkeypatch.setattr(IteratedSearch, "_epoch", only_for_rivals)
    monkeypatch.setattr(IteratedSearch, "proved", False)
    monkeypatch.setattr(rivals, "core_count", lambda: 2)
    scenario = case(2, rules, count=3)
    with using_threads(lambda: 2):
        result = sitewright.solve(scenario, time_limit_s=3)
    assert result["plan"]["metrics"]["covered_weight"] == max(plans) == max(w for *_, w in every_plan(scenario, 3))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_anywhere_is_no_worse_than_the_candidates(rules, seed):
    scenario = case(seed, rules, count=3)
    best = max(weight for *_, weight in every_plan(scenario, 3))
    del scenario["candidates"]
    plan = solved(scenario)["plan"]
    assert plan["metrics"]["covered_weight"] >= best - 1e-9
    loosened = {"backhaul": scenario["backhaul"] | {"range_m": 40 + 1e-6}} if "backhaul" in rules else {}
    assert plan["metrics"]["covered_weight"] == pytest.approx(carried(scenario | loosened, places(plan["sites"])))


@pytest.mark.parametrize("seed", range(6))
def test_loads_hops_build_order_and_the_worst_failure(seed):
    scenario = case(seed, ("capacity", "backhaul"), count=5)
    plan = solved(scenario)["plan"]
    sites, metrics = sorted(plan["sites"], key=lambda site: site["build_order"]), plan["metrics"]
    xy, order = places(sites), {site["id"]: site["build_order"] for site in sites}
    assert [site["hops"] for site in sites] == hops(scenario, xy).tolist()
    assert all(order.get(site["parent"], 0) < site["build_order"] for site in sites)
    assert sum(site["load"] for site in sites) == pytest.approx(metrics["covered_weight"])
    assert max(site["load"] for site in sites) <= 9 + 1e-9
    after = [carried(scenario, xy[: n + 1]) / metrics["total_weight"] for n in range(len(xy))]
    assert [site["coverage_after"] for site in sites] == pytest.approx(after)
    left = min(carried(scenario, np.delete(xy, n, axis=0)) for n in range(len(xy)))
    assert metrics["worst_failure_coverage"] == pytest.approx(left / metrics["total_weight"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", [mix for mix in MIXES if "capacity" not in mix], ids="+".join)
def test_the_weighting_search_alone_keeps_the_rules_and_comes_near_the_best(rules, seed, monkeypatch):
    monkeypatch.setattr("sitewright.search.network.iterated.PARAMETERS", replace(PARAMETERS, weighting_rate=1))
    monkeypatch.setattr("sitewright.search.network.solve._bound", lambda *_: None)
    scenario = case(seed, rules, budget=6)
    plan, best = solved(scenario)["plan"], max(weight for _, cost, weight in every_plan(scenario, 6) if cost <= 6)
    assert plan["metrics"]["cost"] <= 6
    assert plan["metrics"]["covered_weight"] == pytest.approx(carried(scenario, places(plan["sites"])))
    assert plan["metrics"]["covered_weight"] >= 0.8 * best


def test_a_plan_that_breaks_a_rule_is_scored_and_told_where():
    scenario = case(0, ("backhaul",), count=2)
    result = sitewright.evaluate(scenario, [{"id": "far", "x": 900, "y": 900}])
    assert any("no backhaul chain" in warning and "far" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacity": 1}, "carry"),
        ({"redundancy": 9}, "fewer candidates"),
        ({"backhaul": {"gateways": {"points": [[5000, 0]]}, "range_m": 40}}, "gateway"),
    ],
)
def test_what_cannot_be_met_is_said_with_the_first_plan(change, words):
    first = []
    run_locally(case(0, (), count=3) | change, {"iterations": 5}, Observer(improved=first.append))
    first.append(solved(case(0, (), count=3) | change))
    assert words in " ".join(first[0]["warnings"])


@pytest.mark.parametrize(("over", "values"), [("capacity", [3, 6, 12]), ("redundancy", [1, 2]), ("max_hops", [1, 3])])
def test_fronts_run_over_each_rule(over, values):
    scenario = case(1, ("capacity", "redundancy", "backhaul"), count=4)
    plans = solved(scenario, front={"over": over, "values": values})["front"]["plans"]
    assert plans
    for plan in plans:
        value = {over: int(plan["parameters"][over])}
        swept = scenario | ({"backhaul": scenario["backhaul"] | value} if over == "max_hops" else value)
        assert plan["metrics"]["covered_weight"] == pytest.approx(max(w for *_, w in every_plan(swept, 4)))


@pytest.mark.parametrize("kind", ["radio", "indoor"])
@pytest.mark.parametrize("seed", range(3))
def test_other_kinds_get_the_rules_from_their_own_matrices(kind, seed):
    scenario = case(seed, ("capacity", "redundancy", *["backhaul"] * (kind == "radio")), count=3)
    best = max(weight for *_, weight in every_plan(scenario, 3))
    if kind == "radio":
        loss_db = 20 * np.log10(4 * np.pi * (scenario.pop("radius_m") + 0.01) * 1e9 / 299_792_458)
        scenario |= {"model": "free_space", "frequency_mhz": 1000, "eirp_dbm": 0, "threshold_dbm": -loss_db}
        scenario |= {"height_m": 2, "receiver_height_m": 2}
    else:
        scenario |= {
            "area": {"bounds": [-5, -5, 95, 95]},
            "obstacles": {"type": "LineString", "coordinates": [[90, 0], [90, 9]]},
        }
    assert solved(scenario | {"kind": kind})["plan"]["metrics"]["covered_weight"] == pytest.approx(best)
