"""The order in which to build a plan's new sites: greedily, the most demand for the cost first."""

import heapq

import numpy as np

from sitewright.arrays import Bools, Floats, Ints
from sitewright.cancel import check_cancel
from sitewright.search.cover import Cover
from sitewright.search.network.rules import Network
from sitewright.search.network.score import Service


def plain_order(network: Network) -> tuple[Ints, Floats]:
    """The rows in order, and the value once each stands. With no rule gains only shrink, so stale ones are bounds."""
    cover, missed = network.cover, network.cover.weight.astype(float)
    cost = _costs(network)
    value = sum(_serve(cover, row, missed) for row in network.built)
    queue = [(-np.inf, row) for row in range(network.choices)]
    order, values = [], []
    while queue:
        check_cancel()
        row = heapq.heappop(queue)[1]
        entry = (-float(_gains(cover, row, missed).sum()) / cost[row], row)
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
        else:
            value += _serve(cover, row, missed)
            order.append(row)
            values.append(value)
    return np.array(order, np.int64), np.array(values)


def ruled_order(service: Service, parent: Ints) -> tuple[Ints, Floats]:
    """As `plain_order`, but a parent comes before its children, and sites with no chain come last.

    A site is judged with the unbuilt sites of its chain, so that a repeater is built when what it opens up is due.
    """
    network = service.network
    everyone = np.ones(len(network.cover), bool)
    standing, useful, cost = np.arange(len(everyone)) >= network.choices, service.chained(everyone), _costs(network)
    order, values = [], []
    service.stand(standing)
    while not standing.all():
        gain, outlay = (_along_chains(own * ~standing, parent) for own in (_promise(service), cost))
        merit = np.where(useful, gain / np.maximum(outlay, cost), -1.0)
        for row in _unbuilt_chain(int(np.where(standing, -np.inf, merit).argmax()), parent, standing):
            standing[row] = True
            order.append(row)
            values.append(service.stand(standing))
    return np.array(order, np.int64), np.array(values)


def _promise(service: Service) -> Floats:
    """What each row would add at once. A point that still lacks k masts counts a k-th."""
    gain = service.reach @ ((service.weight - service.carried) / np.maximum(service.need - service.masts, 1))
    return gain if service.network.capacity is None else np.minimum(gain, service.network.capacity)


def _along_chains(own: Floats, parent: Ints) -> Floats:
    """Each row's sum over itself and its forebears, by pointer doubling."""
    total, above = np.append(own, 0.0), np.append(parent, -1)
    while (above >= 0).any():
        total, above = total + total[above], above[above]
    return total[:-1]


def _unbuilt_chain(row: int, parent: Ints, standing: Bools) -> list[int]:
    chain = [row]
    while parent[chain[-1]] >= 0:
        chain.append(int(parent[chain[-1]]))
    return [row for row in reversed(chain) if not standing[row]]


def _costs(network: Network) -> Floats:
    """Free sites come first, in the order of their gains."""
    cost = network.cover.costs()
    return np.maximum(cost, 1e-12 * (cost.max(initial=0) or 1))


def _gains(cover: Cover, row: int, missed: Floats) -> Floats:
    left = missed[cover.row(row)]
    return left if cover.values is None else left * cover.values[cover.starts[row] : cover.starts[row + 1]]


def _serve(cover: Cover, row: int, missed: Floats) -> float:
    gains = _gains(cover, row, missed)
    missed[cover.row(row)] -= gains
    return float(gains.sum())
