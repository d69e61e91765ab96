"""The exact value of a plan under the network rules, and of the plan with some of its sites missing."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Bools, Floats, Ints
from sitewright.cancel import check_cancel
from sitewright.compiled import kernel
from sitewright.search.network.chains import hop_counts
from sitewright.search.network.flow import Flow
from sitewright.search.network.rules import Network


def restricted(network: Network, rows: Ints) -> Network:
    """The network of one plan: these of the choices, in this order, and all that is built."""
    kept, backhaul = np.append(rows, network.built).astype(np.int64), network.backhaul
    if backhaul is not None:
        gateways = backhaul.gateways - network.choices + len(rows)
        backhaul = replace(backhaul, links=backhaul.links[kept][:, kept], gateways=gateways)
    capacity = None if network.capacity is None else network.capacity[kept]
    return Network(network.cover.only(kept), len(rows), network.mast[kept], capacity, network.redundancy, backhaul)


def plan_value(network: Network, rows: Ints) -> float:
    return Service(restricted(network, rows)).value


class Service:
    """Who is served while some rows of a plan's network stand; at first, all of them.

    Points that the same rows reach and that need as many masts are one class, and fare alike. `reach` is rows by
    classes, and `weight`, `need`, `masts`, `reached` and `carried` have a value for each class.
    """

    def __init__(self, network: Network) -> None:
        cover, self.network = network.cover, network
        need = np.ones(len(cover.weight), np.int64) if network.redundancy is None else network.redundancy
        reach = csr_array((np.ones(len(cover.points), np.float32), cover.points, cover.starts), (len(cover), len(need)))
        self.class_of, first = point_classes(reach, need)
        self.weight, self.need, self.reach = np.bincount(self.class_of, cover.weight), need[first], reach[:, first]
        self._mast = np.unique(network.mast, return_inverse=True)[1]
        self.flow = None if network.capacity is None else Flow(self.reach)
        self.stand(np.ones(len(cover), bool))

    def stand(self, standing: Bools) -> float:
        check_cancel()
        network = self.network
        self.serving = self.chained(standing)
        self.masts = self.masts_of(self.serving)
        self.reached: Floats = np.where(self.masts >= self.need, self.weight, 0.0)
        self.carried = self.reached
        if self.flow is not None and network.capacity is not None:
            self.carried = self.flow.maximise(np.where(self.serving, network.capacity, 0), self.reached)
        self.value = float(self.carried.sum())
        return self.value

    def chained(self, standing: Bools) -> Bools:
        """The standing rows that serve."""
        if self.network.backhaul is None:
            return standing
        built = np.arange(len(standing)) >= self.network.choices
        return standing & (built | (hop_counts(self.network.backhaul, standing) >= 0))

    def masts_of(self, serving: Bools) -> Ints:
        rows = np.flatnonzero(serving)
        if len(np.unique(self._mast[rows])) == len(rows):
            return (serving.astype(np.float32) @ self.reach).astype(np.int64)
        owns = csr_array((np.ones(len(rows), np.float32), (self._mast[rows], rows)), (len(serving), len(serving)))
        return np.bincount((owns @ self.reach).indices, minlength=len(self.weight))

    def served(self) -> Floats:
        """The share of each demand point that is served. A point of no weight takes no capacity."""
        counts = (self.masts >= self.need).astype(float)
        return np.divide(self.carried, self.weight, out=counts, where=self.weight > 0)[self.class_of]

    def carriers(self) -> Ints:
        """For each demand point the row that carries most of it, or without capacity any that serves it; or -1."""
        entries = self.reach.tocoo()
        amount = self.serving[entries.row] * 1.0 if self.flow is None else self.flow.amount
        order = np.argsort(amount, kind="stable")
        order = order[(amount[order] > 0) & (self.carried[entries.col[order]] > 0)]
        found = np.full(len(self.weight), -1)
        found[entries.col[order]] = entries.row[order]
        return found[self.class_of]

    def without_each_mast(self, rows: int) -> Floats:
        """For each of the first rows, the value once its mast fails, and with it all that have no other chain."""
        values = {mast: self.stand(self._mast != mast) for mast in np.unique(self._mast[:rows]).tolist()}
        self.stand(np.ones(len(self._mast), bool))
        return np.array([values[mast] for mast in self._mast[:rows].tolist()])


def point_classes(reach: csr_array, need: Ints) -> tuple[Ints, Ints]:
    """Each point's class, and one point of each class. Classes are in the order of the rows that reach them."""
    label = need.astype(np.int64)
    _split(reach.indptr.astype(np.int64), reach.indices.astype(np.int32, copy=False), label)
    _, first, class_of = np.unique(label, return_index=True, return_inverse=True)
    return class_of, first


@kernel
def _split(starts: Ints, points: Ints, label: Ints) -> None:
    """Every row in turn splits the classes that it touches."""
    fresh = label.max() + 1 if len(label) else 0
    child = np.full(fresh + len(points), -1, np.int32)
    for row in range(len(starts) - 1):
        first = fresh
        for point in points[starts[row] : starts[row + 1]]:
            if child[label[point]] < first:
                child[label[point]], fresh = fresh, fresh + 1
            label[point] = child[label[point]]
