"""The paper's first stage: the greedy algorithm on a matrix of influence (Algorithms 2 and 3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.kinds.relays.search_data import IN_RANGE, SearchData
from sitewright.search.stop import Stop


@dataclass(frozen=True)
class Cells:
    """Squares of side `size` over the sensors, with one to spare on each side."""

    low: Floats
    size: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, data: SearchData, cell_m: float) -> "Cells":
        size = cell_m / data.problem.radius_m
        places = np.vstack([data.sensors, data.nearest_allowed(data.sensors[:: 1 + len(data.sensors) // 100])])
        columns, rows = np.minimum(np.ptp(places, axis=0) // size + 3, 1e15)
        return cls(places.min(axis=0) - 1.5 * size, size, (int(columns), int(rows)))

    @property
    def high(self) -> Floats:
        return self.low + self.size * np.array(self.shape)

    def index(self, xy: Floats) -> Ints:
        return ((xy - self.low) // self.size).astype(np.int64)

    def centre(self, index: Ints) -> Floats:
        return self.low + (index + 0.5) * self.size

    def snapped(self, xy: Floats) -> Floats:
        return self.low + (np.floor((xy - self.low) / self.size) + 0.5) * self.size


def hot_spots(data: SearchData, cells: Cells, reach: float, stop: Stop) -> tuple[Floats, Floats]:
    """Again and again, the cell that hears the most sensors still unserved within `reach`, and their weight."""
    waiting = data.to_existing > IN_RANGE
    where, span = cells.index(data.sensors), reach / cells.size
    influence = _Influence(cells, span)
    for sensor in np.flatnonzero(waiting):
        influence.add(where[sensor], data.weight[sensor])
        if sensor % 16 == 15 and stop():
            break
    spots: list[Floats] = []
    tree, heard = KDTree(where), []
    while waiting.any() and len(spots) < data.problem.most and not (spots and stop()):
        cell = influence.strongest(data)
        near = np.array([] if cell is None else tree.query_ball_point(cell, span + 1e-9), dtype=np.int64)
        near = near[waiting[near]]
        if cell is None or not len(near):
            break
        spots.append(cells.centre(cell))
        heard.append(data.weight[near].sum())
        waiting[near] = False
        for sensor in near:
            influence.add(where[sensor], -data.weight[sensor])
            if sensor % 16 == 15 and stop():
                break
    return np.reshape(spots, (-1, 2)), np.array(heard)


class _Influence:
    """Kept up to date as sensors are served, which gives the paper's matrix without computing it anew."""

    def __init__(self, cells: Cells, span: float) -> None:
        self._cells, self._span = cells, min(math.floor(span + 1e-9), max(cells.shape))
        offsets = np.arange(-self._span, self._span + 1) ** 2
        self._disc = offsets[:, None] <= (span + 1e-9) ** 2 - offsets
        self._matrix = np.zeros(cells.shape)
        self._peaks, self._stale = np.zeros(cells.shape[0]), np.ones(cells.shape[0], dtype=bool)
        self._unchecked = np.ones(cells.shape[0], dtype=bool)

    def add(self, cell: Ints, weight: float) -> None:
        x, y = cell.tolist()
        left, low = max(x - self._span, 0), max(y - self._span, 0)
        part = self._matrix[left : x + self._span + 1, low : y + self._span + 1]
        part += weight * self._disc[left - x + self._span :, low - y + self._span :][: len(part), : part.shape[1]]
        self._stale[left : x + self._span + 1] = True

    def strongest(self, data: SearchData) -> Ints | None:
        """Cells where no relay may stand are struck out, a column at a time as it comes to the top."""
        while True:
            self._peaks[self._stale], self._stale[:] = self._matrix[self._stale].max(axis=1), False
            x = int(self._peaks.argmax())
            if not self._peaks[x] > 0:
                return None
            if data.region is None or not self._unchecked[x]:
                return np.array([x, self._matrix[x].argmax()])
            column = np.column_stack([np.full(self._cells.shape[1], x), np.arange(self._cells.shape[1])])
            self._matrix[x, ~data.allows(self._cells.centre(column))] = -np.inf
            self._unchecked[x], self._stale[x] = False, True
