"""Social learning PSO, as a rule for the shared swarm."""

import math

import numpy as np

from sitewright.arrays import Floats
from sitewright.search.pso import Swarm


def social_learning(swarm: Swarm, rng: np.random.Generator) -> Floats:
    """v <- r1 v + r2 (x_k - x), where k is a better particle drawn anew for each dimension. The best stays put.

    As in the sensors paper, the pull towards the swarm's mean is left out. In n dimensions the particle of rank i
    among m, from 0 for the best, learns with the chance ((i + 1) / m) ^ (ln(ceil(n / 100)) / 2).
    """
    size, dimensions = swarm.position.shape
    order = np.argsort(swarm.cost, kind="stable")
    rank = np.argsort(order)[:, None]
    teachers = order[(rng.random((size, dimensions)) * rank).astype(int)]
    r1, r2 = rng.random((2, size, dimensions))
    velocity = r1 * swarm.velocity + r2 * (np.take_along_axis(swarm.position, teachers, axis=0) - swarm.position)
    learns = rng.random((size, 1)) <= ((rank + 1) / size) ** (math.log(math.ceil(dimensions / 100)) / 2)
    return np.where(learns & (rank > 0), velocity, 0.0)
