"""Every kind on cases full of ties: against brute force, and against problems that must come out the same."""

from itertools import combinations

import numpy as np
import pytest

import sitewright
from sitewright.engine.local import run_locally
from sitewright.exports.download import export
from sitewright.kinds import find_kind
from tests.properties.cases import KINDS, lattice, tied

SEEDS = range(4)
# Kinds whose sites have no settings to choose, so that subsets of the candidates are all the plans there are.
DISCRETE = ("towers", "relays", "indoor", "radio")


def solved(scenario, **run):
    return sitewright.solve(scenario, iterations=60, **run)


def worth(kind, result):
    metric, sense = find_kind(kind).objective
    return result["plan"]["metrics"][metric] * (1 if sense == "max" else -1)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_no_pair_of_candidates_beats_the_plan_or_its_bound(kind, seed):
    scenario = tied(kind, seed)
    spots, result = scenario["candidates"]["points"][:-1], solved(scenario)
    plans = [list(pair) for size in (1, 2) for pair in combinations(spots, size) if len(set(map(tuple, pair))) == size]
    best = max(worth(kind, sitewright.evaluate(scenario, plan)) for plan in plans)
    assert worth(kind, result) >= best - 1e-9
    if kind in DISCRETE and kind != "relays":
        assert worth(kind, result) == pytest.approx(best)
    assert result["bound"] is None or result["bound"]["gap"] >= 0


@pytest.mark.parametrize("seed", range(40))
def test_towers_anywhere_match_a_lattice_search_inside_an_area(seed):
    rng = np.random.default_rng(seed)
    low, high = 10 * rng.integers(0, 3, 2), 10 * rng.integers(6, 9, 2)
    scenario = tied("towers", seed, listed=False) | {"area": {"bounds": [*low.tolist(), *high.tolist()]}}
    points = np.array(scenario["demand"]["points"])
    spots = np.mgrid[low[0] : high[0] + 1 : 5, low[1] : high[1] + 1 : 5].reshape(2, -1).T
    reach = np.unique(((spots[:, None] - points[:, :2]) ** 2).sum(axis=2) <= 400, axis=0)
    assert worth("towers", solved(scenario)) >= ((reach[:, None] | reach) @ points[:, 2]).max()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_budget_at_unit_cost_is_a_count_and_the_order_of_rows_is_nothing(kind, seed):
    scenario, tolerance = tied(kind, seed), 1e-9 if kind in DISCRETE else 0.02
    expected = pytest.approx(worth(kind, solved(scenario)), rel=tolerance, abs=tolerance)
    assert worth(kind, solved(tied(kind, seed, budget=2))) == expected
    backwards = {name: {"points": scenario[name]["points"][::-1]} for name in ("demand", "candidates")}
    assert worth(kind, solved(scenario | backwards)) == expected


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["towers", "relays", "robust", "radio"])
def test_another_crs_gives_the_same_figures(kind, seed):
    from pyproj import Transformer

    scenario, turn = tied(kind, seed), Transformer.from_crs(32632, 4326, always_xy=True).transform
    scenario |= {"radius_m": 21} if "radius_m" in scenario else {}
    found = []
    for crs, to in ("EPSG:32632", lambda x, y: (x, y)), ("EPSG:4326", turn):
        moved = {
            name: {"points": [[*to(5e5 + x, 5e6 + y), *rest] for x, y, *rest in scenario[name]["points"]]}
            for name in ("demand", "candidates")
        }
        found.append(sitewright.evaluate(scenario | moved | {"crs": crs}, moved["candidates"]["points"][:2]))
    assert found[0]["plan"]["metrics"] == pytest.approx(found[1]["plan"]["metrics"], rel=1e-6)


@pytest.mark.parametrize("form", ["csv", "geojson", "gpkg"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_exported_and_read_back_as_existing_covers_the_same(kind, form, tmp_path):
    scenario = tied(kind, 1, listed=False)
    scenario |= {"sectors": 2, "antenna": {"beamwidth_deg": 70}, "threshold_dbm": -70} if kind == "radio" else {}
    loaded, result = run_locally(scenario, {"iterations": 30})
    (tmp_path / "plan").write_bytes(export(loaded, result, form, "sites").content)
    again = sitewright.evaluate(scenario | {"existing": {"file": str(tmp_path / "plan")}}, [])
    assert again["plan"]["metrics"]["coverage"] == pytest.approx(result["plan"]["metrics"]["coverage"], abs=1e-12)
    assert not [warning for warning in again["warnings"] if "looks like" in warning]


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_pinned_sites_are_in_every_plan_and_inside_the_count(kind, listed):
    scenario = tied(kind, 2, listed, count=3)
    pins = {"columns": ["id", "x", "y"], "points": [["mine", 5, 75]]}
    result = solved(scenario | {"pinned": pins}, front={"over": "count", "values": [1, 2]})
    for plan in [result["plan"], *result["front"]["plans"]]:
        assert [(s["id"], s["x"], s["y"]) for s in plan["sites"] if s.get("pinned")] == [("mine", 5, 75)]
    assert len(result["plan"]["sites"]) <= 3
    with pytest.raises(sitewright.InputError, match="pinned"):
        solved(scenario | {"pinned": {"points": [[5, 5 + 10 * n] for n in range(4)]}})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_optimal_is_said_only_of_a_plan_that_meets_its_target(kind, seed):
    scenario = tied(kind, seed, target_coverage=0.5)
    scenario["existing"] = {
        "points": [[5 + x, 5 + y] for x, y in lattice(np.random.default_rng(seed), 1) if max(x, y) < 80]
    }
    result = solved({name: value for name, value in scenario.items() if value != {"points": []}})
    met = result["plan"]["metrics"]["coverage"] >= 0.5 - 1e-12
    assert met or (result["stop_reason"] != "optimal" and any("target" in w for w in result["warnings"]))
