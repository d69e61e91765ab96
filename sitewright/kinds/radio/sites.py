"""Conversion between a plan's sites, as users see them, and stations."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Floats
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.stations import Stations, evenly, padded
from sitewright.model.plan import Sites


def stations_of(problem: Radio, sites: Sites) -> Stations:
    """A setting that a site leaves out is its candidate's, or else the scenario's."""
    budget, candidates = problem.budget, problem.candidates
    row = np.full(len(sites), -1) if sites.candidate is None else sites.candidate
    height, eirp = np.full(len(sites), budget.height_m), np.full(len(sites), budget.eirp_dbm)
    if candidates is not None:
        height = np.where(row < 0, height, candidates.height_m[row])
        eirp = np.where(row < 0, eirp, candidates.eirp_dbm[row])
    height, eirp = _setting(sites, "height_m", height), _setting(sites, "eirp_dbm", eirp)
    return Stations(sites.xy, problem.terrain.places(sites.xy), height, eirp, row, _aims(sites, problem.sectors))


def masts_at(problem: Radio, xy: Floats) -> Stations:
    return stations_of(problem, Sites(xy))


def sites_of(problem: Radio, stations: Stations) -> Sites:
    sites = Sites(stations.xy, None if problem.candidates is None else stations.row)
    return replace(sites, settings=aim_columns(stations.aims)) if problem.pattern else sites


def aim_columns(aims: Floats) -> dict[str, Array]:
    """`sectors` lists every aim; `azimuth_deg` and `tilt_deg` repeat the first."""
    listed = ([{"azimuth_deg": a, "tilt_deg": t} for a, t in site if not np.isnan(a)] for site in aims.tolist())
    sectors = np.fromiter(listed, dtype=object, count=len(aims))
    return {"azimuth_deg": aims[:, 0, 0], "tilt_deg": aims[:, 0, 1], "sectors": sectors}


def _aims(sites: Sites, sectors: int) -> Floats:
    given = sites.settings.get("sectors", ())
    lists = {row: listed for row, listed in enumerate(given) if isinstance(listed, list)}
    aims = evenly(_setting(sites, "azimuth_deg", 0.0), _setting(sites, "tilt_deg", 0.0), sectors)
    aims = padded(aims, max([sectors, *map(len, lists.values())]))
    for row, listed in lists.items():
        aims[row] = np.nan
        aims[row, : len(listed)] = [[aim["azimuth_deg"] % 360, aim["tilt_deg"]] for aim in listed]
    return aims


def _setting(sites: Sites, name: str, default: Floats | float) -> Floats:
    given = sites.settings.get(name, np.full(len(sites), np.nan))
    return np.where(np.isnan(given), default, given)
