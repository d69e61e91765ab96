"""A matrix for the covering search, with a row for each of a spot's few most promising aims."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel
from sitewright.kinds.sensors.auto.parameters import PARAMETERS
from sitewright.kinds.sensors.detection import Sensor, View, chance, lobe_floors, turn
from sitewright.kinds.sensors.search_data import Pose, SearchData
from sitewright.kinds.sensors.targets import SPACE
from sitewright.search.context import Search
from sitewright.search.cover import Cover, Rule

_MOST_AIMS = 24
_FAINTEST = 0.02


@dataclass(frozen=True)
class AimMatrix:
    """The cover's columns are the search's `targets[rows]`, each with `scale` times its weight. `group` is the spot."""

    data: SearchData
    cover: Cover
    spot: Ints
    angles: Floats
    rows: Ints
    scale: Floats

    def pose(self, row: int) -> Pose:
        return self.data.pose(self.spot[row], *self.angles[row])

    @cached_property
    def spots(self) -> Ints:
        """Those that have a row."""
        return np.unique(self.spot)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.data.spots.places[self.spots, SPACE])

    @cached_property
    def sparse(self) -> csr_array:
        arrays = self.cover.values, self.cover.points, self.cover.starts.astype(np.int32)
        return csr_array(arrays, shape=(len(self.cover), len(self.rows)))


def aim_matrix(data: SearchData, most_spots: int, sight_lines: int, search: Search) -> AimMatrix:
    """Of at most `most_spots` spots and so much of the demand as takes about `sight_lines`; fewer spots if stopped."""
    targets, spots = data.targets, _some_spots(data, most_spots, search.rng)
    share = max(sight_lines / len(spots), PARAMETERS.lines_a_spot) / max(
        targets.in_reach(data.spots.places[spots[:20]]), 1
    )
    rows, weight = targets.sample(math.ceil(share * len(targets)), search.rng)
    sample, grid = targets.part(rows, weight, _FAINTEST), _grid(targets.sensor)
    found = []
    for number, spot in enumerate(spots):
        if number >= PARAMETERS.spots[0] and search.stop():
            break
        view = sample.view(data.spots.places[spot], data.spots.altitude[spot])
        angles = _aims(view, weight, *grid)
        found.append((np.full(len(angles), spot), angles, *_rows(view, targets.sensor, angles)))
    spot, angles, lengths, points, values = (np.concatenate(column) for column in zip(*found, strict=True))
    cost = data.spots.points.cost[spot] if data.problem.scene.candidates else None
    cover = Cover(np.append(0, np.cumsum(lengths)), points, weight, values, Rule.CHANCE, cost, spot)
    return AimMatrix(data, cover, spot, angles, rows, weight / targets.weight[rows])


def _some_spots(data: SearchData, most: int, rng: np.random.Generator) -> Ints:
    """In random order. Of too many, those with demand in reach come first, and then the cheaper are likelier."""
    spots = rng.permutation(len(data.spots))[: 10 * most]
    if len(spots) <= most:
        return spots
    useless = ~data.targets.any_in_range(data.spots.places[spots])
    return spots[np.lexsort([data.spots.points.cost[spots] * rng.random(len(spots)), useless])[:most]]


def _grid(sensor: Sensor) -> tuple[int, int]:
    """How many sectors of azimuth and bands of tilt leave no direction far from an aim."""
    pan, tilt = sensor.widths()
    return min(120, math.ceil(360 / (0.6 * pan))), min(60, math.ceil(180 / tilt)) | 1


@kernel
def _aims(view: View, weight: Floats, sectors: int, bands: int) -> Floats:
    """The azimuth and tilt of the centre of weight in each of the heaviest cells of a grid of directions."""
    sums = np.zeros((sectors * bands, 3))
    for n in range(len(view.points)):
        sector = min(int((view.bearing[n] + 180) / 360 * sectors), sectors - 1)
        cell = sector * bands + min(int((view.elevation[n] + 90) / 180 * bands), bands - 1)
        mass = weight[view.points[n]] * view.strength[n]
        sums[cell, 0] += mass
        sums[cell, 1] += mass * view.bearing[n]
        sums[cell, 2] += mass * view.elevation[n]
    aims = np.empty((_MOST_AIMS, 2))
    for found in range(_MOST_AIMS):
        heaviest = 0
        for cell in range(len(sums)):
            heaviest = cell if sums[cell, 0] > sums[heaviest, 0] else heaviest
        if sums[heaviest, 0] <= 0:
            return aims[:found]
        aims[found, 0], aims[found, 1] = sums[heaviest, 1] / sums[heaviest, 0], sums[heaviest, 2] / sums[heaviest, 0]
        sums[heaviest, 0] = 0
    return aims


@kernel
def _rows(view: View, sensor: Sensor, angles: Floats) -> tuple[Ints, Ints, Array]:
    """The length of each aim's row, and the points and chances of all rows, less the faint ones."""
    room, floors = len(angles) * len(view.points), lobe_floors(sensor)
    lengths, points, values = np.zeros(len(angles), np.int64), np.empty(room, np.int32), np.empty(room, np.float32)
    pan, tilt, size = sensor.pan_deg + 4 / sensor.pan_slope, sensor.tilt_deg + 4 / sensor.tilt_slope, 0
    faint = _FAINTEST * min(1.0, sensor.pan_deg * sensor.pan_slope) * min(1.0, sensor.tilt_deg * sensor.tilt_slope)
    for aim in range(len(angles)):
        for n in range(len(view.points)):
            if abs(turn(view.bearing[n], angles[aim, 0])) < pan and abs(view.elevation[n] - angles[aim, 1]) < tilt:
                found = chance(view, n, sensor, floors, angles[aim, 0], angles[aim, 1])[0]
                if found > faint:
                    points[size], values[size] = view.points[n], found
                    size += 1
                    lengths[aim] += 1
    return lengths, points[:size].copy(), values[:size].copy()
