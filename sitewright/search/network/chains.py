"""Backhaul chains: how many links lie between each site and a gateway, and which link it takes."""

import numpy as np

from sitewright.arrays import Bools, Ints
from sitewright.compiled import kernel
from sitewright.search.network.rules import Backhaul


def hop_counts(backhaul: Backhaul, standing: Bools) -> Ints:
    """The fewest links to a gateway through standing rows, or -1 if there is no chain within `max_hops`."""
    links, most = backhaul.links, len(standing) if backhaul.max_hops is None else backhaul.max_hops
    gateways = backhaul.gateways[standing[backhaul.gateways]].astype(np.int64)
    return _breadth_first(links.indptr.astype(np.int64), links.indices.astype(np.int32), gateways, standing, most)


def parents(backhaul: Backhaul, hops: Ints) -> Ints:
    """For each row the nearest one that is a hop closer to a gateway, or -1."""
    links = backhaul.links.tocoo()
    inwards = (hops[links.row] > 0) & (hops[links.col] == hops[links.row] - 1)
    child, parent = links.row[inwards], links.col[inwards]
    order = np.lexsort([parent, links.data[inwards], child])
    children, first = np.unique(child[order], return_index=True)
    found = np.full(len(hops), -1)
    found[children] = parent[order][first]
    return found


@kernel
def _breadth_first(starts: Ints, linked: Ints, gateways: Ints, standing: Bools, most: int) -> Ints:
    hops, queue, done, count = np.full(len(standing), -1), np.empty(len(standing), np.int64), 0, 0
    for row in gateways:
        hops[row], queue[count], count = 0, row, count + 1
    while done < count and hops[queue[done]] < most:
        row, done = queue[done], done + 1
        for other in linked[starts[row] : starts[row + 1]]:
            if standing[other] and hops[other] < 0:
                hops[other], queue[count], count = hops[row] + 1, other, count + 1
    return hops
