"""A network less what cannot matter: sites that no chain or budget reaches, and points that fare alike."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Ints
from sitewright.search.network.chains import hop_counts
from sitewright.search.network.parameters import PARAMETERS
from sitewright.search.network.rules import Network
from sitewright.search.network.score import point_classes, restricted


def reduced(network: Network, budget: float, start: Ints, rng: np.random.Generator) -> tuple[Network, Ints, bool]:
    """Also gives the rows that its choices were, and whether all that might be of use are among them."""
    usable = network.cover.costs() <= budget
    for rows in network.pinned:
        usable[rows] = True
    if network.backhaul is not None:
        usable &= hop_counts(network.backhaul, usable) >= 0
    rows = every = np.flatnonzero(usable[: network.choices])
    if network.backhaul is not None and len(rows) > PARAMETERS.most_linked:
        wanted = np.isin(rows, np.concatenate([start, *network.pinned]))
        rows = np.sort(rows[np.argsort(rng.random(len(rows)) - wanted)[: PARAMETERS.most_linked]])
    pinned = [np.flatnonzero(np.isin(rows, own)) for own in network.pinned]
    smaller = network if len(rows) == network.choices else restricted(network, rows)
    return _merged(replace(smaller, pinned=pinned)), rows, len(rows) == len(every)


def _merged(network: Network) -> Network:
    cover = network.cover
    need = np.ones(len(cover.weight), np.int64) if network.redundancy is None else network.redundancy
    reach = csr_array((np.ones(len(cover.points), np.int8), cover.points, cover.starts), (len(cover), len(need)))
    class_of, first = point_classes(reach, need)
    weight = np.bincount(class_of, cover.weight)
    kept = np.flatnonzero((weight > 0) & (np.bincount(cover.points, minlength=len(need))[first] >= need[first]))
    reach = reach[:, first[kept]]
    merged = replace(
        cover, starts=reach.indptr.astype(np.int64), points=reach.indices, weight=weight[kept].astype(float)
    )
    return replace(network, cover=merged, redundancy=None if network.redundancy is None else need[first[kept]])
