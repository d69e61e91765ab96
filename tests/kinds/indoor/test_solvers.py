import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from sitewright import InputError, evaluate, solve
from sitewright.engine.execute import execute
from sitewright.engine.files import FileSources
from sitewright.engine.request import load_request
from sitewright.engine.scenario import load_scenario
from sitewright.kinds.indoor import KIND
from sitewright.surrogates import Surrogate, fit_rbf
from tests.kinds.indoor.plans import feature, metrics, outside, places, points, random_shapes, rooms, scenario, sight

SMALL = {"grid": 15, "particles": 30}


def cluttered(seed=0, **fields):
    shapes = random_shapes(np.random.default_rng(seed), 12)
    return scenario(*map(feature, shapes), area={"bounds": [0, 0, 40, 40]}, demand={"grid_m": 2}, **fields)


def test_sealed_rooms_need_a_site_each_and_no_more():
    result = solve(rooms(count=7), iterations=50)
    assert (metrics(result)["coverage"], metrics(result)["count"], result["stop_reason"]) == (1, 3, "optimal")
    assert metrics(solve(rooms(5, target_coverage=0.7), iterations=50))["count"] == 4
    assert metrics(solve(rooms(budget=2.5), iterations=20))["coverage"] == pytest.approx(2 / 3)


@pytest.mark.parametrize("goal", [{"count": 3}, {"budget": 6}, {"target_coverage": 0.6}, {"count": 3, "beta": 1.1}])
def test_candidates_give_the_optimum_of_enumeration(goal):
    rng = np.random.default_rng(1)
    shapes = random_shapes(rng)
    demand, xy = outside(shapes, rng.uniform(0, 40, (120, 2))), outside(shapes, rng.uniform(0, 40, (16, 2)))[:10]
    cost, seen = rng.integers(1, 5, len(xy)), sight(shapes, xy, demand)
    candidates = points(np.column_stack([xy, cost])) | {"columns": ["x", "y", "cost"]}
    document = scenario(*map(feature, shapes), demand=points(demand), candidates=candidates, **goal)
    found = metrics(solve(document | {"area": {"bounds": [0, 0, 40, 40]}}, iterations=300))
    spacing = goal.get("beta", 0) * np.hypot(40, 40) / 3
    plans = [list(p) for size in range(1, goal.get("count", 10) + 1) for p in combinations(range(len(xy)), size)]
    scored = [(seen[p].any(axis=0).mean(), cost[p].sum()) for p in plans if (pdist(xy[p]) >= spacing).all()]
    if "target_coverage" in goal:
        assert found["cost"] == min(price for share, price in scored if share >= 0.6)
    else:
        assert found["coverage"] == max(share for share, price in scored if price <= goal.get("budget", np.inf))


@pytest.mark.parametrize(("solver", "options"), [("auto", {}), ("rbf_pso", SMALL)])
def test_sites_keep_to_the_area_the_spacing_and_the_open_floor(solver, options):
    document = cluttered(count=4, beta=1, keep_out={"bounds": [0, 0, 15, 40]})
    result = solve(document, solver, options=options, iterations=40)
    xy = places(result)
    assert len(outside(random_shapes(np.random.default_rng(0), 12), xy)) == 4
    assert pdist(xy).min() >= np.hypot(40, 40) / 4
    assert ((xy > [15, 0]) | (xy == [15, 0]) & [False, True]).all() and (xy <= 40).all()
    assert places(solve(document, solver, options=options, iterations=40)).tolist() == xy.tolist()


def test_a_target_with_spacing_keeps_the_spacing_of_its_own_count():
    result = solve(rooms(4, target_coverage=1, beta=1), iterations=300)
    assert (metrics(result)["coverage"], metrics(result)["count"]) == (1, 4)
    assert pdist(places(result)).min() >= np.hypot(40, 10) / 4


def test_existing_sites_cover_and_new_ones_go_elsewhere():
    result = solve(rooms(target_coverage=1, existing=points([[5, 5], [25, 5]])), iterations=30)
    assert 10 < places(result)[0, 0] < 20
    assert (metrics(result)["count"], result["stop_reason"]) == (1, "optimal")


def test_a_target_out_of_reach_gives_the_best_plan_and_a_warning():
    result = solve(rooms(target_coverage=0.9, keep_out={"bounds": [19, -1, 31, 11]}), iterations=60)
    assert (metrics(result)["covered_weight"], metrics(result)["count"]) == (200, 2)
    assert "was not reached" in result["warnings"][-1]


@pytest.mark.parametrize("solver", ["auto", "rbf_pso"])
@pytest.mark.parametrize("count", [0, 1, 5])
def test_one_place_of_demand_with_duplicates_and_zero_weights(solver, count):
    document = rooms(count=count) | {"demand": points([[3, 3, 2], [3, 3, 1], [25, 5, 0]])}
    result = solve(document, solver, options=SMALL if solver == "rbf_pso" else {}, iterations=20)
    assert metrics(result)["covered_weight"] == (3 if count else 0)


def test_a_warm_start_is_never_made_worse_and_is_trimmed_to_the_count():
    good = solve(cluttered(count=3), iterations=150)
    given = [*places(good).tolist(), [-5, -5]]
    warm = solve(cluttered(count=3), sites=given, iterations=1)
    assert metrics(warm)["coverage"] >= metrics(good)["coverage"]
    assert metrics(solve(cluttered(count=2), sites=given, iterations=1))["count"] == 2


@pytest.mark.parametrize("seed", range(3))
def test_auto_is_not_behind_the_published_method(seed):
    document = cluttered(seed, count=3, beta=1)
    published = solve(document, "rbf_pso", options=SMALL, iterations=40)
    assert metrics(solve(document, iterations=100))["coverage"] >= metrics(published)["coverage"]


def test_rbf_pso_claims_the_sum_of_single_coverages_and_gives_a_front_over_beta():
    result = solve(rooms(count=2), "rbf_pso", options=SMALL, iterations=30, front=True, bootstrap=True)
    assert result["surrogate_metrics"]["predicted_sum"] == pytest.approx(2 / 3, rel=0.15)
    assert result["surrogates"][0]["rows"] == 15 * 15
    assert result["front"]["objectives"] == {"coverage": "max", "beta": "max"}
    for plan in result["front"]["plans"]:
        xy = [[site["x"], site["y"]] for site in plan["sites"]]
        assert pdist(xy).min() >= plan["parameters"]["beta"] * np.hypot(30, 10) / 2


def test_rbf_pso_says_when_the_spacing_cannot_be_kept():
    result = solve(rooms(count=2, beta=3), "rbf_pso", options=SMALL, iterations=30)
    assert metrics(result)["count"] == 1
    assert "no way to place 2 sites" in result["warnings"][0]


def on_surrogate(run, inputs=("x", "y"), **fields):
    """Two hills of coverage: 0.5 at (20, 30) and 0.4 at (80, 10)."""
    xy = np.mgrid[0:101:5, 0:41:5].reshape(2, -1).T.astype(float)
    value = sum(top * np.exp(-((xy - at) ** 2).sum(1) / 200) for top, at in ((0.5, (20, 30)), (0.4, (80, 10))))
    model = Surrogate.of(fit_rbf(xy if inputs[0] == "x" else xy[:, ::-1], value), inputs, "coverage")
    sources = FileSources(Path())
    document = {"kind": "indoor", "surrogate": sources.save_surrogate("s", model.to_bytes(), {}), "beta": 1}
    loaded = load_scenario(document | {"count": 2} | fields, sources)
    return execute(loaded, load_request({"iterations": 60} | run, loaded))


@pytest.mark.parametrize(("solver", "inputs"), [("auto", "xy"), ("rbf_pso", "xy"), ("rbf_pso", "yx")])
def test_a_users_surrogate_gives_its_two_peaks_and_no_union(solver, inputs):
    result = on_surrogate({"solver": solver}, tuple(inputs))
    assert np.sort(places(result), axis=0) == pytest.approx(np.array([[20, 10], [80, 30]]), abs=1)
    assert metrics(result) == {"predicted_sum": pytest.approx(0.9, abs=0.005), "count": 2, "cost": 2}
    assert "union is unknown" in result["warnings"][0]


def test_a_surrogate_takes_fronts_and_candidates_but_has_no_intervals():
    assert on_surrogate({"front": True})["front"]["objectives"] == {"predicted_sum": "max", "beta": "max"}
    listed = on_surrogate({}, candidates=points([[20, 30], [22, 30], [50, 20], [80, 10]]))
    assert sorted(site["id"] for site in listed["plan"]["sites"]) == ["0", "3"]
    with pytest.raises(InputError, match="bootstrap"):
        on_surrogate({"bootstrap": True})


@pytest.mark.parametrize(("count", "known"), [(2, 0.6006), (3, 0.7390), (4, 0.8392), (5, 0.9019)])
def test_the_office_reaches_the_best_known_coverage(cases, count, known):
    document = json.loads((cases / "office.json").read_text()) | {"count": count}
    result = solve(document, iterations=500 if count > 3 else 100)
    assert metrics(result)["coverage"] >= known
    shapes = [shapely.geometry.shape(f["geometry"]) for f in document["obstacles"]["features"]]
    demand = outside(shapes, np.mgrid[1:222:2, 1:222:2].reshape(2, -1).T)
    seen = sight([shapely.union_all(shapes)], places(result), demand)
    assert metrics(result)["covered_weight"] == seen.any(axis=0).sum()


def test_the_example_is_the_one_on_file_and_its_plan_can_be_posted_back():
    assert json.loads((Path(__file__).parents[3] / "examples/indoor.json").read_text()) == KIND.example()
    result = solve(KIND.example(), iterations=20)
    assert evaluate(KIND.example(), result["plan"]["sites"])["plan"] == result["plan"]
