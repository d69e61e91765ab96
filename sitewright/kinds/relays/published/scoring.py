"""The objective of many plans at once, for the swarms and the pattern search."""

import math

import numpy as np

from sitewright.arrays import Bools, Floats
from sitewright.compiled import kernel
from sitewright.kinds.relays.search_data import IN_RANGE, SearchData
from sitewright.search.stop import Stop

_BATCH_SENSORS = 200_000


class Scorer:
    def __init__(self, data: SearchData, stop: Stop) -> None:
        order = np.argsort(data.sensors[:, 0])
        self._sensors = (data.sensors[order], data.weight[order], data.to_existing[order])
        self._problem, self._stop = data.problem, stop

    def __call__(self, plans: Floats, used: Bools) -> Floats:
        """Plan p has the relays `plans[p][used[p]]`. Those left when the search must stop score infinity."""
        costs, size = np.full(len(plans), np.inf), 1 + _BATCH_SENSORS // len(self._sensors[0])
        for first in range(0, len(plans), size):
            part = slice(first, first + size)
            energy, coverage = _means(*self._sensors, np.ascontiguousarray(plans[part]), used[part])
            costs[part] = self._problem.objective(used[part].sum(axis=1), energy, coverage)
            if self._stop():
                break
        return costs


@kernel
def _means(sensors: Floats, weight: Floats, base: Floats, plans: Floats, used: Bools) -> tuple[Floats, Floats]:
    """Sensors and relays are both in order of x, so the search for the nearest runs outwards and ends early."""
    energy, coverage = np.zeros(len(plans)), np.zeros(len(plans))
    x, y = np.empty(plans.shape[1]), np.empty(plans.shape[1])
    for plan in range(len(plans)):
        count, middle = _in_order(plans[plan], used[plan], x, y), 0
        for i in range(len(sensors)):
            sx, sy, best = sensors[i, 0], sensors[i, 1], base[i] ** 2
            while middle < count and x[middle] < sx:
                middle += 1
            left, right = middle - 1, middle
            while (left >= 0 and (x[left] - sx) ** 2 < best) or (right < count and (x[right] - sx) ** 2 < best):
                for relay in (max(left, 0), min(right, count - 1)):
                    best = min(best, (x[relay] - sx) ** 2 + (y[relay] - sy) ** 2)
                left, right = left - 1, right + 1
            energy[plan] += weight[i] * math.sqrt(best)
            coverage[plan] += weight[i] * (best <= IN_RANGE)
    return energy, coverage


@kernel
def _in_order(relays: Floats, used: Bools, x: Floats, y: Floats) -> int:
    count = 0
    for relay in np.argsort(relays[:, 0]):
        x[count], y[count] = relays[relay, 0], relays[relay, 1]
        count += used[relay]
    return count
