"""The loss of a sector antenna off its axis, towards each receiver."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Flag, Floats, Ints
from sitewright.compiled import kernel
from sitewright.geo.paths import bearing, elevation, ground_distance
from sitewright.kinds.radio.paths import owners
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.propagation.patterns import Pattern, off_axis_db

_REFRACTION = 3 / 4


class Directions(NamedTuple):
    """For each entry of a matrix of margins: its station, value and deviation, and the degrees to its receiver."""

    station: Ints
    margin: Floats
    sigma_db: Floats
    bearing: Floats
    elevation: Floats


def directions_of(
    problem: Radio, stations: Stations, receivers: Receivers, margins: csr_array, sigma_db: Floats, aimed: Flag = True
) -> Directions:
    """Unless the stations are `aimed`, the angles are not worked out."""
    station, point = owners(margins), margins.indices.astype(np.int64)
    angles = _angles(problem, stations, receivers, station, point) if aimed else (np.empty(0), np.empty(0))
    return Directions(station, margins.data.astype(float, copy=False), sigma_db, *angles)


def antenna_losses(problem: Radio, stations: Stations, receivers: Receivers, station: Ints, point: Ints) -> Floats:
    """Off the axis of the best sector, on each path from `stations[station[i]]` to `receivers[point[i]]`."""
    station, point, losses = station.astype(np.int64), point.astype(np.int64), np.zeros(len(station))
    seen = Directions(station, losses, losses, *_angles(problem, stations, receivers, station, point))
    for antenna in np.unique(stations.antenna):
        if (pattern := problem.antennas.patterns[antenna]) is not None:
            losses = np.where(stations.antenna[station] == antenna, -best_sector(pattern, seen, stations.aims), losses)
    return losses


def _angles(
    problem: Radio, stations: Stations, receivers: Receivers, station: Ints, point: Ints
) -> tuple[Floats, Floats]:
    ends = stations.places, stations.altitude, receivers.places, receivers.altitude
    return _directions(*ends, station, point, problem.terrain.curvature)


@kernel
def best_sector(pattern: Pattern, seen: Directions, aims: Floats) -> Floats:
    """Minus infinity for a station with no sector."""
    margins = np.empty(len(seen.margin))
    for i in range(len(margins)):
        least = np.inf
        for sector in range(aims.shape[1]):
            azimuth, tilt = aims[seen.station[i], sector, 0], aims[seen.station[i], sector, 1]
            if not np.isnan(azimuth):
                least = min(least, off_axis_db(pattern, seen.bearing[i] - azimuth, tilt - seen.elevation[i]))
        margins[i] = seen.margin[i] - least
    return margins


@kernel
def _directions(
    masts: Floats, mast_z: Floats, points: Floats, point_z: Floats, mast: Ints, point: Ints, curvature: float
) -> tuple[Floats, Floats]:
    bearings, elevations = np.empty(len(mast)), np.empty(len(mast))
    for i in range(len(mast)):
        a, b = masts[mast[i]], points[point[i]]
        metres = ground_distance(a, b, curvature)
        bearings[i] = bearing(a, b) if metres > 0 else 0.0
        elevations[i] = elevation(metres, mast_z[mast[i]], point_z[point[i]], curvature * _REFRACTION)
    return bearings, elevations
