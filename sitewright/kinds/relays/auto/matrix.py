"""Relays and sensors as the covering core's matrix, with distances clipped so that it stays sparse."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from sitewright.arrays import Array, Floats
from sitewright.geo.frame import EDGE_M
from sitewright.geo.reach import pairs_within
from sitewright.kinds.relays.auto.parameters import PARAMETERS
from sitewright.kinds.relays.search_data import SearchData
from sitewright.search.cover import Cover, Rule

_BATCH_PAIRS = 1_000_000


def savings(data: SearchData, xy: Floats, sensors: Array, weight: Floats, clip: float) -> tuple[Cover, float]:
    """What a relay at each of `xy` saves the `sensors`, and the objective with none.

    A sensor further than `clip` radii from every relay counts as being that far, so no plan looks worse than it is.
    """
    scene, radius, weights = data.problem.scene, data.problem.radius_m, data.problem.weights
    demand = scene.demand.xy[scene.demand.weight > 0][sensors]
    starts, points = pairs_within(scene.frame, xy, demand, clip * radius)
    here, there = scene.frame.to_space(xy), scene.frame.to_space(demand)
    alone, edge = data.penalty(np.minimum(data.to_existing[sensors], clip)), scene.frame.chords(radius + EDGE_M)[1]
    site, values = np.repeat(np.arange(len(xy), dtype=np.int32), np.diff(starts)), np.empty(len(points), np.float32)
    for first in range(0, len(points), _BATCH_PAIRS):
        part = slice(first, first + _BATCH_PAIRS)
        offset = here[site[part]] - there[points[part]]
        chord = np.sqrt(np.einsum("ij,ij->i", offset, offset))
        saved = alone[points[part]] - weights.energy * chord / radius - weights.coverage * (chord > edge)
        values[part] = np.maximum(saved, 0)
    return Cover(starts, points, weight, values, Rule.BEST), float(weight @ alone) - weights.coverage


def usual_clip(places: Floats, sensors: Floats, count: int, rng: np.random.Generator) -> float:
    """A distance that few sensors exceed even when the relays are picked at random."""
    some = places[rng.permutation(len(places))[:count]]
    return max(PARAMETERS.least_clip, float(np.quantile(KDTree(some).query(_thinned(sensors, 2000))[0], 0.9)))


def affordable_clip(places: Floats, sensors: Floats, pairs: float) -> float:
    """The longest clip that gives about that many entries."""
    share = pairs / (len(places) * len(sensors))
    if share >= 1:
        return np.inf
    return float(np.quantile(cdist(_thinned(places, 200), _thinned(sensors, 2000)), share))


def _thinned(xy: Floats, most: int) -> Floats:
    return xy[:: 1 + len(xy) // most]
