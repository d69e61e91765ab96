"""Best server, level and SINR at every receiver."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.kinds.radio.cells import Cells
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.signals import batches
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.search.interference.sinr import receive


class Reception(Mapping[str, Array]):
    """Columns that are worked out when first read: unlike coverage by level, they need every path, however weak.

    Levels are medians. SINR = best / (noise + load x the other sectors on its channel).
    """

    def __init__(self, problem: Radio, stations: Stations, cells: Cells, receivers: Receivers) -> None:
        self._problem, self._stations, self._cells, self._receivers = problem, stations, cells, receivers
        self._names = ["site", *["sector"] * any(problem.antennas.patterns), "level_dbm", "sinr_db"]

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def clear(self) -> Bools:
        """Where interference does not stand in the way."""
        if not self._problem.interferes:
            return np.ones(len(self._receivers), bool)
        return self._problem.service.clears(self["sinr_db"])

    @cached_property
    def _columns(self) -> dict[str, Array]:
        senders: list[tuple[int, int]] = []
        found = receive(self._signals(senders), len(self._receivers), self._problem.service)
        site, sector = np.array([*senders, (-1, -1)])[found.server].T
        number = np.where(site >= 0, (sector + 1).astype(object), np.array(None))
        columns = {"site": site, "sector": number, "level_dbm": found.level_dbm, "sinr_db": found.sinr_db}
        return {name: columns[name] for name in self._names}

    def _signals(self, senders: list[tuple[int, int]]) -> Iterator[tuple[Ints, Floats, int]]:
        """A run of receivers at a time, whose station and sector go on `senders`."""
        for batch in batches(self._problem, self._stations, self._cells, self._receivers, -np.inf):
            cells, signals = batch.cells, batch.strongest(batch.cells.beam)
            cell, point, level_dbm = signals.cell, signals.point, signals.margin + self._problem.budget.threshold_dbm
            if len(np.unique(cells.beam)) < len(cells):
                order = np.argsort(cell, kind="stable")
                cell, point, level_dbm = cell[order], point[order], level_dbm[order]
            for first, end in pairwise(np.flatnonzero(np.diff(cell, prepend=-1, append=-1))):
                senders.append((cells.station[cell[first]], cells.sector[cell[first]]))
                yield point[first:end], level_dbm[first:end], int(cells.channel[cell[first]])
