"""The logarithm of the expected gain in hypervolume. With one cost, that is the expected improvement.

Logarithms keep a slope to climb where the gain itself would round to 0 (Ament et al. 2023).
"""

import math

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr

from sitewright.analysis.pareto import undominated
from sitewright.arrays import Floats


def open_boxes(costs: Floats, reference: Floats, most: int) -> Floats:
    """Disjoint boxes, each a lower and an upper corner, that make up what no row of `costs` dominates."""
    boxes = np.array([[np.full(len(reference), -np.inf), reference]])
    front = costs[undominated(costs)]
    # In an order that spreads over the front, should there be too many to take them all.
    front = front[np.argsort(front[:, 0])][np.argsort(np.arange(len(front)) * 0.618 % 1)]
    for point in front:
        hit = (point < boxes[:, 1]).all(axis=1)
        pieces, rest = [boxes[~hit]], boxes[hit]
        for axis, edge in enumerate(point):
            below = rest[rest[:, 0, axis] < edge]
            below[:, 1, axis] = edge
            pieces.append(below)
            rest[:, 0, axis] = np.maximum(rest[:, 0, axis], edge)
        boxes = np.concatenate(pieces)
        if len(boxes) > most:
            break
    return boxes


def log_gain(mean: Floats, deviation: Floats, boxes: Floats) -> Floats:
    """For independent normal costs, a row of them for each place."""
    total = np.zeros((len(mean), len(boxes)))
    for axis in range(mean.shape[1]):
        edges, where = np.unique(boxes[:, :, axis], return_inverse=True)
        low, high = where.reshape(-1, 2).T
        logs = np.full((len(mean), len(edges)), -np.inf)
        logs[:, 1:] = _log_shortfall((edges[1:] - mean[:, [axis]]) / deviation[:, [axis]])
        total += _log_difference(logs[:, high], logs[:, low]) + np.log(deviation[:, [axis]])
    top = total.max(axis=1)
    return top + np.log(np.exp(total - top[:, None]).sum(axis=1))


def log_chance(mean: Floats, deviation: Floats, low: float, high: float) -> Floats:
    """Of a normal value lying between the two, by the tail that loses no digits."""
    a, b = (low - mean) / deviation, (high - mean) / deviation
    return _log_difference(log_ndtr(np.minimum(b, -a)), log_ndtr(np.minimum(a, -b)))


def _log_shortfall(z: Floats) -> Floats:
    """log E[max(z - Z, 0)], for a standard normal Z."""
    near, far = np.maximum(z, -1.0), np.clip(-z, 1.0, 1e4)
    direct = np.log(near * ndtr(near) + np.exp(-(near**2) / 2) / math.sqrt(2 * math.pi))
    tail = np.log1p(-far * math.sqrt(math.pi / 2) * erfcx(far / math.sqrt(2))) - math.log(2 * math.pi) / 2
    return np.where(z > -1, direct, tail - z**2 / 2)


def _log_difference(larger: Floats, smaller: Floats) -> Floats:
    return larger + np.log(-np.expm1(np.minimum(smaller - larger, -1e-12)))
