"""The hybrid of Zhang, Chen, Wu, Miao and Ding (2023): s-PBIL breeds the subsets while SLPSO moves the angles."""

import math
from collections.abc import Callable

import numpy as np
from marshmallow import validate

from sitewright.arrays import Floats, Ints, Json
from sitewright.errors import InputError
from sitewright.kinds.sensors.detection import detected, joined
from sitewright.kinds.sensors.problem import SensorProblem
from sitewright.kinds.sensors.published.slpso import social_learning
from sitewright.kinds.sensors.published.subsets import BREEDERS
from sitewright.kinds.sensors.published.surrogate import Prescreening
from sitewright.kinds.sensors.search_data import Pose, SearchData, leaving_time_to_score
from sitewright.model.common import about
from sitewright.model.plan import Outcome
from sitewright.schema import NOT_NEGATIVE, Choice, Flag, Number, Schema, Whole
from sitewright.search.context import Search
from sitewright.search.goals import site_count
from sitewright.search.incumbent import Incumbent
from sitewright.search.pso import Swarm

_GENERATED = 100
_MOST_BITS = 5_000_000
_MOST_SURROGATE_INPUTS = 1_000


class Options(Schema):
    subset = Choice(BREEDERS, load_default="spbil", metadata=about("How subsets of the candidates are bred."))
    population = Whole(load_default=200, validate=validate.Range(min=4, max=5_000))
    generations = Whole(load_default=50, validate=validate.Range(min=1))
    evaluations = Whole(validate=validate.Range(min=1), metadata=about("Stop after this many true evaluations."))
    surrogate = Flag(load_default=False, metadata=about("Let Kriging pick the offspring to evaluate."))
    infill = Whole(load_default=20, validate=validate.Range(min=1), metadata=about("How many it picks a generation."))
    beta = Number(load_default=2.0, validate=NOT_NEGATIVE, metadata=about("The weight of doubt in its pick."))


def check(problem: SensorProblem, options: Json) -> None:
    count = problem.scene.goal.count or 0
    spots = len(problem.scene.candidates) if problem.scene.candidates else _generated(count)
    if spots * options["population"] > _MOST_BITS:
        raise InputError(f"Times the {spots:,} candidates, this may not pass {_MOST_BITS:,}.", "/options/population")
    if options["surrogate"] and spots + 2 * min(count, spots) > _MOST_SURROGATE_INPUTS:
        limit = f"The candidates and twice the count may not add up to over {_MOST_SURROGATE_INPUTS:,}."
        raise InputError(limit, "/options/surrogate")


def solve(problem: SensorProblem, search: Search) -> Outcome:
    count = _count(problem)
    generated = 0 if problem.scene.candidates else _generated(count)
    data = search.cached(("data", generated), lambda: SearchData.of(problem, count, generated, search.rng))
    count = min(count, len(data.spots))
    if count == 0:
        return Outcome(data.sites([]))
    with leaving_time_to_score(data, count, search) as shorter:
        true_cost = _TrueCost(data, shorter)
        screen = Prescreening(true_cost, len(data.spots), shorter) if search.options["surrogate"] else None
        _evolve(screen or true_cost, true_cost, count, shorter)
    return Outcome(true_cost.best.sites, surrogates=screen.stored() if screen else ())


class _TrueCost:
    """Eq. 6 as a share of all weight, for each member until the search must end. It keeps the best that it saw."""

    def __init__(self, data: SearchData, search: Search) -> None:
        self.data, self._search = data, search
        self._left = search.options.get("evaluations", math.inf)
        self.best: Incumbent[list[Pose]] = Incumbent(search, data.sites, [])

    @property
    def done(self) -> bool:
        return self._left <= 0 or (self.best.value is not None and self._search.stop())

    def __call__(self, subsets: Ints, angles: Floats) -> Floats:
        cost = np.full(len(subsets), np.inf)
        for member in range(len(subsets)):
            if not self.done:
                found = self._detected(subsets[member].tolist(), angles[member].reshape(2, -1).T.copy())
                cost[member] = 1 - found / self.data.problem.scene.total_weight
        return cost

    def _detected(self, subset: list[int], angles: Floats) -> float:
        data = self.data
        view, starts = joined([data.view(spot) for spot in subset])
        found = data.already + detected(view, starts, data.targets.sensor, angles, data.targets.weight)[0]
        self._left -= 1
        self._search.count(1)
        if self.best.beaten_by(found):
            self.best.offer([data.pose(spot, *aim) for spot, aim in zip(subset, angles, strict=True)], found)
        return found


def _evolve(cost: Callable[[Ints, Floats], Floats], true_cost: _TrueCost, count: int, search: Search) -> None:
    """A member has a subset, then an azimuth and then a tilt for each of its sensors. The best member is kept."""
    rng, population = search.rng, search.options["population"]
    breeder = BREEDERS[search.options["subset"]](len(true_cost.data.spots), rng)
    upper = np.repeat([180.0, 90.0], count)
    swarm = Swarm.at((2 * _latin_hypercube(population, 2 * count, rng) - 1) * upper, -upper, upper)
    subsets = breeder.draw(population, count)
    for _ in range(search.options["generations"]):
        swarm = swarm.scored(cost(subsets, swarm.position))
        search.stop.tick()
        if true_cost.done:
            return
        elite = (np.arange(population) == swarm.cost.argmin())[:, None]
        subsets = np.where(elite, subsets, breeder.offspring(subsets, swarm.cost))
        swarm = swarm.moved(social_learning(swarm, rng))


def _latin_hypercube(size: int, dimensions: int, rng: np.random.Generator) -> Floats:
    return (rng.random((size, dimensions)).argsort(axis=0) + rng.random((size, dimensions))) / size


def _generated(count: int) -> int:
    return max(_GENERATED, 4 * count)


def _count(problem: SensorProblem) -> int:
    """A front over cost gives it a budget, which buys as many as it would of the dearest candidates."""
    goal, candidates = problem.scene.goal, problem.scene.candidates
    if goal.budget is None or candidates is None:
        return site_count(goal) or 0
    return int(np.searchsorted(np.cumsum(np.sort(candidates.cost)[::-1]), goal.budget, side="right"))
