"""Covering under network rules as a mixed-integer programme, for bounds and for proofs.

max sum of w_p y_p, where x_j chooses site j:

    redundancy   r_p y_p <= the masts that reach p
    capacity     w_p y_p becomes the flows w_p f_jp, with sum_j f_jp <= y_p, f_jp <= x_j and sum_p w_p f_jp <= c_j x_j
    backhaul     x_j = sum of z_jh over hops h, and z_jh <= sum of z_k(h-1) over the links jk

A model that would be too large gets weaker rules in their place, and is then only a relaxation.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from sitewright.arrays import Floats, Ints
from sitewright.search.network.chains import hop_counts
from sitewright.search.network.rules import Network
from sitewright.search.programme import Programme


@dataclass
class _Builder:
    """A block of rows is a matrix for each of some blocks of columns, which are known by where they start."""

    gain: list[Floats] = field(default_factory=list)
    whole: list[np.ndarray] = field(default_factory=list)
    upper: list[Floats] = field(default_factory=list)
    entries: list[tuple[Floats, Ints, Ints]] = field(default_factory=list)

    def columns(self, gain: Floats, whole: np.ndarray | bool = False) -> int:
        self.gain.append(gain)
        self.whole.append(np.broadcast_to(whole, len(gain)))
        return sum(map(len, self.gain[:-1]))

    def rows(self, upper: Floats, *blocks: tuple[int, sparse.sparray | Floats]) -> None:
        for first, block in blocks:
            part = sparse.coo_array(block)
            self.entries.append((part.data, part.row + sum(map(len, self.upper)), part.col + first))
        self.upper.append(upper)

    def programme(self) -> Programme:
        values, rows, columns = map(np.concatenate, zip(*self.entries, strict=True))
        upper, gain, whole = map(np.concatenate, (self.upper, self.gain, self.whole))
        return Programme(sparse.csr_array((values, (rows, columns)), (len(upper), len(gain))), upper, gain, whole)


def programme_of(network: Network, budget: float, most_entries: float, cuts: bool = False) -> Programme:
    """The first columns are the rows of the network. Built ones cost nothing, so they may as well be chosen."""
    cover, size, model = network.cover, len(network.cover), _Builder()
    reach = sparse.csr_array((np.ones(len(cover.points)), cover.points, cover.starts), (size, len(cover.weight)))
    need = np.ones(len(cover.weight)) if network.redundancy is None else network.redundancy
    model.columns(np.zeros(size), np.arange(size) < network.choices)
    y = model.columns(cover.weight * (network.capacity is None), need > 1)
    chosen = sparse.diags_array(np.arange(size) < network.choices, dtype=float) @ reach
    model.rows(_built_masts(network, reach) / need, (0, -chosen.T / need[:, None]), (y, sparse.eye_array(len(need))))
    _choice_rows(model, network, budget)
    if network.capacity is not None:
        _capacity_rows(model, network, reach, y, 5 * reach.nnz <= most_entries)
    if network.backhaul is not None:
        _backhaul_rows(model, network, budget, most_entries)
        if cuts:
            _ring_cuts(model, network, reach, y, most_entries)
    return model.programme()


def _built_masts(network: Network, reach: sparse.csr_array) -> Floats:
    built = network.built
    mast = np.unique(network.mast[built], return_inverse=True)[1]
    owns = sparse.csr_array((np.ones(len(built)), (mast, built)), (len(built), reach.shape[0]))
    return np.bincount((owns @ reach).indices, minlength=reach.shape[1]).astype(float)


def _choice_rows(model: _Builder, network: Network, budget: float) -> None:
    cover, size = network.cover, len(network.cover)
    if np.isfinite(budget) and (dearest := cover.costs().max()):
        model.rows(np.array([budget / dearest]), (0, cover.costs()[None] / dearest))
    if cover.group is not None:
        members = _memberships(cover.group[: network.choices], size)
        model.rows(np.ones(members.shape[0]), (0, members))
    for rows in network.pinned:
        model.rows(-np.ones(1), (0, -1.0 * np.isin(np.arange(size), rows)[None]))


def _capacity_rows(model: _Builder, network: Network, reach: sparse.csr_array, y: int, flows: bool) -> None:
    assert network.capacity is not None
    weight, (size, points) = network.cover.weight, reach.shape
    capacity = np.minimum(network.capacity, reach @ weight)
    if not flows:
        total, unit = weight.sum(), max(capacity.max(), 1e-300)
        carried, scale = model.columns(np.array([total])), np.array([[total / unit]])
        model.rows(np.zeros(1), (carried, scale), (y, -weight[None] / unit))
        model.rows(np.zeros(1), (carried, scale), (0, -capacity[None] / unit))
        return
    site, point = reach.nonzero()
    f, entries, unit = model.columns(weight[point]), np.arange(len(site)), np.maximum(capacity, 1e-300)
    of_site = sparse.csr_array((np.ones(len(site)), (entries, site)), (len(site), size))
    of_point = sparse.csr_array((np.ones(len(site)), (point, entries)), (points, len(site)))
    model.rows(np.zeros(points), (f, of_point), (y, -sparse.eye_array(points)))
    model.rows(np.zeros(len(site)), (f, sparse.eye_array(len(site))), (0, -of_site))
    model.rows(np.zeros(size), (f, of_site.T * (weight[point] / unit[site])), (0, -sparse.diags_array(capacity / unit)))


def _backhaul_rows(model: _Builder, network: Network, budget: float, most_entries: float) -> None:
    """A row with a link to a gateway is one hop out, and needs no z."""
    backhaul, size, choices = network.backhaul, len(network.cover), network.choices
    assert backhaul is not None
    depth, links = hop_counts(backhaul, np.ones(size, bool)), (backhaul.links > 0).astype(float)
    affordable = np.searchsorted(np.cumsum(np.sort(network.cover.costs()[depth > 0])), budget, side="right")
    layers = min(backhaul.max_hops or size, int(affordable))
    identity, far = sparse.eye_array(size, format="csr"), np.flatnonzero(depth[:choices] > 1)
    if layers * links.nnz > most_entries:
        # A site needs a neighbour, and one in every ring of the graph between it and the gateways.
        rings = _memberships(depth.clip(0), size)
        z = model.columns(np.zeros(rings.shape[0]))
        model.rows(np.zeros(len(far)), (0, (identity - links)[far]))
        model.rows(
            np.zeros(rings.shape[0] - 1), (z, sparse.eye_array(rings.shape[0], format="csr")[1:]), (0, -rings[1:])
        )
        model.rows(
            np.zeros(len(far)), (0, identity[far]), (z, -rings.T.tocsr()[far] @ sparse.eye_array(rings.shape[0], k=-1))
        )
        return
    spans, before = [], np.flatnonzero(depth == 1)
    first = 0
    for hops in range(2, layers + 1):
        rows = np.flatnonzero((depth > 1) & (depth <= hops))
        z = model.columns(np.zeros(len(rows)), True)
        inward = links[rows] * (depth == 1) if hops == 2 else links[rows][:, before]
        model.rows(np.zeros(len(rows)), (z, sparse.eye_array(len(rows))), (first, -inward))
        spans.append((z, identity[:, rows]))
        first, before = z, rows
    beyond = np.flatnonzero(depth > 1)
    model.rows(np.zeros(len(far)), (0, identity[far]), *((z, -span[far]) for z, span in spans))
    model.rows(np.zeros(len(beyond)), (0, -identity[beyond]), *((z, span[beyond]) for z, span in spans))


def _ring_cuts(model: _Builder, network: Network, reach: sparse.csr_array, y: int, most_entries: float) -> None:
    """A chain from a point's sites crosses each ring of the graph around them, unless it meets a gateway inside it.

    They forbid no plan, but keep a fraction of one chain from feeding the many sites that share a point.
    """
    backhaul, (size, points) = network.backhaul, reach.shape
    assert backhaul is not None
    if size * points > 20 * most_entries:
        return
    depth, links = hop_counts(backhaul, np.ones(size, bool)), (backhaul.links > 0).astype(np.float32)
    unbuilt = np.flatnonzero(reach[network.built].sum(axis=0) == 0)
    ring = inside = (reach[:, unbuilt].toarray() > 0) & (depth > 0)[:, None]
    for hops in range((backhaul.max_hops or size) - 1, 0, -1):
        ring = (links @ ring > 0) & ~inside & ((depth > 0) & (depth <= hops))[:, None]
        crossed, rows = ring | (inside & (depth == 1)[:, None]), np.flatnonzero(ring.any(axis=0))
        if not len(rows) or (most_entries := most_entries - crossed[:, rows].sum()) < 0:
            return
        counted = sparse.eye_array(points, format="csr")[unbuilt[rows]]
        model.rows(np.zeros(len(rows)), (0, -sparse.csr_array(crossed[:, rows].T, dtype=float)), (y, counted))
        inside = inside | ring


def _memberships(label: Ints, size: int) -> sparse.csr_array:
    """A row for each label, with a 1 in the columns that have it."""
    labels, inverse = np.unique(label, return_inverse=True)
    return sparse.csr_array((np.ones(len(label)), (inverse, np.arange(len(label)))), (len(labels), size))
