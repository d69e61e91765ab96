"""The heights and powers that a new site may take, each at its cost."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints, Json
from sitewright.kinds.radio.problem import MastOptions, Radio
from sitewright.kinds.radio.settings import setting
from sitewright.kinds.radio.stations import Stations


def read_mast_options(given: Sequence[Json]) -> MastOptions:
    height_m, eirp_dbm = (np.array([one.get(name, np.nan) for one in given]) for name in ("height_m", "eirp_dbm"))
    return MastOptions(height_m, eirp_dbm, np.array([option["cost"] for option in given]))


def with_every_option(problem: Radio, stations: Stations) -> Stations:
    """Each station once for each option, side by side."""
    if problem.mast_options is None:
        return stations
    station, option = np.divmod(
        np.arange(len(stations) * len(problem.mast_options.cost)), len(problem.mast_options.cost)
    )
    return _with_option(problem.mast_options, stations[station], option)


def with_first_option(problem: Radio, stations: Stations, settings: Mapping[str, Array]) -> Stations:
    """Each takes the first option that agrees with the height and power in `settings`, if they give any."""
    if problem.mast_options is None:
        return stations
    agrees = np.ones((len(stations), len(problem.mast_options.cost)), bool)
    for name, offered in zip(("height_m", "eirp_dbm"), _offers(problem.mast_options, stations), strict=True):
        given = setting(settings, name, np.full(len(stations), np.nan))[:, None]
        agrees &= np.isnan(given) | np.isclose(given, offered)
    return _with_option(problem.mast_options, stations, agrees.argmax(axis=1))


def option_costs(problem: Radio, listed: Stations, stations: Stations) -> tuple[Floats, Bools]:
    """The cheapest option of each station's height and at least its power, and whether there is one.

    Where there is none, the dearest is charged. `listed` is the same sites before any option.
    """
    assert problem.mast_options is not None
    cost, (height_m, eirp_dbm) = problem.mast_options.cost, _offers(problem.mast_options, listed)
    fits = np.isclose(height_m, stations.height_m[:, None]) & (eirp_dbm >= stations.eirp_dbm[:, None] - 1e-9)
    return np.where(fits, cost, cost.max()).min(axis=1), np.asarray(fits.any(axis=1))


def _offers(options: MastOptions, stations: Stations) -> tuple[Floats, Floats]:
    """The height and the power of each station under each option."""
    height_m = np.where(np.isnan(options.height_m), stations.height_m[:, None], options.height_m)
    return height_m, np.where(np.isnan(options.eirp_dbm), stations.eirp_dbm[:, None], options.eirp_dbm)


def _with_option(options: MastOptions, stations: Stations, option: Ints) -> Stations:
    height_m, eirp_dbm = (offered[np.arange(len(option)), option] for offered in _offers(options, stations))
    sector_dbm = np.where(np.isnan(stations.sector_dbm), np.nan, eirp_dbm[:, None])
    return replace(stations, height_m=height_m, sector_dbm=sector_dbm)
