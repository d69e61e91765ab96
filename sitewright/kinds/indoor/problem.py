"""An indoor scenario in metres: who is reached from where, and where sites may stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Bools, Floats, Ints
from sitewright.geo.frame import EDGE_M
from sitewright.geo.plane import Plane
from sitewright.kinds.indoor.floor import Floor
from sitewright.kinds.indoor.floor.rays import cast
from sitewright.model.scene import Scene
from sitewright.search.budget import Budget
from sitewright.search.interference.sinr import SinrRule
from sitewright.surrogates import Surrogate

_LIGHT_M_PER_US = 299.792458
_BATCH_PATHS = 500_000


class Paths(NamedTuple):
    """Site j covers `points[starts[j]:starts[j + 1]]`; the walls on the way pass the share `power`."""

    starts: Ints
    points: Ints
    power: Floats

    def totals(self, weight: Floats) -> Floats:
        sums = np.add.reduceat(np.append(weight[self.points], 0.0), self.starts[:-1])
        return np.where(self.starts[1:] > self.starts[:-1], sums, 0.0)


@dataclass(frozen=True)
class Radio:
    frequency_mhz: float
    eirp_dbm: float
    threshold_dbm: float
    walls_by_frequency: bool = False
    noise_dbm: float = -94.0
    min_sinr_db: float = -math.inf
    load: float = 1.0

    @property
    def interferes(self) -> bool:
        return self.min_sinr_db > -math.inf

    @property
    def rule(self) -> SinrRule:
        return SinrRule(self.threshold_dbm, self.noise_dbm, self.min_sinr_db, self.load)

    def open_range_m(self, eirp_dbm: float | None) -> float:
        return self._lossless_m * 10 ** (((self.eirp_dbm if eirp_dbm is None else eirp_dbm) - self.threshold_dbm) / 20)

    def gain_db(self, distance_m: Floats, power: Floats) -> Floats:
        """Friis: the loss in free space is 20 log10(4 pi d / wavelength), and never below 0."""
        return 10 * np.log10(power) - 20 * np.log10(np.maximum(distance_m / self._lossless_m, 1))

    @property
    def _lossless_m(self) -> float:
        return _LIGHT_M_PER_US / self.frequency_mhz / (4 * math.pi)


@dataclass(frozen=True)
class Indoor:
    """`points` is the demand on the `plane`, and `box` the corners there of where new sites are sought."""

    scene: Scene
    plane: Plane
    points: Floats
    floor: Floor
    box: Floats
    diagonal_m: float
    beta: float = 0.0
    grid_m: float | None = None
    radius_m: float = math.inf
    radio: Radio | None = None
    surrogate: Surrogate | None = None
    channels: int | None = None

    @property
    def existing(self) -> Floats:
        return self.plane.project(self.scene.existing.xy)

    def paths(self, sites: Floats, points: Floats, clearance_m: float = 0.0, eirp_dbm: float | None = None) -> Paths:
        """Those that clear the threshold; at an infinite power, all that the walls let through."""
        open_range = self.radio.open_range_m(eirp_dbm) if self.radio else math.inf
        sites, points = np.ascontiguousarray(sites), np.ascontiguousarray(points)
        return Paths(*cast(self.floor.walls, sites, points, self.radius_m + EDGE_M, open_range, clearance_m))

    def batches(self, sites: Floats, points: Floats, clearance_m: float = 0.0) -> Iterator[Paths]:
        """`paths` for a few sites at a time, to bound the memory and let the caller stop."""
        size = max(1, _BATCH_PATHS // (len(points) + len(self.floor.walls.ends) + 100))
        for first in range(0, len(sites), size):
            yield self.paths(sites[first : first + size], points, clearance_m)

    def spacing_m(self, placed: int = 1) -> float:
        """beta x diagonal / count, where the count is the most that the goal allows, or else those `placed`."""
        count = Budget.of(self.scene).most_sites
        return self.beta * self.diagonal_m / max((placed if count is None else count) + len(self.scene.folded), 1)

    @property
    def apart_m(self) -> float:
        """The spacing that solvers keep, with a margin for the plane's distortion."""
        return self.spacing_m() * (1 + 1e-6)

    def scattered(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.box[0], self.box[1], (count, 2))

    def allows(self, xy: Floats) -> Bools:
        """Whether each place on the plane may have a new site, other new sites aside."""
        allowed = self.scene.region.allows(self.plane.unproject(xy)) & ~self.floor.in_block(xy)
        return allowed & self.clear_of(self.existing, xy) if self.beta else allowed

    def clear_of(self, others: Floats, xy: Floats) -> Bools:
        if not (self.beta and len(others)):
            return np.ones(len(xy), dtype=bool)
        return KDTree(others).query(xy)[0] >= self.apart_m

    def spaced(self, xy: Floats) -> Floats:
        """Those of the places that are allowed and clear of the ones before them."""
        xy = xy[self.allows(xy)]
        kept = np.ones(len(xy), dtype=bool)
        for row in range(len(xy)) if self.beta else ():
            kept[row] = (np.hypot(*(xy[:row][kept[:row]] - xy[row]).T) >= self.apart_m).all()
        return xy[kept]
