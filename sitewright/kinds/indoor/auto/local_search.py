"""Local search: sites move off any grid, one at a time, to wherever the union grows."""

import copy
from typing import Self

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.indoor.auto.parameters import PARAMETERS
from sitewright.kinds.indoor.auto.search_data import SearchData
from sitewright.search.context import Search


class Layout:
    """`rows` has the points that each site covers, `times` how often each point is, and `steps` each site's step."""

    def __init__(self, data: SearchData, xy: Floats, search: Search) -> None:
        self.data, self.search = data, search
        self.xy, self.steps = np.empty((0, 2)), np.empty(0)
        self.rows: list[Ints] = []
        self.times = np.zeros(len(data.points), dtype=np.int32)
        for place in xy:
            self._add(place)

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def covered(self) -> float:
        return float(self.data.weight[self.times > 0].sum())

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.xy, twin.steps, twin.rows, twin.times = self.xy.copy(), self.steps.copy(), [*self.rows], self.times.copy()
        return twin

    def weakest(self) -> tuple[int, float]:
        """The site that alone covers the least, and that weight."""
        alone = self.data.weight * (self.times == 1)
        unique = [alone[row].sum() for row in self.rows]
        return int(np.argmin(unique)), float(min(unique))

    def drop(self, site: int) -> None:
        """Its neighbours move again, to close the hole."""
        self.reset_near(self.xy[site])
        self.times[self.rows.pop(site)] -= 1
        self.xy, self.steps = np.delete(self.xy, site, axis=0), np.delete(self.steps, site)

    def varied(self, kept: Ints, added: Floats) -> Self:
        """A copy with only the sites `kept`, and with those `added`. Sites far from any change stay settled."""
        twin = self.copy()
        for place in added:
            twin._add(place)
            twin.reset_near(place)
        for site in np.setdiff1d(np.arange(len(self)), kept)[::-1]:
            twin.drop(site)
        return twin

    def grow(self) -> bool:
        """Adds a site near demand that is still missed, if one helps."""
        data, rng, missed = self.data, self.search.rng, np.flatnonzero(self.times == 0)
        for step in data.size * np.array([0.02, 0.002, 0.2, 0.0, 0.05, 1.0, 1.0]) if len(missed) else ():
            centres = data.points[
                rng.choice(missed, PARAMETERS.tries, p=data.weight[missed] / data.weight[missed].sum())
            ]
            place, gain = self._best(data.around(centres, step, rng), self.xy, missed)
            if gain > 0:
                self._add(place)
                return True
        return False

    def refine(self, finest: float, enough: float = np.inf) -> None:
        """Moves sites until every step is below the share `finest` of its site's reach. A sweep is an iteration."""
        least = finest * np.array([self._first_step(row) for row in self.rows])
        while (self.steps > least).any() and self.covered < enough:
            for site in self.search.rng.permutation(np.flatnonzero(self.steps > least)):
                if self.search.stop():
                    return
                self._move(site)
            self.search.stop.tick()

    def reset_near(self, place: Floats) -> None:
        near = np.argsort(np.hypot(*(self.xy - place).T))[: PARAMETERS.neighbours]
        self.steps[near] = [self._first_step(self.rows[other]) for other in near]

    def reset_steps(self, share: float) -> None:
        self.steps = share * np.array([self._first_step(row) for row in self.rows])

    def _move(self, site: int) -> None:
        data, here, row, step = self.data, self.xy[site], self.rows[site], self.steps[site]
        self.times[row] -= 1
        held = data.weight[row[self.times[row] == 0]].sum()
        places = data.around(np.tile(here, (PARAMETERS.tries, 1)), step, self.search.rng)
        place, gain = self._best(places, np.delete(self.xy, site, axis=0), self._missed_near(site))
        better = gain > held * (1 + 1e-12)
        # Some moves that gain nothing are taken too: they cross the plateaus of a count of points.
        if better or (gain >= held > 0 and self.search.rng.random() < PARAMETERS.plateau_chance):
            self.steps[site] = max(step, 1.5 * np.hypot(*(place - here))) if better else step / 2
            self.xy[site], self.rows[site] = place, self._row(place)
        else:
            self.steps[site] = step / 2
        self.times[self.rows[site]] += 1

    def _missed_near(self, site: int) -> Ints:
        """Far demand is left out to save time, which can only understate a move's gain."""
        missed = np.flatnonzero(self.times == 0)
        own = self.data.points[self.rows[site]].T
        if own.size:
            margin = 2 * self.steps[site] + 0.25 * max(np.ptp(own[0]), np.ptp(own[1]))
            for axis in (0, 1):
                along = self.data.points[missed, axis]
                missed = missed[(along >= own[axis].min() - margin) & (along <= own[axis].max() + margin)]
        return missed

    def _best(self, places: Floats, others: Floats, missed: Ints) -> tuple[Floats, float]:
        places = places[self.data.problem.clear_of(others, places)]
        if not len(places):
            return places, 0.0
        self.search.count(len(places))
        batches = self.data.problem.batches(places, self.data.points[missed], PARAMETERS.clearance_m)
        weight = self.data.weight[missed]
        gains = np.concatenate([paths.totals(weight) for paths in batches])
        return places[gains.argmax()], float(gains.max())

    def _add(self, place: Floats) -> None:
        row = self._row(place)
        self.xy, self.steps = np.vstack([self.xy, place]), np.append(self.steps, self._first_step(row))
        self.rows.append(row)
        self.times[row] += 1

    def _row(self, place: Floats) -> Ints:
        return self.data.problem.paths(place[None], self.data.points).points.copy()

    def _first_step(self, row: Ints) -> float:
        """A first step in proportion to the ground that a site covers."""
        some = self.data.points[row[:: 1 + len(row) // 32]]
        return max(0.15 * float(np.sqrt(some.var(axis=0).sum())) if len(row) else 0.0, 0.002 * self.data.size)
