"""Weighting local search, for Rule.ANY: a point grows heavier while it is missed, and lighter while served.

Annealing alone freezes first around the heavy points, and the pattern that they set then decides which light ones
are given up. Under changing weights nothing stays frozen, so the search keeps proposing other patterns.
"""

from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import kernel
from sitewright.search.cover.annealing import TRIES, Terms, anneal
from sitewright.search.cover.arrays import Arrays
from sitewright.search.cover.operators import Operators
from sitewright.search.cover.parameters import PARAMETERS
from sitewright.search.cover.state import State, assign, new_state

_ROUNDS, _DECAY = PARAMETERS.rounds_a_segment, PARAMETERS.decay


def weighting_search(ops: Operators, still: Ints, moving: Ints, scale: float, terms: Terms) -> Iterator[Ints]:
    """Where the `moving` sites are after each segment. Runs differ in heat, and in how far weights may stray."""
    true, rng = ops.arrays.weight, ops.search.rng
    weight, most = np.minimum(true, PARAMETERS.first_weight * scale), rng.uniform(*PARAMETERS.heaviest) * true
    rise = PARAMETERS.rise * scale * (true / true[true > 0].mean()) ** rng.uniform(*PARAMETERS.rise_exponent)
    m, heat = ops.arrays._replace(weight=weight), scale * rng.uniform(*PARAMETERS.heat)
    state, steps = new_state(m), PARAMETERS.sweeps_a_round * len(moving)
    assign(m, state, np.concatenate([still, moving]))
    while steps:
        if ops.search.stop():
            return
        _segment(m, state, ops.rng_state, ops.noise, len(still), heat, steps, terms, rise, most)
        ops.search.count(TRIES * steps * _ROUNDS)
        yield state.chosen[len(still) : state.size[0]].copy()


@kernel
def _segment(
    m: Arrays,
    s: State,
    rng_state: Array,
    noise: Array,
    frozen: int,
    heat: float,
    steps: int,
    terms: Terms,
    rise: Floats,
    most: Floats,
) -> None:
    for _ in range(_ROUNDS):
        anneal(m, s, rng_state, noise, frozen, heat, heat, steps, terms)
        for point in range(len(m.weight)):
            missed = s.times[point] == 0
            m.weight[point] = min(m.weight[point] * (1 - _DECAY) + rise[point] * missed, most[point])
            s.level[point] = m.weight[point] * missed
