"""One working plan under interference: which sites stand, how each sector is set, and what that is worth."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Floats, Ints
from sitewright.search.context import Search
from sitewright.search.interference.annealing import anneal
from sitewright.search.interference.estimates import find_loudest, soften
from sitewright.search.interference.layout import HARD, TOUCHED, WIDTH, Layout, silence
from sitewright.search.interference.moves import assign, rescore
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.network.chains import hop_counts
from sitewright.search.network.rules import Network
from sitewright.search.network.score import plan_value
from sitewright.search.rng import new_rng_state


class Tuning(NamedTuple):
    """`sites` are the network's rows that are chosen, and `settings` has a row for every sector."""

    sites: Ints
    settings: Floats
    value: float


class Tuner:
    """The network's cover is not used: what a site reaches follows from its sectors' settings."""

    def __init__(self, layout: Layout, network: Network, most_changes: int | None, search: Search) -> None:
        self.m, self.s, self.network, self.search = layout, silence(layout), network, search
        self.most = len(layout.sectors.site) if most_changes is None else most_changes
        self.shared = network.capacity is not None or network.redundancy is not None
        self.sites: Ints = np.empty(0, np.int64)
        self._rng_state = new_rng_state(search.rng)
        self._memory = np.vstack([layout.sectors.built, np.zeros(4)])
        find_loudest(layout)
        self._free = (layout.sectors.low <= layout.sectors.high).any(axis=1)

    @property
    def tuning(self) -> Tuning:
        return Tuning(self.sites, self.s.settings.copy(), self._ruled_value() if self.shared else self.s.totals[HARD])

    @property
    def movable(self) -> Ints:
        return np.flatnonzero(self.s.on & self._free & (~self.m.sectors.counted | (self.most > 0)))

    @property
    def within_changes(self) -> bool:
        return bool(self.s.totals[TOUCHED] <= self.most)

    def set(self, sites: Ints, settings: Floats | None = None) -> None:
        """A site with no backhaul is off the air."""
        settings = self.s.settings.copy() if settings is None else settings
        self.sites, on = sites, self.on_air(sites)[self.m.sectors.site]
        differs = np.flatnonzero((on != self.s.on) | (settings != self.s.settings).any(axis=1))
        assign(self.m, self.s, differs, settings, on)

    def on_air(self, sites: Ints) -> np.ndarray:
        built = np.arange(len(self.network.cover)) >= self.network.choices
        standing = built | np.isin(np.arange(len(built)), sites)
        return standing if self.network.backhaul is None else built | (hop_counts(self.network.backhaul, standing) >= 0)

    def anneal(self, sectors: Ints, hot: float, cold: float, sweeps: int, softness_db: float) -> None:
        """The working plan ends as the best on the way. If time is short, the annealing cools faster."""
        if not len(sectors):
            return
        stop, steps = self.search.stop, sweeps * len(sectors)
        best, pace, done = np.vstack([self.s.settings, np.full(4, self.s.totals[HARD])]), stop.share(0.97), 0
        while (cooled := max(done / steps, pace.fraction)) < 1 and not stop():
            self._soften(softness_db * (1 - cooled) if cooled < PARAMETERS.soft_share else 0.0)
            each, heat = max(1, min(steps // 12, self._steps_a_slice(sectors))), hot * (cold / hot) ** cooled
            stride = PARAMETERS.stride ** (1 - cooled)
            anneal(self.m, self.s, self._rng_state, sectors, self.most, heat, stride, each, self._memory, best)
            done += each
            self.search.count(each)
            stop.tick(bool(softness_db))
        self._soften(0.0)
        if self.s.totals[HARD] < best[-1, 0]:
            self.set(self.sites, best[:-1])

    def _steps_a_slice(self, sectors: Ints) -> int:
        """With ramps, so many that `soften` is a small part of the work."""
        if not self.s.totals[WIDTH]:
            return int(PARAMETERS.entries_a_slice / (np.diff(self.m.starts)[sectors].mean() + 20))
        return int(max(PARAMETERS.entries_a_slice, 4 * len(self.m.owner)) / (self.s.actives[sectors].mean() + 20))

    def _soften(self, width_db: float) -> None:
        if width_db:
            soften(self.m, self.s, width_db)
        elif self.s.totals[WIDTH]:
            assign(self.m, self.s, np.flatnonzero(self.s.on), self.s.settings.copy(), self.s.on.copy())
            rescore(self.m, self.s)

    def shake(self) -> None:
        """One random change, whatever it does to the level and the SINR."""
        if len(sectors := self.movable):
            best = np.full((len(self.s.settings) + 1, 4), math.inf)
            anneal(self.m, self.s, self._rng_state, sectors, self.most, 1e300, 1.0, 1, self._memory, best)

    def neighbours(self, site: int) -> Ints:
        """The movable sectors of the site, and those that serve most of the points that it reaches best."""
        m, own = self.m, np.flatnonzero(self.m.sectors.site == site)
        heard = slice(*m.paths.starts[m.sectors.path[own[0]] :][:2])
        points = m.paths.points[heard][
            np.argsort(-m.paths.gain_db[heard])[: 3 * len(m.weight) // (len(self.sites) + 1) + 1]
        ]
        servers, times = np.unique(m.owner[self.s.best[points][self.s.best[points] >= 0]], return_counts=True)
        return np.intersect1d(np.append(own, servers[np.argsort(-times)[: 3 * len(own)]]), self.movable)

    def _ruled_value(self) -> float:
        m, entries = self.m, np.flatnonzero(self.s.power)
        points, least_mw = m.points[entries], m.paths.least_mw[m.path_entry[entries]]
        kept = (self.s.power[entries] * (1 + 1e-9) >= least_mw) & (self.s.hard[points] > 0)
        pairs, shape = (m.sectors.site[m.owner[entries[kept]]], points[kept]), (len(self.network.cover), len(m.weight))
        reach = csr_array((np.ones(kept.sum(), np.float32), pairs), shape)
        cover = replace(self.network.cover, starts=reach.indptr, points=reach.indices)
        return plan_value(replace(self.network, cover=cover), self.sites)
