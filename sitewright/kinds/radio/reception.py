"""Best server, level and SINR at every demand point."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Array, Floats, Ints
from sitewright.kinds.radio.paths import trace
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sectors import best_sector, directions_of
from sitewright.kinds.radio.stations import Stations

_COLUMNS = ("site", "sector", "level_dbm", "sinr_db")


class Reception(Mapping[str, Array]):
    """Columns that are worked out when first read: unlike coverage, they need every path, however weak.

    Levels are medians. SINR = best / (noise + the sum of all other sectors), as on one channel at full load.
    """

    def __init__(self, problem: Radio, stations: Stations) -> None:
        self._problem, self._stations = problem, stations
        self._names = [name for name in _COLUMNS if name != "sector" or problem.pattern]

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    @cached_property
    def _columns(self) -> dict[str, Array]:
        budget, size = self._problem.budget, len(self._problem.receivers)
        best, site, sector = np.full(size, -np.inf), np.full(size, -1), np.full(size, None)
        unwanted_mw = np.full(size, 10 ** (budget.noise_dbm / 10))
        for station, number, points, margins in self._signals():
            level = margins + budget.threshold_dbm
            unwanted_mw[points] += 10 ** (np.minimum(level, best[points]) / 10)
            won = level > best[points]
            best[points[won]], site[points[won]], sector[points[won]] = level[won], station, number + 1
        best[site < 0] = np.nan
        columns = dict(zip(_COLUMNS, (site, sector, best, best - 10 * np.log10(unwanted_mw)), strict=True))
        return {name: columns[name] for name in self._names}

    def _signals(self) -> Iterator[tuple[int, int, Ints, Floats]]:
        done = 0
        for batch, margins in trace(self._problem, self._stations, self._problem.receivers, -np.inf):
            for sector, values in enumerate(self._by_sector(batch, margins)):
                for row in range(len(batch)):
                    entries = slice(*margins.indptr[row : row + 2])
                    yield done + row, sector, margins.indices[entries], values[entries]
            done += len(batch)

    def _by_sector(self, batch: Stations, margins: csr_array) -> list[Floats]:
        problem = self._problem
        if problem.pattern is None:
            return [margins.data]
        seen, sectors = directions_of(problem, batch, problem.receivers, margins), range(batch.aims.shape[1])
        return [best_sector(problem.pattern, seen, batch.aims[:, n : n + 1].copy()) for n in sectors]
