"""Samples of weighted demand."""

import numpy as np

from sitewright.arrays import Floats, Ints


def drawn(weight: Floats, most: int, rng: np.random.Generator) -> Ints:
    """Up to `most` rows, by weight and none twice."""
    rows = np.flatnonzero(weight > 0)
    if len(rows) <= most:
        return rows
    return rows[np.argpartition(rng.exponential(size=len(rows)) / weight[rows], most)[:most]]


def by_priority(weight: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Priority sampling: rank by weight over a uniform draw. The priorities end with a 0."""
    priority = weight / (1 - rng.random(len(weight)))
    order = np.argsort(-priority)[: np.count_nonzero(weight)]
    return order, np.append(priority[order], 0)


def sampled_weights(weight: Floats, rows: Ints, next_priority: float) -> Floats:
    """A sampled point stands for its own weight or for the first priority left out, whichever is more."""
    standing = np.maximum(weight[rows], next_priority)
    return standing * (weight.sum() / standing.sum()) if next_priority else standing
