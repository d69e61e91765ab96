import numpy as np
import pytest

import sitewright
from sitewright.kinds.sensors.published.slpso import social_learning
from sitewright.kinds.sensors.published.subsets import BREEDERS
from sitewright.search.pso import Swarm
from tests.kinds.sensors.plain import seeded


def paper(scenario, seed=0, **options):
    return sitewright.solve(scenario, "spbil_slpso", seed=seed, iterations=1000, options=options)


@pytest.mark.parametrize("name", ["spbil", "eda", "swap"])
def test_breeders_learn_the_four_stripes_of_the_papers_toy_problem(name):
    stripes = np.concatenate([np.arange(start, start + 5) for start in (5, 19, 53, 95)])
    breeder = BREEDERS[name](100, np.random.default_rng(0))
    subsets = breeder.draw(200, 20)
    for _ in range(100):
        hits = np.isin(subsets, stripes).sum(axis=1)
        subsets = np.vstack([subsets[hits.argmax()], breeder.offspring(subsets, -hits)[1:]])
        assert (np.diff(subsets) > 0).all()
    assert np.isin(subsets, stripes).sum(axis=1).max() == 20


def test_social_learning_finds_the_bottom_of_a_bowl():
    rng = np.random.default_rng(0)
    swarm = Swarm.scattered(100, np.full(10, -5.0), np.full(10, 5.0), rng)
    for _ in range(150):
        swarm = swarm.scored(((swarm.position - 1) ** 2).sum(axis=1))
        swarm = swarm.moved(social_learning(swarm, rng))
    assert swarm.leader == pytest.approx(np.ones(10), abs=1e-3)


def test_over_ten_seeds_spbil_beats_random_subsets_and_auto_beats_both():
    scenario, small = seeded(7, 60, 40, count=5), {"population": 40, "generations": 20}
    random, spbil, auto = (
        np.array([solve(seed)["plan"]["metrics"]["coverage"] for seed in range(10)])
        for solve in (
            lambda seed: paper(scenario, seed, subset="random", **small),
            lambda seed: paper(scenario, seed, **small),
            lambda seed: sitewright.solve(scenario, seed=seed, iterations=10),
        )
    )
    assert spbil.mean() > random.mean() + 0.02 and auto.min() > max(spbil.max(), random.max())


def test_the_surrogate_spends_only_the_true_evaluations_allowed_and_is_listed():
    result = paper(seeded(8, count=2), surrogate=True, population=30, infill=5, evaluations=52)
    assert result["evaluations"] == 52
    assert result["history"]["items"][-1]["value"] == pytest.approx(result["plan"]["metrics"]["covered_weight"], 1e-4)
    assert [entry["model"] for entry in result["surrogates"]] == ["kriging"]


@pytest.mark.parametrize("subset", BREEDERS)
@pytest.mark.parametrize(("count", "placed"), [(0, 0), (1, 1), (9, 6)])
def test_any_count_works(subset, count, placed):
    sites = paper(seeded(0, count=count), subset=subset, population=6, generations=3)["plan"]["sites"]
    assert len({site["id"] for site in sites}) == placed


def test_a_budget_is_refused_by_name():
    with pytest.raises(sitewright.InputError, match="cannot honour 'budget'"):
        paper(seeded(0, budget=3))
