"""Weighting local search, for Rule.ANY: a point grows heavier while it is missed, and lighter while served.

Annealing alone freezes first around the heavy points, and the pattern that they set then decides which light ones
are given up. Under changing weights nothing stays frozen, so the search keeps proposing other patterns.
"""

from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.annealing import TRIES, Terms, anneal
from sitewright.search.cover.operators import Operators
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.cover.state import assign, new_state


def weighting_search(ops: Operators, still: Ints, moving: Ints, scale: float, terms: Terms) -> Iterator[Ints]:
    """Where the `moving` sites are after each segment. Runs differ in heat, and in how far weights may stray."""
    true, rng = ops.arrays.weight, ops.search.rng
    weight, most = np.minimum(true, PARAMETERS.first_weight * scale), rng.uniform(*PARAMETERS.heaviest) * true
    rise = PARAMETERS.rise * scale * (true / true[true > 0].mean()) ** rng.uniform(*PARAMETERS.rise_exponent)
    m, heat = ops.arrays._replace(weight=weight), scale * rng.uniform(*PARAMETERS.heat)
    state, steps = new_state(m), PARAMETERS.sweeps_a_round * len(moving)
    assign(m, state, np.concatenate([still, moving]))
    while steps:
        for _ in range(PARAMETERS.rounds_a_segment):
            if ops.search.stop():
                return
            anneal(m, state, ops.rng_state, ops.noise, len(still), heat, heat, steps, terms)
            missed = state.times == 0
            np.minimum(weight * (1 - PARAMETERS.decay) + rise * missed, most, out=weight)
            np.multiply(weight, missed, out=state.level)
        ops.search.count(TRIES * steps * PARAMETERS.rounds_a_segment)
        yield state.chosen[len(still) : state.size[0]].copy()
