"""Radio sites under the network rules: their reach as a matrix, and the backhaul links that terrain lets through."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Bools, Floats, Ints
from sitewright.kinds.network import network_of
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sites import placed, station_costs
from sitewright.kinds.radio.stations import Stations
from sitewright.model.scene import Scene
from sitewright.propagation.path_loss import Paths
from sitewright.propagation.section import clearances
from sitewright.search.cover import Cover, Rule
from sitewright.search.network.rules import Network
from sitewright.search.network.score import Service


class Clearances:
    """Which backhaul links keep enough of the first Fresnel zone free. Each is traced once."""

    def __init__(self, problem: Radio) -> None:
        self._problem = problem
        self._ends: dict[tuple[float, ...], int] = {}
        self._links, self._free = np.empty(0, np.int64), np.empty(0, bool)

    def between(self, new: Stations, a: Ints, b: Ints) -> Bools:
        """The rows count through the new sites, the existing ones and the other gateways."""
        problem = self._problem
        stations = new + problem.existing + problem.gateways
        spots = np.column_stack([stations.xy, stations.height_m])
        end = np.array([self._ends.setdefault(spot, len(self._ends)) for spot in map(tuple, spots.tolist())])
        link = (np.minimum(end[a], end[b]) << 32) + np.maximum(end[a], end[b])
        fresh, first = np.unique(link, return_index=True)
        unknown = ~np.isin(fresh, self._links, assume_unique=True)
        if unknown.any():
            links = np.append(self._links, fresh[unknown])
            free = np.append(self._free, self._traced(stations, spots, a[first[unknown]], b[first[unknown]]))
            order = np.argsort(links, kind="stable")
            self._links, self._free = links[order], free[order]
        return self._free[np.searchsorted(self._links, link)]

    def _traced(self, stations: Stations, spots: Floats, a: Ints, b: Ints) -> Bools:
        """From the western end, so that rounding cannot make a link hold one way only."""
        problem, rank = self._problem, np.argsort(np.lexsort(spots.T[::-1]))
        rule, (a, b) = problem.scene.rules.backhaul, np.where(rank[a] < rank[b], [a, b], [b, a]).astype(np.int64)
        assert rule is not None
        paths = Paths(stations.places, stations.places, a, b, stations.height_m[a], stations.height_m[b])
        return clearances(problem.path_loss, paths, rule.frequency_mhz or problem.path_loss.mhz) >= rule.clearance


def cover_of(problem: Radio, chances: csr_array, weight: Floats, cost: Floats, group: Ints | None = None) -> Cover:
    rule, values = (Rule.CHANCE, chances.data.astype(np.float32, copy=False)) if problem.by_chance else (Rule.ANY, None)
    return Cover(chances.indptr, chances.indices, weight, values, rule, cost, group)


def radio_network(problem: Radio, scene: Scene, new: Stations, cover: Cover, known: Clearances) -> Network:
    """`scene` has the demand that `cover` is for."""
    cover = replace(cover, starts=cover.starts.astype(np.int64), points=cover.points.astype(np.int32, copy=False))
    clear = (lambda a, b: known.between(new, a, b)) if problem.path_loss.hilly else None
    return network_of(scene, placed(problem, new), cover, clear, by_place=problem.table is None)


def plan_network(problem: Radio, new: Stations, chances: csr_array) -> Network:
    """`chances` has a row for each new and each existing site."""
    cost = np.pad(station_costs(problem, new), (0, len(problem.existing)))
    cover = cover_of(problem, chances, problem.scene.demand.weight, cost)
    return radio_network(problem, problem.scene, new, cover, Clearances(problem))


def on_air(problem: Radio, new: Stations) -> Bools:
    """For the new and the existing sites. One with no backhaul neither serves nor interferes."""
    rows = len(new) + len(problem.existing)
    if problem.scene.rules.backhaul is None:
        return np.ones(rows, bool)
    return Service(plan_network(problem, new, csr_array((rows, len(problem.receivers))))).serving[:rows]
