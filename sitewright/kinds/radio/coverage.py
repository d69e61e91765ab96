"""Which of a plan's stations and masts cover which receivers by level, and with what chance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Bools, Floats, Ints
from sitewright.kinds.radio.cells import Cells
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.shadowing import log_miss, reliable, weakest_db
from sitewright.kinds.radio.signals import Signals, batches, heard
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.limits import check_limit

# A path this many deviations below the threshold clears it once in a thousand million times.
_TAIL = 6.0


class Misses(NamedTuple):
    """For each pair that counts, its margin and the logarithm of the chance that the station misses the point."""

    station: Ints
    point: Ints
    margin: Floats
    log: Floats

    def only(self, points: Bools) -> "Misses":
        return self if points.all() else Misses._make(column[points[self.point]] for column in self)

    def total(self, receivers: int) -> Floats:
        return np.bincount(self.point, self.log, receivers).astype(float)

    def chance(self, receivers: int) -> Floats:
        """That some station covers each receiver."""
        return 0.0 - np.expm1(self.total(receivers))

    def matrix(self, stations: int, receivers: int) -> csr_array:
        order = np.argsort(self.station, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(self.station, minlength=stations)))
        return csr_array((self.log[order], self.point[order], starts), shape=(stations, receivers))

    def best(self, receivers: int) -> Ints:
        """The station with the largest margin at each receiver, or -1."""
        top, found = np.full(receivers, -np.inf), np.full(receivers, np.iinfo(np.int64).max)
        np.maximum.at(top, self.point, self.margin)
        won = self.margin == top[self.point]
        np.minimum.at(found, self.point[won], self.station[won])
        return np.where(top > -np.inf, found, -1)


@dataclass(frozen=True)
class Coverage:
    """A mast is shadowed as one, so `by_mast` has only its strongest station at each point.

    `built` is the same for the existing sites alone.
    """

    by_station: Misses
    by_mast: Misses
    built: Misses


def coverage_of(problem: Radio, stations: Stations, cells: Cells, new: int, receivers: Receivers) -> Coverage:
    """The first `new` stations are the new sites."""
    shared = len(np.unique(cells.mast)) < len(np.unique(cells.station))
    parts: list[list[Misses]] = [[], [], []]
    pairs = 0
    for batch in batches(problem, stations, cells, receivers, weakest_db(problem, _TAIL)):
        station, mast = batch.cells.station, batch.cells.mast
        groups = (station, mast, np.where(station < new, -1, mast)) if shared else (station,)
        for part, group in zip(parts, groups, strict=False):
            part.append(_misses(problem, batch.strongest(group)))
        check_limit("pairs", pairs := pairs + len(parts[0][-1].point))
    by_station, by_mast, built = map(_joined, parts)
    if shared:
        return Coverage(by_station, by_mast, built)
    return Coverage(by_station, by_station, Misses._make(column[by_station.station >= new] for column in by_station))


def missed_by(problem: Radio, stations: Stations, receivers: Receivers, stop: Callable[[], bool] = bool) -> Misses:
    """A mast at a time."""
    return _joined(
        [_misses(problem, one) for one in heard(problem, stations, receivers, weakest_db(problem, _TAIL), stop)]
    )


def _misses(problem: Radio, signals: Signals) -> Misses:
    margin, sigma_db = reliable(problem, signals.margin, signals.sigma_db)
    counts = margin >= -_TAIL * sigma_db
    logs = log_miss(margin[counts], sigma_db[counts])
    return Misses(signals.station[counts].astype(np.int32), signals.point[counts], margin[counts], logs)


def _joined(parts: list[Misses]) -> Misses:
    empty = Misses(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0), np.empty(0))
    return Misses._make(map(np.concatenate, zip(empty, *parts, strict=True)))
