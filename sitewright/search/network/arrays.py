"""A network and a plan on it, as the compiled loops see them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.search.cover.arrays import transpose
from sitewright.search.network.rules import Network

VALUE, COST, CREDIT = range(3)
SIZE, FIXED, STAMP, LOGGED = range(4)


class Graph(NamedTuple):
    """Rows as in `Network`. `capacity`, `places` and `adjacent`, a matrix of bits, are empty if they do not apply.

    Point p is reached by `sites[site_starts[p] : site_starts[p + 1]]`, and the rows of a mast are listed likewise.
    `rooted` rows have a link to a gateway. `pin` is the pinned site that a row stands for, or -1.
    """

    starts: Ints
    points: Ints
    site_starts: Ints
    sites: Ints
    weight: Floats
    need: Ints
    choices: int
    cost: Floats
    group: Ints
    pin: Ints
    places: Floats
    spacing: float
    mast: Ints
    mast_starts: Ints
    mast_rows: Ints
    capacity: Floats
    link_starts: Ints
    linked: Ints
    adjacent: Array
    rooted: Bools
    max_hops: int


class State(NamedTuple):
    """`members[: counts[SIZE]]` stand. The first `counts[FIXED]` are built rows that may pass on a chain.

    `masts` counts those that reach each point, and `worth` is what one more would earn there, were its weight
    `raised`. `taken` marks groups. `moved` is the step until which a row is tabu, and `needed` marks those that
    others hung on, when last seen. With capacities, `amount` is the flow on each entry of the matrix, the standing
    entries of a point are chained from `head` through `following`, and `slack` counts the sites at a point that could
    make room. `log` and `logged` hold amounts as they were before a move.
    """

    totals: Floats
    counts: Ints
    members: Ints
    standing: Bools
    taken: Bools
    masts: Ints
    raised: Floats
    worth: Floats
    moved: Ints
    needed: Bools
    marks: Ints
    hops: Ints
    queue: Ints
    waiting: Array
    amount: Floats
    owner: Ints
    head: Ints
    following: Ints
    carried: Floats
    load: Floats
    slack: Ints
    seen: Bools
    tree: Ints
    handed: Floats
    log: Ints
    logged: Floats
    in_log: Bools


def graph_of(network: Network) -> Graph:
    cover, rows, backhaul = network.cover, len(network.cover), network.backhaul
    starts, points = np.ascontiguousarray(cover.starts, np.int64), np.ascontiguousarray(cover.points, np.int32)
    need = np.ones(len(cover.weight)) if network.redundancy is None else network.redundancy
    mast = np.unique(network.mast, return_inverse=True)[1] if (need > 1).any() else np.arange(rows)
    group = np.arange(rows) if cover.group is None else np.unique(cover.group, return_inverse=True)[1]
    pin = np.full(rows, -1)
    for number, own in enumerate(network.pinned):
        pin[own] = number
    links = csr_array((rows, rows)) if backhaul is None else backhaul.links
    adjacent, rooted = np.zeros((0 if backhaul is None else rows, rows // 64 + 1), np.uint64), np.zeros(rows, bool)
    if backhaul is not None:
        a, b = links.nonzero()
        np.bitwise_or.at(adjacent, (a, b >> 6), np.uint64(1) << (b & 63).astype(np.uint64))
        rooted[links[backhaul.gateways].indices] = True
    return Graph(
        starts,
        points.view(np.uint32),
        *transpose(starts[: network.choices + 1], points[: starts[network.choices]].view(np.uint32), len(need)),
        np.array(cover.weight, float),
        need.astype(np.int32),
        network.choices,
        np.array(cover.costs(), float),
        group.astype(np.int64),
        pin,
        np.array(cover.places if cover.spacing else np.empty((0, 2)), float, order="C"),
        float(cover.spacing),
        mast.astype(np.int64),
        np.append(0, np.cumsum(np.bincount(mast))),
        np.argsort(mast, kind="stable"),
        np.array(() if network.capacity is None else network.capacity, float),
        links.indptr.astype(np.int64),
        links.indices.astype(np.int32),
        adjacent,
        rooted,
        int(rows if backhaul is None or backhaul.max_hops is None else backhaul.max_hops),
    )


def new_state(g: Graph) -> State:
    """Nothing stands yet, not even what is built."""
    rows, points, entries = len(g.cost), len(g.weight), len(g.points) * bool(len(g.capacity))
    return State(
        totals=np.zeros(3),
        counts=np.zeros(4, np.int64),
        members=np.zeros(rows + 1, np.int64),
        standing=np.zeros(rows, bool),
        taken=np.zeros(rows, bool),
        masts=np.zeros(points, np.int32),
        raised=g.weight.copy(),
        worth=g.weight * (g.need == 1),
        moved=np.zeros(rows, np.int64),
        needed=np.zeros(rows, bool),
        marks=np.zeros(points, np.int64),
        hops=np.zeros(rows, np.int64),
        queue=np.zeros(rows + 1, np.int64),
        waiting=np.zeros(g.adjacent.shape[1], np.uint64),
        amount=np.zeros(entries),
        owner=np.repeat(np.arange(rows, dtype=np.int32), np.diff(g.starts) * bool(entries)),
        head=np.full(points, -1, np.int32),
        following=np.zeros(entries, np.int32),
        carried=np.zeros(points),
        load=np.zeros(rows),
        slack=np.zeros(points, np.int32),
        seen=np.zeros(rows, bool),
        tree=np.zeros((3, rows), np.int64),
        handed=np.zeros(rows),
        log=np.zeros(entries, np.int32),
        logged=np.zeros(entries),
        in_log=np.zeros(entries, bool),
    )
