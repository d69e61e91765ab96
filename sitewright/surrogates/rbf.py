"""Radial basis functions through noise-free samples, such as a simulator's."""

import numpy as np
from scipy.spatial import KDTree

from sitewright.arrays import Floats
from sitewright.surrogates.model import KernelModel, merge_repeats
from sitewright.surrogates.parameters import TRAINING


def fit_rbf(x: Floats, y: Floats) -> KernelModel:
    """Multiquadrics as wide as the samples are apart, for inputs that share one unit. It passes through them all."""
    places, means, repeats, _ = merge_repeats(x, y)
    scale = np.full(places.shape[1], 1 / spacing(places))
    neighbours = TRAINING.exact_neighbours if len(places) > TRAINING.most_global else None
    return KernelModel(places, means, repeats, scale, "multiquadric", neighbours=neighbours)


def spacing(places: Floats) -> float:
    """The usual distance from a place to its fourth neighbour."""
    if len(places) < 2:
        return 1.0
    some = places[:: 1 + len(places) // 200]
    return max(float(np.median(KDTree(places).query(some, [min(5, len(places))])[0])), 1e-100)
