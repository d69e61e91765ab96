"""What exports show of a plan, from the evaluator's own code: signal at any places, links, cells and one path."""

from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Array, Floats, Json
from sitewright.errors import InputError
from sitewright.kinds.kind import WEAKEST_LINK_DB
from sitewright.kinds.radio.cells import cells_of
from sitewright.kinds.radio.coverage import coverage_of
from sitewright.kinds.radio.evaluate import transmitting
from sitewright.kinds.radio.paths import radiated_dbm
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.reception import Reception
from sitewright.kinds.radio.sectors import antenna_losses
from sitewright.kinds.radio.shadowing import chance
from sitewright.kinds.radio.signals import batches
from sitewright.kinds.radio.sites import plan_stations, receivers_at
from sitewright.kinds.radio.stations import Receivers
from sitewright.model.plan import Sites
from sitewright.propagation.section import section

_MOST_READINGS = 2_000


def signal_at(problem: Radio, sites: Sites, xy: Floats, name: str) -> Array:
    """`chance` is what a demand point there would count for, before capacity and redundancy."""
    known, values = ~np.isnan(problem.terrain.ground(xy)), np.full(len(xy), -1 if name == "site" else np.nan)
    receivers, (stations, cells) = _receivers(problem, xy[known]), transmitting(problem, sites)
    reception = Reception(problem, stations, cells, receivers)
    if name != "chance":
        values[known] = reception[name]
    elif problem.most_sigma_db:
        by_level = coverage_of(problem, stations, cells, 0, receivers).by_mast.chance(len(receivers))
        values[known] = by_level * reception.clear()
    else:
        values[known] = (reception["level_dbm"] >= problem.budget.threshold_dbm) * reception.clear()
    return values


def link_rows(problem: Radio, sites: Sites) -> Iterator[dict[str, Array]]:
    """From each site's best sector. The loss is from the site's `eirp_dbm`, so it includes the antenna's."""
    stations = plan_stations(problem, sites)
    for batch in batches(problem, stations, cells_of(problem, stations), problem.receivers, WEAKEST_LINK_DB):
        links = batch.strongest(batch.cells.station)
        level_dbm = links.margin + problem.budget.threshold_dbm
        losses = {"loss_db": stations.sector_dbm[links.station, 0] - level_dbm, "level_dbm": level_dbm}
        yield {"site": links.station, "demand": links.point, **losses, "sigma_db": links.sigma_db}


def path_profile(problem: Radio, sites: Sites, site: int, xy: Floats) -> Json:
    """The model's losses along the path, and the level that the antenna and any calibration make of them."""
    station, receivers = plan_stations(problem, sites)[site : site + 1], _receivers(problem, xy.reshape(1, 2))
    ends = station.places[0], receivers.places[0], float(station.height_m[0]), problem.budget.receiver_height_m
    body = section(problem.path_loss, *ends)
    (batch,) = batches(problem, station, cells_of(problem, station), receivers, -np.inf)
    best, eirp_dbm = batch.strongest(batch.cells.station), float(station.eirp_dbm[0])
    on_axis_db, level_dbm = float(batch.margins.data[0]), float(best.margin[0]) + problem.budget.threshold_dbm
    corrected_db = eirp_dbm - problem.budget.threshold_dbm - on_axis_db - body["loss_db"]
    return body | {
        "sector": int(batch.cells.sector[best.cell[0]]) + 1,
        "eirp_dbm": eirp_dbm,
        "antenna_db": on_axis_db - float(best.margin[0]),
        "calibration_db": 0.0 if problem.correction is None else corrected_db,
        "level_dbm": level_dbm,
        "sigma_db": float(best.sigma_db[0]),
        "chance": float(chance(best.margin, best.sigma_db)[0]),
    }


def readings(problem: Radio) -> tuple[Floats, Floats, Floats] | None:
    if (given := problem.measurements) is None or problem.correction is None:
        return None
    rows = np.arange(0, len(given.station), len(given.station) // _MOST_READINGS + 1)
    stations, receivers, station = given.stations, given.receivers[rows], given.station[rows]
    ends = stations, receivers, station, np.arange(len(rows))
    loss_db = problem.correction.corrected(problem, *ends, np.full(len(rows), np.inf))[0]
    level_dbm = radiated_dbm(problem, stations)[station] - antenna_losses(problem, *ends) - loss_db
    return receivers.xy, given.level_dbm[rows], level_dbm


def _receivers(problem: Radio, xy: Floats) -> Receivers:
    if problem.table is not None:
        raise InputError("The model 'table' knows the signal only at the demand points, so it has no map or profile.")
    return receivers_at(problem, xy, np.full(len(xy), problem.budget.receiver_height_m))
