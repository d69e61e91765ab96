"""Hybrid simulated annealing for continuous tower placement.

Cost is the share of weight left uncovered (Eq. 1). A neighbour has one tower at a new random place. A worse one
is taken with chance exp(-rise / T) (Eq. 3, whose minus sign the paper omits), and T = T0 / (1 + t) (Eq. 2).
"""

import math
from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.errors import InputError
from sitewright.geo.strips import index_points, near
from sitewright.kinds.towers.problem import Towers
from sitewright.kinds.towers.published.enclosing_circle import widened
from sitewright.model.plan import Outcome, Sites
from sitewright.schema import POSITIVE, Flag, Number, Schema
from sitewright.search.context import Search
from sitewright.search.goals import site_count
from sitewright.search.rng import new_rng_state


class Options(Schema):
    local_search = Flag(load_default=True, metadata={"description": "False gives the paper's plain baseline."})
    initial_temperature = Number(load_default=1.0, validate=POSITIVE)
    lowest_temperature = Number(load_default=5e-5, validate=POSITIVE)


def solve(problem: Towers, search: Search) -> Outcome:
    state, options = _Annealing(problem, search), search.options
    best, best_places, t = state.covered, state.places.copy(), 0
    state.report(best_places)
    while len(state.places) and best < state.weight.sum() * (1 - 1e-12) and not search.stop():
        temperature = options["initial_temperature"] / (1 + t)
        if temperature <= options["lowest_temperature"]:
            break
        state.step(temperature)
        if state.covered > best:
            best, best_places = state.covered, state.places.copy()
            state.report(best_places)
        t += 1
        search.stop.tick()
        search.count(1)
    return Outcome(Sites(problem.scene.plane.unproject(best_places)))


class _Annealing:
    """Towers on the scene's plane, whose distances are never shorter than those on the ground."""

    def __init__(self, problem: Towers, search: Search) -> None:
        self.scene, self.radius, self.search = problem.scene, problem.radius_m, search
        flat = self.scene.plane.project(self.scene.demand.xy)
        self.index = index_points(np.column_stack([flat, np.zeros(len(flat))]), self.radius)
        self.weight = problem.open_weight()[self.index.order]
        self.times, self._found = np.zeros(len(flat), np.int32), np.empty(len(flat) + 1, np.int32)
        self._rng_state, self._random = new_rng_state(search.rng), self._random_places()
        self.covered = 0.0
        given = (
            [] if search.start is None else [p for p in self.scene.plane.project(search.start.xy) if self._allows(p)]
        )
        count = site_count(self.scene.goal) or 0
        self.places = np.reshape([given[n] if n < len(given) else next(self._random) for n in range(count)], (-1, 2))
        for place in self.places:
            self._change(place, +1)
        self._unpolished = np.ones(count, bool)

    def step(self, temperature: float) -> None:
        tower, before = int(self.search.rng.integers(len(self.places))), self.covered
        old = self.places[tower].copy()
        self._move(tower, next(self._random))
        rise = (before - self.covered) / self.scene.total_weight
        if rise > 0 and self.search.rng.random() >= math.exp(-rise / temperature):
            self._move(tower, old)
        elif self.search.options["local_search"]:
            self._unsettle(old, self.places[tower])
            self._polish()

    def report(self, places: Floats) -> None:
        value = self.scene.total_weight - self.weight.sum() + self.covered
        self.search.report(value, lambda: Sites(self.scene.plane.unproject(places)))

    def _polish(self) -> None:
        """Algorithm 3 visits every tower, but only one near a change since its last visit has anything to gain."""
        for tower in range(len(self.places)):
            if self._unpolished[tower] and not self.search.stop():
                self._unpolished[tower], old = False, self.places[tower].copy()
                self._change(old, -1)
                place = np.array(widened(self.index, self.times, old[0], old[1], self.radius, self._rng_state))
                self.places[tower] = place if self._allows(place) else old
                self._change(self.places[tower], +1)
                if math.dist(old, self.places[tower]) > 1e-9 * self.radius:
                    self._unsettle(old)

    def _unsettle(self, *changed: Floats) -> None:
        for place in changed:
            self._unpolished |= np.hypot(*(self.places - place).T) <= 3 * self.radius

    def _move(self, tower: int, place: Floats) -> None:
        self._change(self.places[tower], -1)
        self._change(place, +1)
        self.places[tower] = place

    def _change(self, place: Floats, towers: int) -> None:
        rows: Ints = self._found[: near(self.index, place[0], place[1], 0.0, self.radius, self._found)]
        was = self.times[rows]
        self.covered += towers * float(self.weight[rows] @ (was == (0 if towers > 0 else 1)))
        self.times[rows] = was + towers

    def _allows(self, place: Floats) -> bool:
        region = self.scene.region
        return region.everywhere or bool(region.allows(self.scene.plane.unproject(place[None]))[0])

    def _random_places(self) -> Iterator[Floats]:
        low, high = self.scene.extent()
        misses = 0
        while misses < 200:
            places = self.search.rng.uniform(low, high, (2000, 2))
            places = places[self.scene.region.allows(self.scene.plane.unproject(places))]
            misses = 0 if len(places) else misses + 1
            yield from places
        raise InputError("Random places never fall where 'area' and 'keep_out' allow. Use 'auto'.", "/solver")
