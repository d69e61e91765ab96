"""The heights, powers, aims and antennas that point sets carry as columns, checked and turned into stations."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sitewright.arrays import Array, Floats
from sitewright.errors import InputError
from sitewright.kinds.radio.antenna import Antennas
from sitewright.kinds.radio.cells import labels
from sitewright.kinds.radio.link_budget import LinkBudget
from sitewright.kinds.radio.schema import AZIMUTH, HEIGHT, LEVEL, TILT, RadioSiteSchema
from sitewright.kinds.radio.settings import sector_table, setting, with_sector_table, with_settings
from sitewright.kinds.radio.stations import Stations, plain_stations
from sitewright.model.network import CHANNEL
from sitewright.model.places import masts
from sitewright.model.points import Points
from sitewright.propagation.path_loss import PathLoss
from sitewright.schema import load

AIMS = ("azimuth_deg", "tilt_deg", "sectors")

_RANGES = {
    "height_m": HEIGHT,
    "eirp_dbm": LEVEL,
    "power_dbm": LEVEL,
    "azimuth_deg": AZIMUTH,
    "tilt_deg": TILT,
    "channel": CHANNEL,
}


def read_stations(points: Points, path_loss: PathLoss, budget: LinkBudget, antennas: Antennas) -> Stations:
    """An empty cell takes the scenario's value. In a cell table each row is one sector."""
    _check_ranges(points)
    antenna, ones = antennas.rows(points.extras.get("antenna", np.full(len(points), ""))), np.ones(len(points))
    power_dbm = setting(points.extras, "power_dbm", ones * (np.nan if budget.power_dbm is None else budget.power_dbm))
    eirp_dbm = np.nan_to_num(power_dbm + antennas.stacked.gain_dbi[antenna], nan=budget.eirp_dbm)
    sectors = 1 if _is_cell_table(points, path_loss) else antennas.sectors
    stations = plain_stations(path_loss, points.xy, heights(points, path_loss, budget.height_m), eirp_dbm, sectors)
    stations = replace(stations, antenna=antenna, locked=setting(points.extras, "locked", 0 * ones) != 0)
    directional, table = antennas.directional(stations), sector_table(stations)
    table[~directional, 1:] = np.nan
    settings = {**points.extras, "height_m": stations.height_m, "sectors": _sector_lists(points)}
    return with_settings(with_sector_table(stations, table), settings, directional)


def heights(points: Points, path_loss: PathLoss, usual_m: float) -> Floats:
    """Above the ground. A `z` above sea level overrules `height_m`."""
    _check_ranges(points)
    ground, given = (
        path_loss.terrain.require(points.xy),
        setting(points.extras, "height_m", np.full(len(points), usual_m)),
    )
    if "z" not in points.extras or not path_loss.hilly:
        return given
    above = points.extras["z"] - ground
    if (above < 0).any():
        row = np.nanargmin(above)
        raise InputError(f"Point {row + 1} has a z that is {-above[row]:g} m below the terrain.")
    return np.where(np.isnan(above), given, above.clip(HEIGHT.min, HEIGHT.max))


def aim_warnings(existing: Points, stations: Stations, antennas: Antennas) -> Iterator[str]:
    unaimed = np.isnan(setting(existing.extras, "azimuth_deg", np.full(len(existing), np.nan)))
    unaimed &= antennas.directional(stations) & (existing.extras.get("sectors", np.array("")) == "")
    if unaimed.any():
        which = "The" if unaimed.all() else f"{unaimed.sum():,} of the"
        yield f"{which} existing sites have no 'azimuth_deg', so the first sector of each is taken to face north."
    listed = existing.extras.get("sectors", np.array("")) != ""
    if spread := np.sum(~unaimed & ~listed & (np.isfinite(stations.sector_dbm).sum(axis=1) > 1)):
        yield (
            f"{spread:,} existing sites list one azimuth, and are given {antennas.sectors} evenly spaced sectors like "
            "new sites. If they have others, give a row for each sector; if only one, set 'sectors' to 1."
        )
    if (stations.aims[..., 1] > 0).any() and not (stations.aims[..., 1] < 0).any() and "sectors" not in existing.extras:
        yield "The existing sites are tilted upwards: 'tilt_deg' is up positive, so a downtilt is negative."


def _is_cell_table(points: Points, path_loss: PathLoss) -> bool:
    """Rows name their antennas, or those at some place differ in azimuth."""
    if "antenna" in points.extras:
        return True
    azimuth = setting(points.extras, "azimuth_deg", np.full(len(points), np.nan))
    if not (aimed := ~np.isnan(azimuth)).any():
        return False
    mast = masts(path_loss.terrain.frame, points.xy[aimed])
    return bool(labels(mast, azimuth[aimed] % 360).max() > labels(mast).max())


def _check_ranges(points: Points) -> None:
    for role in _RANGES.keys() & points.extras.keys():
        values, low, high = points.extras[role], _RANGES[role].min, _RANGES[role].max
        wanted = f"{'a whole number, ' * (role == 'channel')}{low:,} to {high:,}"
        if (outside := (values < low) | (values > high) | ((role == "channel") & (values % 1 > 0))).any():
            row = outside.argmax()
            raise InputError(f"Point {row + 1} has {role} {values[row]:g}; it must be {wanted}.")


def _sector_lists(points: Points) -> Array:
    """The column `sectors`, as an export writes it."""
    texts, inverse = np.unique(points.extras.get("sectors", np.empty(0, str)), return_inverse=True)
    lists, schema = np.full(len(texts), None), RadioSiteSchema(only=["sectors"])
    for number, text in enumerate(texts.tolist()):
        try:
            lists[number] = load(schema, {"sectors": json.loads(text)})["sectors"] if text else None
        except (ValueError, RecursionError, InputError):
            raise InputError(
                f"Point {np.argmax(inverse == number) + 1} has sectors {text[:50]!r}. They must be a list such as "
                '[{"azimuth_deg": 120, "tilt_deg": -4}]; or give a row for each sector.'
            ) from None
    return lists[inverse]
