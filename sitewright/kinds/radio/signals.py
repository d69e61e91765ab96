"""The signal of a plan's sectors at receivers. Sectors that share a path have it traced once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel
from sitewright.kinds.radio.cells import Cells, cells_of
from sitewright.kinds.radio.paths import Traced, radiated_dbm, trace_and
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sectors import Directions, directions_of
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.propagation.patterns import Pattern, Patterns, off_axis_db


class Signals(NamedTuple):
    """Median margins, each from one of a batch's cells to a receiver, and their deviations."""

    cell: Ints
    station: Ints
    mast: Ints
    point: Ints
    margin: Floats
    sigma_db: Floats


@dataclass(frozen=True)
class Batch:
    """The cells of some masts. Cell i radiates `gain_db[i]` more than row `cells.path[i]` of `margins` is for."""

    cells: Cells
    gain_db: Floats
    margins: csr_array
    seen: Directions
    patterns: Patterns
    floor_db: float

    def strongest(self, group: Ints) -> Signals:
        """From the strongest cell of each group at each receiver, a group at a time. Cells of group -1 are off."""
        cells, order = self.cells, np.argsort(group, kind="stable")[np.sum(group < 0) :]
        sectors = cells.path, cells.antenna, cells.azimuth_deg, cells.tilt_deg, self.gain_db
        rows = self.margins.indptr, self.margins.indices, self.margins.shape[1], order, group
        cell, entry, margin = _strongest(*(self.patterns, self.seen, *rows, *sectors, self.floor_db))
        point, sigma_db = self.margins.indices[entry], self.seen.sigma_db[entry]
        return Signals(cell, cells.station[cell], cells.mast[cell], point, margin, sigma_db)


def batches(
    problem: Radio,
    stations: Stations,
    cells: Cells,
    receivers: Receivers,
    floor_db: float,
    stop: Callable[[], bool] = bool,
) -> Iterator[Batch]:
    """Each has whole masts. A path is traced for the strongest station that uses it."""
    cells = cells[np.lexsort([-cells.eirp_dbm, cells.path, cells.mast])]
    leads = np.diff(cells.path, prepend=-1) != 0
    sources, path = stations[cells.station[leads]], np.cumsum(leads) - 1
    gain_db = cells.eirp_dbm - radiated_dbm(problem, sources)[path]

    def batch(traced: Traced) -> Batch:
        rows, margins, sigma_db = traced
        own = np.arange(*np.searchsorted(path, [rows.start, rows.stop]))
        own = own[np.lexsort([cells.sector[own], cells.station[own]])]
        aimed = problem.antennas.directional(stations[cells.station[own]]).any()
        seen = directions_of(problem, sources[rows], receivers, margins, sigma_db, aimed)
        part = replace(cells[own], path=path[own] - rows.start)
        return Batch(part, gain_db[own], margins, seen, problem.antennas.stacked, floor_db)

    return trace_and(batch, problem, sources, receivers, floor_db, stop, cells.mast[leads])


def heard(
    problem: Radio, stations: Stations, receivers: Receivers, floor_db: float, stop: Callable[[], bool] = bool
) -> Iterator[Signals]:
    """From each mast's strongest sector."""
    for batch in batches(problem, stations, cells_of(problem, stations).distinct(), receivers, floor_db, stop):
        yield batch.strongest(batch.cells.mast)


@kernel
def _strongest(
    patterns: Patterns,
    seen: Directions,
    starts: Ints,
    points: Ints,
    receivers: int,
    order: Ints,
    group: Ints,
    path: Ints,
    antenna: Ints,
    azimuth: Floats,
    tilt: Floats,
    gain_db: Floats,
    floor_db: float,
) -> tuple[Ints, Ints, Floats]:
    room = 0
    for cell in order:
        room += starts[path[cell] + 1] - starts[path[cell]]
    cells, entries, margins = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
    # A sparse set: a slot is believed only if it points back at its receiver, so it is never cleared.
    slots, first, size, current = np.empty(receivers, np.int64), 0, 0, -1
    for cell in order:
        if group[cell] != current:
            first, current = size, group[cell]
        own = antenna[cell]
        pattern = Pattern(patterns.horizontal[own], patterns.vertical[own], patterns.deepest_db[own], 0.0)
        for entry in range(starts[path[cell]], starts[path[cell] + 1]):
            margin = seen.margin[entry] + gain_db[cell]
            if pattern.deepest_db > 0:
                margin -= off_axis_db(pattern, seen.bearing[entry] - azimuth[cell], tilt[cell] - seen.elevation[entry])
            if margin < floor_db:
                continue
            slot = slots[points[entry]]
            if not (first <= slot < size and points[entries[slot]] == points[entry]):
                slot = slots[points[entry]] = size
                size += 1
            elif margin <= margins[slot]:
                continue
            cells[slot], entries[slot], margins[slot] = cell, entry, margin
    return cells[:size], entries[:size], margins[:size]
