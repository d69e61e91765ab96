"""Simulated annealing over swaps of one site for another."""

from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Index
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import ALIKE, Arrays
from sitewright.search.cover.moves import list_alike, needed, overlapping
from sitewright.search.cover.state import State, add, fits, gain, remove
from sitewright.search.cover.vector_swaps import build_block, lane_gains
from sitewright.search.rng import below, uniform

TRIES = 8
_CLOSEST = 24
_FAR_EVERY = 16


class Terms(NamedTuple):
    """A plan may cost `budget` at most, and each unit of cost counts as `rate` of value."""

    budget: float
    rate: float


@kernel
def anneal(
    m: Arrays, s: State, rng_state: Array, noise: Array, frozen: int, hot: float, cold: float, steps: int, terms: Terms
) -> None:
    """Move the sites after the first `frozen`, cooling geometrically. `noise` is a stock of Gumbel variates."""
    tally, seen, likeness = np.zeros(len(m.cost), np.int32), np.empty(len(m.cost) + 1, np.uint32), np.empty(ALIKE)
    bits, gains = np.zeros(len(m.weight), np.uint64), np.empty(ALIKE, np.float32)
    temperature, cooling = hot, (cold / hot) ** (1 / steps)
    for step in range(steps):
        slot = frozen + below(rng_state, s.size[0] - frozen)
        site = s.chosen[slot]
        if not m.listed[site]:
            list_alike(m, site, tally, seen, likeness)
            build_block(m, site, bits)
        if m.blocks[site, 1] and step % _FAR_EVERY:
            lane_gains(m, s, site, gains)
            _slide(m, s, slot, gains, noise[below(rng_state, len(noise) - ALIKE) :], temperature, terms)
        else:
            _swap(m, s, rng_state, slot, temperature * np.log(uniform(rng_state)), terms, 0 if m.blocks[site, 1] else 5)
        temperature *= cooling


@kernel
def list_all(m: Arrays, first: int, end: int) -> None:
    """What `anneal` would work out for these sites when it first met them."""
    tally, seen, likeness = np.zeros(len(m.cost), np.int32), np.empty(len(m.cost) + 1, np.uint32), np.empty(ALIKE)
    bits = np.zeros(len(m.weight), np.uint64)
    for site in range(first, end):
        if not m.listed[site]:
            list_alike(m, site, tally, seen, likeness)
            build_block(m, site, bits)


@inner_kernel
def _slide(m: Arrays, s: State, slot: int, gains: Array, noise: Array, temperature: float, terms: Terms) -> None:
    """Choose among a site and its like by Boltzmann's law."""
    old, heat = s.chosen[slot], np.float32(temperature)
    for lane in range(ALIKE if terms.rate else 0):
        gains[lane] -= terms.rate * m.cost[m.alike[old, lane]]
    # Positive floats sort as their bits do, so one vector maximum finds the best, with its lane in the lowest bits.
    staying, best = gains[0] + heat * noise[0], np.int32(ALIKE - 1)
    for lane in range(ALIKE):
        ahead = np.float32(gains[lane] + heat * noise[lane] - staying).view(np.int32)
        best = max(best, np.int32(ahead & -ALIKE | lane))
    site = np.int64(m.alike[old, best & ALIKE - 1]) if best >= ALIKE else old
    if site != old and s.totals[1] - m.cost[old] + m.cost[site] <= terms.budget:
        remove(m, s, slot)
        add(m, s, site if fits(m, s, site) else old)


@inner_kernel
def _swap(m: Arrays, s: State, rng_state: Array, slot: int, slack: float, terms: Terms, close_tries: int) -> None:
    """Take the best of a few sites, close, overlapping and far, unless it loses more than `slack`."""
    old = best = s.chosen[slot]
    site: Index
    to_beat = remove(m, s, slot) - terms.rate * m.cost[old] + slack
    for attempt in range(TRIES):
        if attempt < close_tries:
            site = np.int64(m.alike[old, 1 + below(rng_state, _CLOSEST)])
        else:
            site = overlapping(m, rng_state, old) if attempt % 2 else needed(m, s, rng_state, old)
        if site != old and s.totals[1] + m.cost[site] <= terms.budget:
            worth = gain(m, s, site) - terms.rate * m.cost[site]
            if worth > to_beat and fits(m, s, site):
                best, to_beat = site, worth
    add(m, s, best)
