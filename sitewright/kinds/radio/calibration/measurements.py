"""A scenario's `measurements`: readings of level, and the transmitters that they are of."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints, Json
from sitewright.errors import InputError, within
from sitewright.files.tables import table
from sitewright.kinds.radio.columns import AIMS, heights, read_stations
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sites import receivers_at
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.limits import check_limit
from sitewright.model.ids import ids_or
from sitewright.model.point_sets import PointReader
from sitewright.model.points import Points
from sitewright.model.sources import Sources

_FURTHER = {
    "site": ("cell", "cellid", "gateway", "gatewayid"),
    "level_dbm": ("rssi", "rssidbm", "rsrp", "rsrpdbm", "rxlev"),
}
_POSSIBLE_DBM = -250.0, 100.0
# Phones and modems write these for no reading.
_CODES = (-200.0, 0.0, 99.0)
_MOST_NAMED = 100
_SITE_COLUMNS = ("z", "height_m", "eirp_dbm", "power_dbm", "antenna", "channel", *AIMS)


@dataclass(frozen=True)
class Measurements:
    """Reading i is of `stations[station[i]]`, at `receivers[i]`. `left_out` names the first of the others."""

    stations: Stations
    ids: Array
    station: Ints
    receivers: Receivers
    level_dbm: Floats
    left_out: list[Json]


def read_measurements(spec: Mapping[str, Any], problem: Radio, sources: Sources, warnings: list[str]) -> Measurements:
    scene = problem.scene
    if problem.table is not None:
        raise InputError("The model 'table' has no paths to calibrate. Correct the losses in 'links' instead.")
    sites, stations = scene.existing, problem.existing
    if "sites" in spec:
        with within("/sites"):
            if not isinstance(spec["sites"], Mapping):
                raise InputError("Must be a point set.")
            sites = PointReader("sites", _SITE_COLUMNS, scene.frame, sources, warnings).read(spec["sites"])
            stations = read_stations(sites, problem.path_loss, problem.budget, problem.antennas)
    if not len(sites):
        raise InputError("Give the transmitters that were measured, here or as 'existing'.", "/sites")
    reader = PointReader("measurements", ["height_m"], scene.frame, sources, warnings, _FURTHER)
    points = reader.read({name: value for name, value in spec.items() if name != "sites"})
    check_limit("points", 5 * len(points))
    if "level_dbm" not in points.extras:
        raise InputError("No column of levels was found. Name it with 'level_dbm'.")
    station, level_dbm = _stations_named(points, ids := ids_or(sites, "e")), points.extras["level_dbm"]
    kept, left_out = _sound(points, station, problem, warnings)
    used, station = np.unique(station[kept], return_inverse=True)
    points = points[np.flatnonzero(kept)]
    receivers = receivers_at(problem, points.xy, heights(points, problem.path_loss, problem.budget.receiver_height_m))
    return Measurements(
        replace(stations[used], row=np.full(len(used), -1)), ids[used], station, receivers, level_dbm[kept], left_out
    )


def _stations_named(points: Points, ids: Array) -> Ints:
    """Each reading's row among the transmitters, or -1."""
    if "site" not in points.extras:
        if len(ids) > 1:
            raise InputError("No column says which transmitter each reading is of. Name it with 'site'.")
        return np.zeros(len(points), np.int64)
    rows = {name: row for row, name in reversed(list(enumerate(ids.tolist())))}
    names, inverse = np.unique(points.extras["site"], return_inverse=True)
    for name in names[np.isin(names, ids[np.setdiff1d(np.arange(len(ids)), list(rows.values()))])]:
        raise InputError(
            f"The id {table.spell(name)!r} is used by several transmitters, so its readings are ambiguous."
        )
    found = np.array([rows.get(name, -1) for name in names.tolist()], np.int64)[inverse]
    if len(found) and (found < 0).all():
        raise InputError(
            f"Row 1 names the site {str(points.extras['site'][0])!r}, but the ids are like {str(ids[0])!r}."
        )
    return found


def _sound(points: Points, station: Ints, problem: Radio, warnings: list[str]) -> tuple[Bools, list[Json]]:
    level_dbm, (low, high) = points.extras["level_dbm"], _POSSIBLE_DBM
    coded, possible = np.isin(level_dbm, _CODES), (low < level_dbm) & (level_dbm < high)
    real = level_dbm[possible & ~coded]
    coded &= (level_dbm < real.min(initial=np.inf) - 10) | (level_dbm > real.max(initial=-np.inf) + 10)
    faults = {
        "has no level": np.isnan(level_dbm),
        "has a level that stands for no reading": ~possible | coded,
        "is of a site that is not listed": station < 0,
        "has no position": problem.scene.frame.geographic & (points.xy == 0).all(axis=1),
        "lies off the terrain": np.isnan(problem.terrain.ground(points.xy)),
    }
    kept, left_out = np.ones(len(points), bool), []
    for reason, faulty in faults.items():
        rows, kept = np.flatnonzero(faulty & kept), kept & ~faulty
        for row in rows[:_MOST_NAMED].tolist():
            left_out.append(
                {
                    "row": row + 1,
                    "level_dbm": float(level_dbm[row]) if np.isfinite(level_dbm[row]) else None,
                    "reason": reason,
                }
            )
        if len(rows):
            first = f"row {rows[0] + 1}" + (f", {level_dbm[rows[0]]:.10g}," if np.isfinite(level_dbm[rows[0]]) else "")
            warnings.append(f"{len(rows):,} of the readings are left out, as each {reason}; {first} is the first.")
    if kept.sum() < 3:
        raise InputError(f"Needs at least 3 usable readings, but has {kept.sum()}. " + " ".join(warnings[-1:]))
    return kept, sorted(left_out, key=lambda entry: entry["row"])
