"""The network search's operators on one working plan: set, fill, trim, kick and anneal it."""

import math

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.search.context import Search
from sitewright.search.cover.operators import NONE, Plan
from sitewright.search.network.annealing import anneal
from sitewright.search.network.arrays import COST, FIXED, SIZE, VALUE, Graph, new_state
from sitewright.search.network.construction import best_chain, change, drop_first, first_unchained, gains
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.rules import Network
from sitewright.search.network.state import reweigh
from sitewright.search.network.weighting import weighting_search
from sitewright.search.rng import new_rng_state

_ENTRIES_A_SLICE = 3_000_000


class Operators:
    def __init__(self, network: Network, graph: Graph, search: Search) -> None:
        self.g, self.s, self.search, self.rng = graph, new_state(graph), search, search.rng
        self._rng_state, self._sizes = new_rng_state(search.rng), np.diff(graph.starts)
        self._needy, self._even = bool((graph.need > 1).any()), np.ptp(graph.cost[: graph.choices]) == 0
        if network.backhaul is not None:
            relays = np.setdiff1d(network.built, network.backhaul.gateways)
            self.s.members[: len(relays)], self.s.counts[[SIZE, FIXED]] = relays, len(relays)
        change(graph, self.s, NONE, network.built)

    @property
    def rows(self) -> Ints:
        return self.s.members[self.s.counts[FIXED] : self.s.counts[SIZE]].copy()

    @property
    def plan(self) -> Plan:
        return Plan(np.sort(rows := self.rows), float(self.s.totals[VALUE]), float(self.g.cost[rows].sum()))

    def assign(self, rows: Ints) -> None:
        """Less any that clash with an earlier one, or have no chain."""
        held = self.rows
        change(self.g, self.s, held[~np.isin(held, rows)], rows[~self.s.standing[rows]].astype(np.int64))
        while (orphan := first_unchained(self.g, self.s)) >= 0:
            change(self.g, self.s, np.array([orphan]), NONE)
        self.s.totals[COST] = self.g.cost[self.rows].sum()

    def join(self, rows: Ints, budget: float, noise: float) -> None:
        """Adds one of these rows by the cheapest chain, if there is one."""
        worth = np.where(self._gains(0.0) < 0, -1.0, 1e-9 * self.rng.random(self.g.choices))
        worth[rows] = np.where(worth[rows] < 0, -1, np.exp(noise * self.rng.normal(size=len(rows))))
        if np.isin(chain := best_chain(self.g, self.s, worth, budget), rows).any():
            self._add(chain)

    def fill(self, budget: float, enough: float = math.inf, noise: float = 0.0, hurried: bool = False) -> None:
        """Of a large plan, and when `hurried`, several sites are added on one reckoning of the gains."""
        idle = 0
        while self.s.totals[VALUE] < enough and self.s.totals[COST] + self.g.cost[: self.g.choices].min() <= budget:
            worth, before = self._worth(noise), self.s.totals[VALUE]
            if not len(chain := best_chain(self.g, self.s, worth, budget)) or not self._add(chain):
                return
            idle = 0 if self.s.totals[VALUE] > before else idle + 1
            if idle > self.g.need.max() or (self.search.stop() and not hurried):
                return
            for _ in range(len(self.rows) // (4 if self.search.stop() else 25)):
                worth = self._apart(worth, chain)
                if self.s.totals[VALUE] >= enough or not self._add(chain := best_chain(self.g, self.s, worth, budget)):
                    break

    def trim(self, budget: float, least: float = -math.inf, spared: Ints = NONE, noise: float = 0.0) -> None:
        """Drops sites until the cost is within `budget`, or the value would fall below `least`."""
        while self.s.totals[COST] > budget:
            rows = self.rows[self.g.pin[self.rows] < 0]
            losses = self._gains(0.0, rows)[rows] * np.exp(noise * self.rng.normal(size=len(rows)))
            order = np.lexsort([losses / (self.g.cost[rows] + 1e-300), np.isin(rows, spared)])
            if least > -math.inf and not len(self.g.capacity):
                order = order[losses[order] <= (self.s.totals[VALUE] - least) * (1 + 1e-9)]
            if not drop_first(self.g, self.s, rows[order], least) or (least > -math.inf and self._overdue()):
                return

    def kick(self, budget: float) -> None:
        """Takes out a few sites, with those that hang on them; or forces in a chain, at the cost of the weakest."""
        rows, noise = self.rows, PARAMETERS.noise * self.rng.random()
        if self.rng.random() < PARAMETERS.ruin_rate and len(rows):
            gone = self._around(rows, 1 + int(self.rng.integers(PARAMETERS.most_ruined)))
            self.assign(rows[~np.isin(rows, gone) | (self.g.pin[rows] >= 0)])
        else:
            worth = self._worth(2 * PARAMETERS.noise)
            worth[(worth > 0) & (self.rng.random(len(worth)) < self.rng.random())] = 0
            self._add(chain := best_chain(self.g, self.s, worth, math.inf))
            self.trim(budget, spared=chain, noise=noise)
        self.fill(budget, noise=noise)

    def anneal(self, budget: float, hot: float, cold: float, sweeps: int) -> None:
        """The working plan ends as the best one on the way."""
        size = len(self.rows)
        work = size * sweeps * self._work_a_step()
        slices, steps = max(math.ceil(work / _ENTRIES_A_SLICE), 4 * self._needy) if size else 0, size * sweeps
        best, record = np.append(self.rows, np.zeros(1, np.int64)), np.array([self.s.totals[VALUE], size])
        credit = self.rng.uniform(*PARAMETERS.partial_credit) * self._needy
        for n in range(slices):
            if self.search.stop():
                break
            done = np.array([n, n + 1]) / slices
            heat, credits = hot * (cold / hot) ** done, credit * max(1 - 1.3 * done[1], 0)
            anneal(self.g, self.s, self._rng_state, budget, heat, credits, -(-steps // slices), best, record)
            self.search.count(PARAMETERS.tries * steps // slices)
            self.search.stop.tick(slices > 4)
        self.assign(best[: int(record[1])])

    def search_by_weighting(self, budget: float, rise: float, decay: float, steps: int) -> None:
        """The working plan ends as the best one on the way."""
        rows = self.rows
        each = 1 + _ENTRIES_A_SLICE // (100 + len(self.g.weight) + int(self._sizes[rows].sum()) + len(rows) ** 2)
        best, record = np.resize(rows, self.g.choices), np.array([self.s.totals[VALUE], len(rows)])
        for done in range(0, steps, each):
            if self.search.stop():
                break
            weighting_search(
                self.g, self.s, self._rng_state, budget, rise, decay, min(each, steps - done), best, record
            )
            self.search.count(min(each, steps - done))
            self.search.stop.tick(steps > 4 * each)
        reweigh(self.g, self.s, 0.0, 1.0)
        self.assign(best[: int(record[1])])

    def _work_a_step(self) -> float:
        rows = self.rows
        entries = self._sizes[rows].sum()
        links = self.s.counts[SIZE] ** 2 / 4 * bool(len(self.g.adjacent))
        return 100 + links + entries * (PARAMETERS.tries / max(len(rows), 1) + bool(len(self.g.capacity)))

    def _add(self, chain: Ints) -> bool:
        before = len(self.rows)
        self.assign(np.append(self.rows, chain[::-1]))
        return len(self.rows) > before

    def _gains(self, credit: float, only: Ints | None = None) -> Floats:
        out = np.empty(self.g.choices)
        gains(self.g, self.s, credit, np.arange(self.g.choices) if only is None else only, out)
        return out

    def _worth(self, noise: float) -> Floats:
        worth = self._gains(self.rng.uniform(0.3, 1) if self._needy else 0.0)
        # Where costs differ, the best for its cost is often not the best that the budget could buy.
        thrift = 1.0 if self._even or not noise else self.g.cost[: len(worth)] ** self.rng.random()
        return np.where(worth > 0, worth.clip(0) * thrift * np.exp(noise * self.rng.normal(size=len(worth))), worth)

    def _apart(self, worth: Floats, chain: Ints) -> Floats:
        """Stale gains hold only for rows that share no point with the chain."""
        for row in chain:
            for point in self.rng.choice(
                self.g.points[self.g.starts[row] : self.g.starts[row + 1]], min(self._sizes[row], 30)
            ):
                near = self.g.sites[self.g.site_starts[point] : self.g.site_starts[point + 1]]
                worth[near] = worth[near].clip(max=0)
        return worth

    def _around(self, rows: Ints, count: int) -> Ints:
        """A random site, and those that share most points with it."""
        first = self.rng.choice(rows)
        shared = np.zeros(len(self.g.weight), bool)
        shared[self.g.points[self.g.starts[first] : self.g.starts[first + 1]]] = True
        overlap = [shared[self.g.points[self.g.starts[row] : self.g.starts[row + 1]]].sum() for row in rows]
        return rows[np.argsort(-(overlap + self.rng.random(len(rows))))[:count]]

    def _overdue(self) -> bool:
        return len(self.g.points) > _ENTRIES_A_SLICE and self.search.stop()
