"""Conversion between a plan's sites, as users see them, and stations."""

from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.kinds.radio.mast_options import option_costs, with_first_option
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.settings import setting_columns, with_settings
from sitewright.kinds.radio.stations import Receivers, Stations, plain_stations
from sitewright.model.plan import Sites


def plan_stations(problem: Radio, sites: Sites) -> Stations:
    """The new sites, and then the existing ones as the plan retunes them."""
    return stations_of(problem, sites) + retuned(problem, sites)


def stations_of(problem: Radio, sites: Sites) -> Stations:
    """A setting that a site leaves out is its mast option's, its candidate's or pin's, or else the scenario's."""
    stations = as_offered(problem, sites)
    return with_settings(stations, sites.settings, problem.antennas.directional(stations))


def as_offered(problem: Radio, sites: Sites) -> Stations:
    """With only the choice of a mast option taken from the sites' own settings."""
    return with_first_option(problem, _as_listed(problem, sites), sites.settings)


def retuned(problem: Radio, sites: Sites) -> Stations:
    built = problem.existing
    if problem.retune is None or not sites.retuned:
        return built
    return with_settings(built, sites.retuned, problem.antennas.directional(built))


def masts_at(problem: Radio, xy: Floats) -> Stations:
    """Sites with the scenario's own settings."""
    height_m, eirp_dbm = np.full(len(xy), problem.budget.height_m), np.full(len(xy), problem.budget.eirp_dbm)
    return plain_stations(problem.path_loss, xy, height_m, eirp_dbm, problem.antennas.sectors)


def receivers_at(problem: Radio, xy: Floats, height_m: Floats) -> Receivers:
    return replace(problem.receivers, xy=xy, height_m=height_m, row=np.full(len(xy), -1))


def sites_of(problem: Radio, stations: Stations, existing: Stations | None = None) -> Sites:
    """`existing` is all the existing sites, if the plan retunes any."""
    sites = replace(placed(problem, stations), settings=site_settings(problem, stations))
    return sites if existing is None else replace(sites, retuned=site_settings(problem, existing))


def placed(problem: Radio, stations: Stations) -> Sites:
    """The sites with no settings."""
    return Sites(stations.xy, None if problem.candidates is None else stations.row)


def site_settings(problem: Radio, stations: Stations) -> dict[str, Array]:
    channels = problem.channels is not None or bool((stations.channel > 1).any())
    return setting_columns(stations, problem.antennas.directional(stations), channels)


def station_costs(problem: Radio, stations: Stations) -> Floats:
    """Of new sites: the candidate's or pin's, or else 1, and the mast option's."""
    sites = placed(problem, stations)
    if problem.mast_options is None:
        return sites.costs(problem.scene)
    return sites.costs(problem.scene) + option_costs(problem, _as_listed(problem, sites), stations)[0]


def off_options(problem: Radio, stations: Stations) -> Ints:
    """The new sites whose height and power no mast option gives."""
    if problem.mast_options is None:
        return np.empty(0, np.int64)
    return np.flatnonzero(~option_costs(problem, _as_listed(problem, placed(problem, stations)), stations)[1])


def _as_listed(problem: Radio, sites: Sites) -> Stations:
    row = sites.pins(problem.scene) if sites.candidate is None else sites.candidate
    known = row >= 0
    both = problem.listed[row[known]] + masts_at(problem, sites.xy[~known])
    stations = both[np.argsort(np.argsort(~known, kind="stable"))]
    if np.array_equal(stations.xy, sites.xy):
        return stations
    return replace(stations, xy=sites.xy, places=problem.path_loss.places(sites.xy))
