"""Margins: by how many dB each station's level clears the threshold at each receiver, were it aimed there.

They are sparse, with a row a station, and hold no entry below a floor. An explicit 0 is an entry.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel
from sitewright.geo.paths import ground_distance
from sitewright.geo.reach import chord_pairs, estimate_pairs
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.propagation.profiles import terrain_losses

_PAIRS_A_BATCH = 100_000
_SAMPLES_A_SLICE = 20_000_000


class StoppedError(Exception):
    """The stop rule fired before the paths were done."""


def trace(
    problem: Radio, stations: Stations, receivers: Receivers, floor_db: float, stop: Callable[[], bool] = bool
) -> Iterator[tuple[Stations, csr_array]]:
    """The stations in batches, each with its margins. Raises StoppedError once `stop` is true."""
    if not len(stations):
        return
    budget = problem.budget
    if problem.losses is not None:
        losses = problem.losses[stations.row][:, receivers.row]
        margins = stations.eirp_dbm[owners(losses)] - losses.data - budget.threshold_dbm
        yield stations, above(losses, margins, floor_db)
        return
    most_db = stations.eirp_dbm.max() - budget.threshold_dbm - floor_db
    range_m = budget.model.range_m(most_db, stations.height_m, receivers.height_m)
    index, centres = receivers.reach.index, receivers.reach.lift(stations.xy)
    size = max(1, int(_PAIRS_A_BATCH * len(stations) / max(estimate_pairs(index, centres, range_m), len(stations))))
    for first in range(0, len(stations), size):
        if first and stop():
            raise StoppedError
        batch = stations[first : first + size]
        starts, rows = chord_pairs(index, centres[first : first + size], range_m)
        pairs = csr_array((np.empty(len(rows)), index.order[rows], starts), shape=(len(batch), len(receivers)))
        yield batch, above(pairs, _margins(problem, batch, receivers, pairs, floor_db, stop), floor_db)


def owners(matrix: csr_array) -> Ints:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def above(matrix: csr_array, values: Floats, floor: float) -> csr_array:
    """The matrix with `values` in place of its own, less those below `floor`."""
    kept = np.flatnonzero(values >= floor)
    starts = np.searchsorted(kept, matrix.indptr).astype(np.int32)
    return csr_array((values[kept], matrix.indices[kept].astype(np.int32), starts), shape=matrix.shape)


def _margins(
    problem: Radio,
    stations: Stations,
    receivers: Receivers,
    pairs: csr_array,
    floor_db: float,
    stop: Callable[[], bool],
) -> Floats:
    budget, station, point = problem.budget, owners(pairs), pairs.indices.astype(np.int64)
    metres = distances(stations.places, receivers.places, station, point, problem.terrain.curvature)
    allowed = stations.eirp_dbm[station] - budget.threshold_dbm
    if budget.model.name == "free_space":
        return allowed - budget.model.loss(metres, stations.altitude[station], receivers.altitude[point])
    tx_m, rx_m = stations.height_m[station], receivers.height_m[point]
    if budget.model.name != "terrain":
        return allowed - budget.model.loss(metres, tx_m, rx_m)
    grid, columns = problem.terrain.heights, (station, point, metres, tx_m, rx_m, allowed - floor_db)
    size = _SAMPLES_A_SLICE // max(grid.shape) + 1
    for first in range(0, len(point), size):
        if first and stop():
            raise StoppedError
        part: list[Array] = [column[first : first + size] for column in columns]
        losses = terrain_losses(budget.medium, grid, budget.clutter_m, stations.places, receivers.places, *part)
        allowed[first : first + size] -= losses
    return allowed


@kernel
def distances(masts: Floats, points: Floats, mast: Ints, point: Ints, curvature: float) -> Floats:
    metres = np.empty(len(mast))
    for i in range(len(mast)):
        metres[i] = ground_distance(masts[mast[i]], points[point[i]], curvature)
    return metres
