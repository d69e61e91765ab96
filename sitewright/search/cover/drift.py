"""A walk under drifting weights, for Rule.ANY: a point grows heavier while it is missed, and lighter while served.

Annealing alone freezes first around the heavy points, and the pattern that they set then decides which light ones
are given up. Under drifting weights nothing stays frozen, so the walk keeps proposing other patterns.
"""

from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover.anneal import TRIES, Terms, anneal
from sitewright.search.cover.state import assign, new_state
from sitewright.search.cover.workshop import Workshop

_ROUNDS_A_STRETCH, _SWEEPS_A_ROUND, _DECAY = 20, 2, 0.001
# Shares of the scale, which is about what one more site would earn.
_HEAT, _FIRST_WEIGHT, _RISE = (0.02, 0.045), 0.2, 0.02


def drift(shop: Workshop, still: Ints, moving: Ints, scale: float, terms: Terms) -> Iterator[Ints]:
    """Where the `moving` sites are after each stretch. Walks differ in heat, and in how far weights may stray."""
    true, rng = shop.arrays.weight, shop.search.rng
    weight, most = np.minimum(true, _FIRST_WEIGHT * scale), rng.uniform(1.1, 2.5) * true
    rise = _RISE * scale * (true / true[true > 0].mean()) ** rng.uniform(0.2, 0.7)
    m, heat = shop.arrays._replace(weight=weight), scale * rng.uniform(*_HEAT)
    state, steps = new_state(m), _SWEEPS_A_ROUND * len(moving)
    assign(m, state, np.concatenate([still, moving]))
    while steps:
        for _ in range(_ROUNDS_A_STRETCH):
            if shop.search.stop():
                return
            anneal(m, state, shop.rng_state, shop.noise, len(still), heat, heat, steps, terms)
            missed = state.times == 0
            np.minimum(weight * (1 - _DECAY) + rise * missed, most, out=weight)
            np.multiply(weight, missed, out=state.level)
        shop.search.count(TRIES * steps * _ROUNDS_A_STRETCH)
        yield state.chosen[len(still) : state.size[0]].copy()
