import numpy as np
import pytest

import sitewright
from sitewright.engine.execute import execute
from sitewright.engine.local import open_scenario
from sitewright.engine.request import load_request
from sitewright.search.context import Search
from sitewright.search.gwo import grey_wolf_search
from sitewright.search.stop import Stop
from tests.kinds.robust.scenarios import metrics, square


def test_wolves_find_the_bottom_of_a_bowl():
    search = Search(Stop(), np.random.default_rng(0), {}, None)
    best = grey_wolf_search(search.rng.random((20, 3)), lambda x: np.sum((x - [0.2, 0.7, 0.4]) ** 2), 100, search)
    assert best == pytest.approx([0.2, 0.7, 0.4], abs=0.01)


@pytest.mark.parametrize("solver", ["gwo", "nsga2"])
def test_baselines_come_near_the_best_known(solver):
    assert metrics(sitewright.solve(square(count=2), solver, iterations=30))["objective"] < 2.6052 + 0.1


def test_kriging_gwo_shows_its_claim_and_later_runs_reuse_its_models():
    scenario = open_scenario(square(count=3))
    first, second = (
        execute(scenario, load_request({"solver": "kriging_gwo", "iterations": n}, scenario)) for n in (80, 1)
    )
    assert metrics(first)["objective"] < 1.5965 + 0.3
    assert 0 < abs(first["surrogate_metrics"]["coverage"] - metrics(first)["coverage"]) < 0.02
    assert [entry["reused"] for entry in first["surrogates"] + second["surrogates"]] == [False] * 4 + [True] * 4
    assert all(entry["validation"]["outliers"] < 0.05 * entry["validation"]["rows"] for entry in first["surrogates"])


def test_a_goal_that_the_paper_lacks_is_refused_by_name():
    with pytest.raises(sitewright.InputError, match="target_coverage"):
        sitewright.solve(square(target_coverage=0.5), "kriging_gwo")
