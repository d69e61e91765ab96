"""Margins: by how many dB each station's level clears the threshold at each receiver, were it aimed there.

They are sparse, with a row a station, and hold no entry below a floor. An explicit 0 is an entry.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import pairwise, starmap
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Array, Floats, Ints
from sitewright.geo.reach import chord_pairs, estimate_pairs
from sitewright.kinds.radio.kept_losses import KeptLosses, worth_keeping
from sitewright.kinds.radio.problem import Radio, Table
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.propagation.path_loss import Paths
from sitewright.threads import each_in_threads, in_threads, thread_count

T = TypeVar("T")

_PAIRS_A_BATCH = 100_000
# A lone batch is cut into slices for the threads.
_SLICES, _FEWEST_A_SLICE = 16, 2_500


class StoppedError(Exception):
    """The stop rule fired before the paths were done."""


class Traced(NamedTuple):
    """Some `rows` of the stations, their median margins, and the deviation of each entry."""

    rows: slice
    margins: csr_array
    sigma_db: Floats


def trace(
    problem: Radio, stations: Stations, receivers: Receivers, floor_db: float, stop: Callable[[], bool] = bool
) -> Iterator[Traced]:
    """In batches. Raises StoppedError once `stop` is true."""
    return trace_and(lambda traced: traced, problem, stations, receivers, floor_db, stop)


def trace_and(
    then: Callable[[Traced], T],
    problem: Radio,
    stations: Stations,
    receivers: Receivers,
    floor_db: float,
    stop: Callable[[], bool],
    together: Ints | None = None,
) -> Iterator[T]:
    """What `then` makes of each batch, on its thread. None parts stations of one number in the sorted `together`."""
    if not (len(stations) and len(receivers)):
        return
    allowed_db = radiated_dbm(problem, stations) - problem.budget.threshold_dbm
    if problem.table is not None:
        pairs, sigma_db = _listed(problem.table, stations, receivers)
        margins = allowed_db[owners(pairs)] - pairs.data
        yield then(_traced(problem, slice(0, len(stations)), pairs, margins, sigma_db, floor_db))
        return
    range_m = _range_m(problem, allowed_db.max() - floor_db, stations, receivers)
    index, centres = receivers.reach.index, receivers.reach.lift(stations.xy)
    size = max(1, int(_PAIRS_A_BATCH * len(stations) / max(estimate_pairs(index, centres, range_m), len(stations))))
    cuts = np.arange(0, len(stations), size)
    cuts = cuts if together is None else np.unique(np.searchsorted(together, together[cuts]))

    def batch(own: slice) -> T:
        starts, rows = chord_pairs(index, centres[own], range_m)
        pairs = csr_array((np.empty(len(rows)), index.order[rows], starts), shape=(len(starts) - 1, len(receivers)))
        allowed = np.repeat(allowed_db[own], np.diff(starts))
        loss_db, sigma_db = _losses(problem, stations[own], receivers, pairs, allowed - floor_db, stop, keeping)
        return then(_traced(problem, own, pairs, allowed - loss_db, sigma_db, floor_db))

    keeping = worth_keeping(problem, len(stations), receivers)
    _ = receivers.places  # worked out once, before the threads want it
    with closing(each_in_threads(batch, starmap(slice, pairwise([*cuts.tolist(), len(stations)])))) as results:
        for done, result in enumerate(results, 1):
            yield result
            if done < len(cuts) and stop():
                raise StoppedError


def radiated_dbm(problem: Radio, stations: Stations) -> Floats:
    """The EIRP that margins are for."""
    return stations.eirp_dbm + (0 if problem.correction is None else problem.correction.gain_db(stations))


def paths_between(stations: Stations, receivers: Receivers, station: Ints, point: Ints) -> Paths:
    ends = station.astype(np.int64, copy=False), point.astype(np.int64, copy=False)
    return Paths(stations.places, receivers.places, *ends, stations.height_m[station], receivers.height_m[point])


def owners(matrix: csr_array) -> Ints:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_entries(matrix: csr_array, kept: Ints, values: Array) -> csr_array:
    """The matrix with only the entries `kept`, which take these values."""
    starts = np.searchsorted(kept, matrix.indptr).astype(np.int32)
    return csr_array((values, matrix.indices[kept].astype(np.int32), starts), shape=matrix.shape)


def _traced(problem: Radio, rows: slice, pairs: csr_array, margins: Floats, own_db: Floats, floor_db: float) -> Traced:
    kept = np.flatnonzero(margins >= floor_db)
    sigma_db = own_db[kept] if problem.sigma_varies else np.full(len(kept), problem.most_sigma_db)
    return Traced(rows, with_entries(pairs, kept, margins[kept]), sigma_db)


def _listed(table: Table, stations: Stations, receivers: Receivers) -> tuple[csr_array, Floats]:
    losses = table.loss_db[stations.row][:, receivers.row]
    return losses, np.empty(0) if table.sigma_db is None else table.sigma_db[stations.row][:, receivers.row].data


def _range_m(problem: Radio, most_db: float, stations: Stations, receivers: Receivers) -> float:
    if problem.correction is None:
        return problem.path_loss.range_m(most_db, stations.height_m, receivers.height_m)
    return problem.correction.range_m(problem, most_db, stations.height_m, receivers.height_m)


def _losses(
    problem: Radio,
    stations: Stations,
    receivers: Receivers,
    pairs: csr_array,
    most_db: Floats,
    stop: Callable[[], bool],
    keeping: bool,
) -> tuple[Floats, Floats]:
    """With each path's deviation, if the model is calibrated."""
    station, point = owners(pairs), pairs.indices.astype(np.int64)
    kept = KeptLosses(problem, stations, receivers, pairs.indptr, point) if keeping else None
    found = kept.recall(most_db) if kept else np.full((2, len(most_db)), np.nan)
    unknown = np.flatnonzero(np.isnan(found[0]))

    def fill(part: Ints) -> None:
        if part[0] > unknown[0] and stop():
            raise StoppedError
        ends = stations, receivers, station[part], point[part]
        if problem.correction is None:
            found[0, part] = problem.path_loss.loss(paths_between(*ends), most_db[part])
        else:
            found[:, part] = problem.correction.corrected(problem, *ends, most_db[part])

    if len(unknown):
        shared = max(len(unknown) // _SLICES, _FEWEST_A_SLICE) if thread_count() > 1 else len(unknown)
        size = min(problem.path_loss.paths_a_slice, shared)
        in_threads(fill, np.array_split(unknown, -(-len(unknown) // size)))
        if kept:
            kept.keep(found, most_db)
    return found[0], found[1]
