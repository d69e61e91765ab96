"""Adding and removing one site, and what each would gain or lose."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from sitewright.arrays import Floats, Ints
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.search.network.arrays import COST, CREDIT, FIXED, SIZE, STAMP, VALUE, Graph, State
from sitewright.search.network.moving_flow import connect, disconnect, release


@inlined
def count_in(g: Graph, s: State, row: int, step: int) -> float:
    """Count the row's mast in (1) or out (-1) at its points, and give the change in the weight that is reached."""
    change, shared = 0.0, _marks_siblings(g, s, row)
    for entry in range(g.starts[row], g.starts[row + 1]):
        point = g.points[entry]
        if not (shared and s.marks[point] == s.counts[STAMP]):
            change += g.weight[point] * (s.masts[point] + (step > 0) == g.need[point])
            s.masts[point] += step
            s.worth[point] = _worth(s.raised[point], g.need[point], s.masts[point], s.totals[CREDIT])
    s.standing[row] = step > 0
    return change * step


@inlined
def enlist(g: Graph, s: State, row: int) -> None:
    s.members[s.counts[SIZE]], s.taken[g.group[row]] = row, True
    s.counts[SIZE] += 1
    s.totals[COST] += g.cost[row]


@inlined
def unlist(g: Graph, s: State, row: int) -> None:
    at = s.counts[SIZE] - 1
    while s.members[at] != row:
        at -= 1
    s.counts[SIZE] -= 1
    s.members[at], s.taken[g.group[row]] = s.members[s.counts[SIZE]], False
    s.totals[COST] -= g.cost[row]


@inner_kernel
def switch(g: Graph, s: State, row: int, step: int) -> None:
    """With capacities, the flow stays feasible, and `maximise` must follow."""
    change = count_in(g, s, row, step)
    if not len(g.capacity):
        s.totals[VALUE] += change
    elif step > 0:
        connect(g, s, row)
    else:
        disconnect(g, s, row)
        for entry in range(g.starts[row], g.starts[row + 1]):
            if s.masts[g.points[entry]] < g.need[g.points[entry]]:
                release(g, s, g.points[entry])


@inlined
def gain(g: Graph, s: State, row: int) -> float:
    """Of a row that is counted out.

    With capacities it is an upper bound from the minimum cut: the row gains what no site with room reaches.
    """
    total, beyond, shared = 0.0, 0.0, _marks_siblings(g, s, row)
    if not (shared or len(g.capacity)):
        for point in g.points[g.starts[row] : g.starts[row + 1]]:
            total += s.worth[point]
        return total
    for point in g.points[g.starts[row] : g.starts[row + 1]]:
        counts = not (shared and s.marks[point] == s.counts[STAMP])
        closed = len(g.capacity) > 0 and s.slack[point] == 0
        total += closed * (g.weight[point] if s.masts[point] >= g.need[point] else s.worth[point] * counts)
        beyond += (not closed) * s.worth[point] * counts
    return beyond + (min(total, g.capacity[row]) if len(g.capacity) else 0.0)


@inlined
def set_credit(g: Graph, s: State, credit: float) -> None:
    """A mast at a point that needs still more earns `credit` times its even share."""
    if credit != s.totals[CREDIT]:
        s.totals[CREDIT] = credit
        for point in range(len(g.weight)):
            s.worth[point] = _worth(s.raised[point], g.need[point], s.masts[point], credit)


@lean_kernel
def reweigh(g: Graph, s: State, rise: float, decay: float) -> None:
    """Missed points grow heavier by `rise` times their true weight, and all go the share `decay` back to it."""
    for point in range(len(g.weight)):
        missed, weight = s.masts[point] < g.need[point], g.weight[point]
        s.raised[point] = weight + (s.raised[point] - weight) * (1 - decay) + rise * weight * missed
        s.worth[point] = _worth(s.raised[point], g.need[point], s.masts[point], s.totals[CREDIT])


@inlined
def _worth(weight: float, need: int, masts: int, credit: float) -> float:
    share = credit / need if credit else 0.0
    return weight * ((masts < need) * share + (masts + 1 == need) * (1 - credit))


@inlined
def lift(g: Graph, s: State, row: int, step: int) -> float:
    """As `count_in`, and the slack follows, but the flow stays as it is."""
    if len(g.capacity) and s.seen[row]:
        for entry in range(g.starts[row], g.starts[row + 1]):
            s.slack[g.points[entry]] += step
    return count_in(g, s, row, step)


@inlined
def fits(g: Graph, s: State, row: int) -> bool:
    """Whether the row may be chosen beside the members, cost and backhaul aside."""
    if row >= g.choices or s.taken[g.group[row]]:
        return False
    for n in range(s.counts[FIXED], s.counts[SIZE] if g.spacing > 0 else 0):
        east, north = g.places[s.members[n], 0] - g.places[row, 0], g.places[s.members[n], 1] - g.places[row, 1]
        if east * east + north * north < g.spacing * g.spacing:
            return False
    return True


@inlined
def keep_if_best(s: State, best: Ints, record: Floats) -> None:
    """A plan whose value beats `record[0]` is copied to `best`, and its size to `record[1]`."""
    if s.totals[VALUE] > record[0]:
        record[0], record[1] = s.totals[VALUE], s.counts[SIZE] - s.counts[FIXED]
        for n in range(s.counts[SIZE] - s.counts[FIXED]):
            best[n] = s.members[s.counts[FIXED] + n]


@inlined
def unchained(g: Graph, s: State) -> int:
    """Works out the members' hops, and gives a chosen one that has no chain, or -1."""
    size, found, done = s.counts[SIZE], 0, 0
    if not len(g.adjacent):
        return -1
    for row in s.members[:size]:
        s.hops[row] = 1 if g.rooted[row] else -1
        s.queue[found], found = row, found + g.rooted[row]
        s.waiting[row >> 6] |= np.uint64(not g.rooted[row]) << np.uint64(row & 63)
    while done < found < size and s.hops[s.queue[done]] < g.max_hops:
        parent, done = s.queue[done], done + 1
        for word in range(len(s.waiting)):
            bits = g.adjacent[parent, word] & s.waiting[word]
            s.waiting[word] ^= bits
            while bits:
                row = 64 * word + np.int64(trailing_zeros(bits))  # type: ignore[call-arg]
                s.hops[row], s.queue[found], found = s.hops[parent] + 1, row, found + 1
                bits &= bits - np.uint64(1)
    orphan = -1
    for row in s.members[: size if found < size else 0]:
        s.waiting[row >> 6] = 0
        if s.hops[row] < 0 and row < g.choices:
            orphan = row
    return orphan


@inlined
def can_join(g: Graph, s: State, row: int) -> bool:
    """Whether the row would have a chain, by the hops last worked out."""
    if not len(g.adjacent) or g.rooted[row]:
        return True
    for n in range(s.counts[SIZE]):  # noqa: SIM110
        if 0 < s.hops[s.members[n]] < g.max_hops and is_linked(g, row, s.members[n]):
            return True
    return False


@inlined
def is_linked(g: Graph, a: int, b: int) -> bool:
    return g.adjacent[a, b >> 6] & (np.uint64(1) << np.uint64(b & 63)) != 0


@inlined
def _marks_siblings(g: Graph, s: State, row: int) -> bool:
    """Whether other rows of its mast stand. Their points are then marked, as a mast counts once."""
    first, end, shared = g.mast_starts[g.mast[row]], g.mast_starts[g.mast[row] + 1], False
    s.counts[STAMP] += 1
    for n in range(first, end):
        other = g.mast_rows[n]
        if other != row and s.standing[other]:
            shared = True
            for entry in range(g.starts[other], g.starts[other + 1]):
                s.marks[g.points[entry]] = s.counts[STAMP]
    return shared
