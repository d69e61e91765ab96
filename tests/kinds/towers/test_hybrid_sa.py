import numpy as np
import pytest
import shapely

import sitewright
from sitewright.geo.strips import index_points
from sitewright.kinds.towers.published.enclosing_circle import widened
from sitewright.search.rng import new_rng_state
from tests.kinds.towers.cases import places, planted, towers


def mean_coverage(local_search):
    cases = [planted(10, 100, 0), planted(10, 1000, 1), planted(50, 500, 2)]
    options = {"local_search": local_search}
    results = [sitewright.solve(case, "hybrid_sa", iterations=20_000, options=options) for case in cases]
    return np.mean([result["plan"]["metrics"]["coverage"] for result in results])


def test_the_enclosing_step_lifts_annealing_to_near_full_coverage():
    hybrid = mean_coverage(True)
    assert hybrid >= 0.99
    assert hybrid > mean_coverage(False) + 0.05


@pytest.mark.parametrize("seed", range(5))
def test_the_step_ends_at_the_centre_of_the_smallest_circle_when_all_fit(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(-6, 6, (30, 2))
    index = index_points(np.column_stack([points, np.zeros(30)]), 10)
    centre = shapely.minimum_bounding_circle(shapely.MultiPoint(points)).centroid
    assert widened(index, np.zeros(30, np.int32), 8.0, 3.0, 10.0, new_rng_state(rng)) == pytest.approx(
        (centre.x, centre.y), abs=1e-6
    )


def test_it_keeps_to_the_region():
    scenario = planted(4, 40, 0) | {"area": {"bounds": [0, 0, 400, 400]}, "keep_out": {"bounds": [0, 0, 200, 400]}}
    sites = places(sitewright.solve(scenario, "hybrid_sa", iterations=300))
    assert len(sites) == 4
    assert ((sites[:, 0] > 200) & (sites <= 400).all(axis=1)).all()


def test_it_refuses_candidates_by_name():
    with pytest.raises(sitewright.InputError, match="cannot honour 'candidates'"):
        sitewright.solve(towers([[0, 0]], 5, count=1, candidates={"points": [[0, 0]]}), "hybrid_sa")
