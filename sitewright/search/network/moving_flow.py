"""The search's maximum flow, which follows a plan from move to move and can take the last move back."""

from sitewright.compiled import inlined, inner_kernel
from sitewright.search.network.arrays import FIXED, LOGGED, SIZE, VALUE, Graph, State

# Of a point's weight or a site's capacity.
_TINY = 1e-12


@inner_kernel
def connect(g: Graph, s: State, row: int) -> None:
    for entry in range(g.starts[row], g.starts[row + 1]):
        s.following[entry], s.head[g.points[entry]] = s.head[g.points[entry]], entry


@inner_kernel
def disconnect(g: Graph, s: State, row: int) -> None:
    for entry in range(g.starts[row], g.starts[row + 1]):
        point = g.points[entry]
        if s.amount[entry]:
            _push(g, s, entry, -s.amount[entry])
        if s.head[point] == entry:
            s.head[point] = s.following[entry]
        else:
            before = s.head[point]
            while s.following[before] != entry:
                before = s.following[before]
            s.following[before] = s.following[entry]


@inlined
def release(g: Graph, s: State, point: int) -> None:
    entry = s.head[point]
    while entry >= 0:
        if s.amount[entry]:
            _push(g, s, entry, -s.amount[entry])
        entry = s.following[entry]


@inner_kernel
def maximise(g: Graph, s: State) -> None:
    """Afterwards, the `seen` sites are those that have room or could make some."""
    if not len(g.capacity):
        return
    built = len(g.cost) - g.choices
    for sweep in range(2):
        for n in range(s.counts[SIZE] - s.counts[FIXED] + built):
            site = g.choices + n if n < built else s.members[s.counts[SIZE] - 1 - n + built]
            if sweep == 0:
                s.seen[site] = False
            while sweep and not s.seen[site] and s.load[site] < g.capacity[site] * (1 - _TINY):
                _augment(g, s, site)


@inner_kernel
def keep(g: Graph, s: State) -> None:
    """The move stands: forget its log, and count the slack anew."""
    if not len(g.capacity):
        return
    _end_log(g, s, False)
    built = len(g.cost) - g.choices
    for point in range(len(s.slack)):
        s.slack[point] = 0
    for n in range(s.counts[SIZE] - s.counts[FIXED] + built):
        site = g.choices + n if n < built else s.members[s.counts[FIXED] + n - built]
        s.tree[2, site] = s.seen[site]
        for entry in range(g.starts[site], g.starts[site + 1] if s.seen[site] else 0):
            s.slack[g.points[entry]] += 1


@inner_kernel
def take_back(g: Graph, s: State) -> None:
    """Once the sites are as they were, so is the flow."""
    _end_log(g, s, True)
    for n in range(s.counts[FIXED], s.counts[SIZE]):
        s.seen[s.members[n]] = s.tree[2, s.members[n]]


@inner_kernel
def _end_log(g: Graph, s: State, undo: bool) -> None:
    for n in range(s.counts[LOGGED]):
        if undo:
            _push(g, s, s.log[n], s.logged[n] - s.amount[s.log[n]])
        s.in_log[s.log[n]] = False
    s.counts[LOGGED] = 0


@inlined
def _push(g: Graph, s: State, entry: int, step: float) -> None:
    if not s.in_log[entry]:
        s.log[s.counts[LOGGED]], s.logged[s.counts[LOGGED]], s.in_log[entry] = entry, s.amount[entry], True
        s.counts[LOGGED] += 1
    s.amount[entry] += step
    s.carried[g.points[entry]] += step
    s.load[s.owner[entry]] += step
    s.totals[VALUE] += step


@inner_kernel
def _augment(g: Graph, s: State, root: int) -> None:
    """Breadth first from `root`: it takes over demand from other sites, which so make room for unmet demand.

    A site's `tree[0]` is its parent, who could take over `handed` from it. Sites from which no unmet demand can be
    reached stay `seen`, as no later path can pass through them.
    """
    s.queue[0], s.seen[root], s.tree[0, root], done, count, moved = root, True, -1, 0, 1, False
    while done < count and s.load[root] < g.capacity[root] * (1 - _TINY):
        site, done, unmet = s.queue[done], done + 1, 0.0
        for point in g.points[g.starts[site] : g.starts[site + 1]]:
            left = g.weight[point] - s.carried[point]
            unmet += left * (left > g.weight[point] * _TINY and s.masts[point] >= g.need[point])
        if unmet > 0:
            moved = True
            if not _pass_on(g, s, site, root, unmet):
                continue
        first = count
        for point in g.points[g.starts[site] : g.starts[site + 1]]:
            other = s.head[point]
            while other >= 0:
                rival = s.owner[other]
                if s.amount[other] > g.weight[point] * _TINY:
                    if not s.seen[rival]:
                        s.seen[rival], s.tree[1, rival], s.tree[0, rival], s.handed[rival] = True, count, site, 0.0
                        s.queue[count], count = rival, count + 1
                    s.handed[rival] += s.amount[other] * (
                        first <= s.tree[1, rival] < count and s.queue[s.tree[1, rival]] == rival
                    )
                other = s.following[other]
    for n in range(count if moved else 0):
        s.seen[s.queue[n]] = False


@inlined
def _pass_on(g: Graph, s: State, site: int, root: int, unmet: float) -> bool:
    """The site takes on unmet demand, and hands as much up the tree. Gives whether more could go that way."""
    most, at = g.capacity[root] - s.load[root], site
    while at != root:
        most, at = min(most, s.handed[at]), s.tree[0, at]
    step, at, giver = min(most, unmet), site, -1
    while step > 0 and at >= 0:
        wanted = step
        for entry in range(g.starts[at], g.starts[at + 1]):
            point, part = g.points[entry], 0.0
            if giver < 0 and s.masts[point] >= g.need[point]:
                part = min(wanted, g.weight[point] - s.carried[point])
            other = s.head[point] if giver >= 0 else -1
            while other >= 0 and s.owner[other] != giver:
                other = s.following[other]
            if other >= 0 and s.amount[other] > 0:
                part = min(wanted, s.amount[other])
                _push(g, s, other, -part)
            if part > 0:
                _push(g, s, entry, part)
                wanted -= part
            if wanted <= 0:
                break
        s.handed[at] -= step
        giver = at
        at = s.tree[0, giver]
    return most > unmet
