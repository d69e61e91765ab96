"""A radio scenario as the interference search sees it: every sector, the range of its settings, and its paths."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from sitewright.arrays import Floats, Ints
from sitewright.cache import digest
from sitewright.clock import now
from sitewright.kinds.radio.auto.options import Options
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.cells import Cells, cells_of, labels
from sitewright.kinds.radio.evaluate import evaluate
from sitewright.kinds.radio.network import Clearances, cover_of, radio_network
from sitewright.kinds.radio.paths import owners, radiated_dbm, trace
from sitewright.kinds.radio.problem import Radio, Retune
from sitewright.kinds.radio.sectors import directions_of
from sitewright.kinds.radio.settings import sector_table, with_sector_table
from sitewright.kinds.radio.shadowing import reliable
from sitewright.kinds.radio.sites import placed, plan_stations, sites_of, station_costs, stations_of
from sitewright.kinds.radio.stations import Stations
from sitewright.kinds.tuning import Tunable, tune
from sitewright.model.plan import Outcome, Sites
from sitewright.search.context import Search
from sitewright.search.interference.layout import AZIMUTH, CHANNEL, POWER, TILT, Paths, Sectors
from sitewright.search.interference.parameters import PARAMETERS as INTERFERENCE
from sitewright.search.network.rules import Network
from sitewright.search.phases import leaving_time


def tuned_plan(problem: Radio, start: Sites, options: Options | None, search: Search) -> Outcome:
    new = _pool(problem, stations_of(problem, start), options, search.rng)
    stations = new + problem.existing
    if not len(stations):
        return Outcome(start)
    every = cells_of(problem, stations)
    beam = labels(every.beam, np.minimum(every.station, len(new)))
    # Of the rows that repeat one sector, the strongest stands for all.
    order = np.lexsort([-every.eirp_dbm, beam])
    cells = every[order[np.unique(beam[order], return_index=True)[1]]]
    cells = replace(
        cells,
        path=labels(cells.path, radiated_dbm(problem, stations)[cells.station] - stations.eirp_dbm[cells.station]),
    )
    built, sources = sector_table(stations), stations[cells.station[np.unique(cells.path, return_index=True)[1]]]
    sectors = _sectors(problem, stations, len(new), cells)

    def plan(chosen: Ints, settings: Floats) -> Sites:
        table, moved = built.copy(), (settings != sectors.built)[beam]
        table[every.station, every.sector] = np.where(moved, settings[beam], built[every.station, every.sector])
        table[..., AZIMUTH] %= 360
        tuned = with_sector_table(stations, table)
        return sites_of(problem, tuned[np.sort(chosen)], None if problem.retune is None else tuned[len(new) :])

    key, most = digest(sources.xy, sources.height_m, sectors.high, len(start)), (problem.retune or Retune()).max_changes
    parts = sectors, problem.antennas.stacked, problem.service, lambda rows: _paths(problem, sources, rows), plan
    tunable = Tunable(_network(problem, new), *parts, key, most)
    with leaving_time(search, _scoring_s(problem, start, search), 0.2) as shorter:
        outcome = tune(
            problem.scene, tunable, np.arange(len(start)), _warm(problem, sectors, cells, len(new), search), shorter
        )
    # The evaluator takes like sectors at one place for one, and any mast with a steady path may cover a point.
    apart = (
        len(cells) == len(every)
        and not np.isin(every.mast[every.station < len(new)], every.mast[every.station >= len(new)]).any()
    )
    return outcome if apart and not problem.sigma_varies else replace(outcome, value=None)


def _pool(problem: Radio, start: Stations, options: Options | None, rng: np.random.Generator) -> Stations:
    """The start's sites, and then other masts: those that reach most, and some by chance."""
    if options is None:
        return start
    reached = options.chances @ options.links.whole
    order = np.argsort(-reached * rng.uniform(0.3, 1, len(reached)), kind="stable")
    spare = options.stations(
        order[np.sort(np.unique(options.mast[order], return_index=True)[1])][: INTERFERENCE.most_spare]
    )
    both = start + spare
    return both[np.unique(labels(*both.xy.T, both.height_m, both.eirp_dbm, both.row), return_index=True)[1]]


def _sectors(problem: Radio, stations: Stations, new: int, cells: Cells) -> Sectors:
    built, rule = sector_table(stations)[cells.station, cells.sector], problem.retune or Retune()
    low, high = np.full((2, len(cells), 4), np.nan)
    fresh, locked = cells.station < new, stations.locked[cells.station]
    aimed, old = problem.antennas.directional(stations)[cells.station] & ~locked, ~fresh & ~locked
    stated = np.append(np.isfinite(problem.scene.pinned.setting("eirp_dbm")), False)
    held = np.append(stated[placed(problem, stations[:new]).pins(problem.scene)], np.ones(len(stations) - new, bool))
    turn = np.where(fresh, 180, rule.turn_deg or np.nan)
    ranges: list[tuple[Any, ...]] = [
        (aimed, AZIMUTH, built[:, AZIMUTH] - turn, built[:, AZIMUTH] + turn),
        (aimed & fresh, TILT, -PARAMETERS.most_tilt_deg, PARAMETERS.most_tilt_deg),
        (aimed & old, TILT, *(rule.tilt_deg or (np.nan, np.nan))),
        (~held[cells.station] & problem.interferes, POWER, built[:, POWER] - INTERFERENCE.lower_db, built[:, POWER]),
        (old, POWER, *(rule.eirp_dbm or (np.nan, np.nan))),
        ((fresh | (old & rule.channel)) & problem.interferes, CHANNEL, 1, problem.channels or 1),
    ]
    for rows, column, least, most in ranges:
        low[:, column], high[:, column] = np.where(rows, least, low[:, column]), np.where(rows, most, high[:, column])
    low[(low == high) & (low == built)] = np.nan
    return Sectors(cells.station.astype(np.int64), cells.path, cells.antenna.astype(np.int64), built, low, high, ~fresh)


def _warm(problem: Radio, sectors: Sectors, cells: Cells, new: int, search: Search) -> Floats:
    """The existing sectors as a warm start has them, where that is within the limits."""
    settings, old = sectors.built.copy(), cells.station >= new
    if search.start is not None and old.any():
        given = sector_table(plan_stations(problem, search.start[:0]).padded(cells.sector.max() + 1))
        settings[old] = given[cells.station[old] - new, cells.sector[old]]
        settings[:, AZIMUTH] += 360 * np.rint((sectors.built - settings)[:, AZIMUTH] / 360)
    return np.where((sectors.low <= settings) & (settings <= sectors.high), settings, sectors.built)


def _network(problem: Radio, new: Stations) -> Network:
    built, weight = len(problem.existing), problem.scene.demand.weight
    group = labels(*new.xy.T) if problem.candidates is None else new.row
    group = np.append(group, group.max(initial=0) + 1 + np.arange(built))
    cover = cover_of(
        problem, csr_array((len(group), len(weight))), weight, np.pad(station_costs(problem, new), (0, built)), group
    )
    return radio_network(problem, problem.scene, new, cover, Clearances(problem))


def _paths(problem: Radio, sources: Stations, rows: Ints) -> Paths:
    receivers, threshold_dbm = problem.receivers[rows], problem.budget.threshold_dbm
    batches = list(trace(problem, sources, receivers, -np.inf))
    margins, sigma_db = (
        vstack([b.margins for b in batches], format="csr"),
        np.concatenate([b.sigma_db for b in batches]),
    )
    seen = directions_of(problem, sources, receivers, margins, sigma_db)
    gain_db = margins.data + threshold_dbm - sources.eirp_dbm[owners(margins)]
    fade_db, sigma_db = reliable(problem, np.zeros(margins.nnz), sigma_db)
    entries = margins.indptr.astype(np.int64), margins.indices.astype(np.int32)
    return Paths(*entries, gain_db, seen.bearing, seen.elevation, 10 ** ((threshold_dbm - fade_db) / 10), sigma_db)


def _scoring_s(problem: Radio, sites: Sites, search: Search) -> float:
    """Exact scoring follows every path of every sector, so a little of it is timed."""
    size, stations = len(problem.receivers), len(sites) + len(problem.existing)
    if not search.stop.timed or size * stations < 500_000:
        return 0.0
    rows, began = np.linspace(0, size - 1, min(size, 100 + 200_000 // stations)).astype(np.int64), now()
    demand = replace(problem.scene.demand[rows], weight=np.ones(len(rows)))
    evaluate(replace(problem, scene=replace(problem.scene, demand=demand), receivers=problem.receivers[rows]), sites)
    return 1.3 * (now() - began) * size / len(rows)
