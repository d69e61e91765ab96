"""Losses over terrain that this process has traced, kept for later runs: a row for each mast, over all the demand."""

from itertools import pairwise

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.cache import capacity_bytes, remembered
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.propagation.models import PROFILED

_BEYOND, _ROUNDING_DB = -1e4, 1e-9


def worth_keeping(problem: Radio, stations: int, receivers: Receivers) -> bool:
    """Rows that would push each other out of the cache are not."""
    fits = 8 * (1 + (problem.correction is not None)) * receivers.demand[1] * stations <= capacity_bytes() / 2
    return fits and problem.path_loss.name in PROFILED and bool(receivers.row[0] >= 0)


class KeptLosses:
    """For the paths from `starts[n]` to `starts[n + 1]` of each station n.

    A kept value is a loss; or NaN for none; or, as _BEYOND less a loss, one that the path was proved to pass.
    """

    def __init__(self, problem: Radio, stations: Stations, receivers: Receivers, starts: Ints, point: Ints) -> None:
        (demand, size), correction = receivers.demand, problem.correction
        self._columns, self._rows = receivers.row[point], list[tuple[slice, Floats]]()
        shape = 1 + (correction is not None), size
        world = problem.path_loss.fingerprint, demand, None if correction is None else correction.id
        own = np.zeros(len(stations)) if correction is None else correction.own_paths(stations)
        masts = np.column_stack([stations.xy, stations.height_m, own]).tolist()
        for mast, (start, end) in zip(masts, pairwise(starts.tolist()), strict=True):
            if end > start:
                self._rows.append((slice(start, end), remembered((world, *mast), lambda: np.full(shape, np.nan))))

    def recall(self, most_db: Floats) -> Floats:
        """The losses and their deviations. A loss is NaN where it must be traced."""
        found = np.full((2, len(most_db)), np.nan)
        for part, row in self._rows:
            found[: len(row), part] = row[:, self._columns[part]]
        proved = np.flatnonzero(found[0] < _BEYOND / 2)
        found[0, proved] = np.where(_BEYOND - found[0, proved] >= most_db[proved] - _ROUNDING_DB, np.inf, np.nan)
        return found

    def keep(self, found: Floats, most_db: Floats) -> None:
        for part, row in self._rows:
            loss_db, columns = found[0, part], self._columns[part]
            # The deviations go first, since another thread takes a loss to mean that both are there.
            row[1:, columns] = found[1 : len(row), part]
            row[0, columns] = np.where(loss_db == np.inf, _BEYOND - most_db[part], loss_db)
