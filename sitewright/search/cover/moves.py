"""Neighbourhoods: the sites that a chosen one might be swapped for."""

import numpy as np

from sitewright.arrays import Array, Index, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.search.cover.arrays import ALIKE, BEST, Arrays
from sitewright.search.cover.state import State
from sitewright.search.rng import below, uniform

_SAMPLED_POINTS = 32


@inner_kernel
def overlapping(m: Arrays, rng_state: Array, site: int) -> Index:
    """A site that shares a point with this one."""
    length = m.starts[site + 1] - m.starts[site]
    return (
        _serving(m, rng_state, np.int64(m.points[m.starts[site] + below(rng_state, length)]), site) if length else site
    )


@inner_kernel
def needed(m: Arrays, s: State, rng_state: Array, otherwise: int) -> Index:
    """A site that serves a point with much still to give."""
    neediest, most = 0, -1.0
    for _ in range(4):
        point = below(rng_state, len(m.weight))
        need = (m.weight[point] / (1 + 4 * s.level[point]) if m.rule == BEST else s.level[point]) * uniform(rng_state)
        if need > most:
            neediest, most = point, need
    return _serving(m, rng_state, neediest, otherwise)


@inner_kernel
def _serving(m: Arrays, rng_state: Array, point: Index, otherwise: int) -> Index:
    count = m.site_starts[point + 1] - m.site_starts[point]
    return np.int64(m.sites[m.site_starts[point] + below(rng_state, count)]) if count else otherwise


@kernel
def shortlist(m: Arrays, s: State, rng_state: Array, freed: Ints, count: int) -> Ints:
    """A sample of the sites worth adding: near the `freed` ones, and where the need is."""
    sites = np.empty(count, np.int64)
    for n in range(count):
        nearby = len(freed) and n % 2
        sites[n] = (
            overlapping(m, rng_state, freed[below(rng_state, len(freed))]) if nearby else needed(m, s, rng_state, 0)
        )
    return sites


@inner_kernel
def list_alike(m: Arrays, site: int, tally: Ints, seen: Ints, likeness: Array) -> None:
    """Fill `m.alike[site]` by overlap, estimated on a sample of its points. `tally` is all zeros, and stays so."""
    row = m.points[m.starts[site] : m.starts[site + 1]]
    count, sampled = 0, min(len(row), _SAMPLED_POINTS)
    for n in range(sampled):
        point = row[n * len(row) // sampled]
        for other in m.sites[m.site_starts[point] : m.site_starts[point + 1]]:
            seen[count] = other
            count += tally[other] == 0
            tally[other] += 1
    for n in range(ALIKE):
        likeness[n], m.alike[site, n] = -1.0 if n else np.inf, site
    for other in seen[:count]:
        shared = tally[other] * len(row) / sampled
        like = shared / (len(row) + m.starts[other + 1] - m.starts[other])
        tally[other], n = 0, ALIKE - 1
        if other != site and like > likeness[n]:
            while likeness[n - 1] < like:
                likeness[n], m.alike[site, n] = likeness[n - 1], m.alike[site, n - 1]
                n -= 1
            likeness[n], m.alike[site, n] = like, other
    m.listed[site] = True
