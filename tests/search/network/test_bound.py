"""The linear bound, against HiGHS's simplex method and against enumeration."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from sitewright.engine.local import open_scenario
from sitewright.model.plan import Sites
from sitewright.search.linear_bound import linear_bound
from sitewright.search.network.model import programme_of
from sitewright.search.programme import Programme
from sitewright.search.stop import Stop
from tests.search.network.plain import case, every_plan


def relaxed(model):
    return -linprog(-model.gain, model.matrix, model.upper, bounds=(0, 1)).fun


@pytest.mark.parametrize("seed", range(4))
def test_the_first_order_bound_closes_in_from_above(seed):
    rng = np.random.default_rng(seed)
    matrix = sparse.csr_array(rng.integers(-1, 4, (30, 50)) * (rng.random((30, 50)) < 0.2) * 1.0)
    model = Programme(matrix, rng.integers(1, 5, 30) * 1.0, rng.integers(-2, 9, 50) * 1.0, np.zeros(50, bool))
    early, late = (linear_bound(model, 0, rounds, Stop()) for rounds in (1, 60))
    assert early >= late >= relaxed(model) - 1e-9
    assert late == pytest.approx(relaxed(model), rel=1e-3)


@pytest.mark.parametrize("max_hops", [2, 3, None])
def test_ring_cuts_forbid_no_plan_and_tighten_some_bounds(max_hops):
    gained = []
    for seed in range(12):
        scenario = case(seed, ("backhaul",), budget=5)
        scenario["backhaul"] = {name: value for name, value in scenario["backhaul"].items() if name != "max_hops"}
        scenario["backhaul"] |= {"max_hops": max_hops} if max_hops else {}
        best, problem = max(w for _, cost, w in every_plan(scenario, 5) if cost <= 5), open_scenario(scenario).problem
        spots = problem.scene.candidates
        network = problem.network(Sites(spots.xy, np.arange(len(spots))))
        plain, cut = (relaxed(programme_of(network, 5, 10**6, cuts)) for cuts in (False, True))
        assert best - 1e-9 <= cut <= plain + 1e-9
        gained.append(plain - cut)
    assert max(gained) > 1e-3
