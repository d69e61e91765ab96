"""Coverage, its variance and the overlap of a layout, each with its derivatives. The layout includes `existing`."""

import math

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import kernel, lean_kernel
from sitewright.kinds.robust.smooth.search_data import SearchData
from sitewright.kinds.robust.variance import NEGLIGIBLE, pair_variance

_BINS = 255


@kernel
def shared_moments(data: SearchData, sites: Floats, miss: Floats, slopes: Floats) -> tuple[float, float]:
    """Fills each point's chance of a `miss`, and adds to `slopes[0]` and `slopes[1]` those of mean and variance.

    Bins take the place of the exact formula's sort, which overstates the variance by about 1e-6.
    """
    need, owner = np.full(len(miss), data.knots[-1]), np.empty(len(miss), np.int64)
    for i in range(len(sites)):
        _assign_strongest(data, sites[i, 0], sites[i, 1], sites[i, 2], i, need, owner)
    rise, stake, missed = np.empty(len(miss)), np.full(_BINS + 1, 0.0), 0.0
    for r in range(len(miss)):
        miss[r], rise[r] = _chance(data, need[r])
        stake[int(miss[r] * _BINS)] += data.weight[r]
        missed += data.weight[r] * miss[r]
    above, square = 0.0, 0.0
    for level in range(_BINS, -1, -1):
        above, stake[level] = above + stake[level], 2 * above + stake[level]
    for r in range(len(miss)):
        both = data.weight[r] * stake[int(miss[r] * _BINS)]
        square += both * miss[r]
        if rise[r] > 0:
            variance = both - 2 * missed * data.weight[r]
            _chain_rule(data, sites, owner[r], r, -data.weight[r] * rise[r], variance * rise[r], slopes)
    return 1 - missed, square - missed * missed


@kernel
def independent_moments(data: SearchData, sites: Floats, miss: Floats, slopes: Floats) -> tuple[float, float]:
    """As `shared_moments`, with a draw for each site."""
    miss[:] = 1.0
    size = 0
    for i in range(len(sites)):
        size += add_site(data, sites[i, 0], sites[i, 1], sites[i, 2], miss, miss)[1]
    starts, point = np.empty(len(sites) + 1, np.int64), np.empty(size, np.int64)
    chance, rise, slope, count = np.empty(size), np.empty(size), np.empty(size), 0
    for i in range(len(sites)):
        starts[i] = count
        first, last = _window(data, sites[i, 0], sites[i, 2])
        for r in range(first, last):
            need = _need(data, r, sites[i, 0], sites[i, 1], sites[i, 2])
            if need < data.knots[-1] and miss[r] > NEGLIGIBLE and count < size:
                point[count] = r
                chance[count], rise[count] = _chance(data, need)
                count += 1
    starts[-1], missed, total = count, np.empty(len(miss)), 0.0
    for r in range(len(miss)):
        missed[r] = data.weight[r] * miss[r]
        total += missed[r]
    variance = pair_variance(starts, point, chance, missed, slope)
    for i in range(len(sites)):
        for link in range(starts[i], starts[i + 1]):
            mean = -missed[point[link]] / chance[link]
            _chain_rule(data, sites, i, point[link], mean * rise[link], slope[link] * rise[link], slopes)
    return 1 - total, variance


@lean_kernel
def add_site(data: SearchData, x: float, y: float, radius: float, miss: Floats, after: Floats) -> tuple[float, int]:
    """What one more site would add to the coverage, and how many points it may reach; their new chances go `after`."""
    first, last = _window(data, x, radius)
    gain, reached = 0.0, 0
    for r in range(first, last):
        need = _need(data, r, x, y, radius)
        if need < data.knots[-1]:
            own = _chance(data, need)[0]
            left = min(own, miss[r]) if data.shared else own * miss[r]
            gain += data.weight[r] * (miss[r] - left)
            after[r], reached = left, reached + 1
    return gain, reached


@kernel
def gains(data: SearchData, spots: Floats, radius: float, miss: Floats) -> Floats:
    found, unused = np.empty(len(spots)), np.empty(len(miss))
    for spot in range(len(spots)):
        found[spot] = add_site(data, spots[spot, 0], spots[spot, 1], radius, miss, unused)[0]
    return found


@lean_kernel
def overlap(sites: Floats, spread: float, slopes: Floats) -> float:
    total, share = 0.0, 1 / max(len(sites) * (len(sites) - 1), 1)
    for i in range(len(sites)):
        for j in range(len(sites)):
            dx, dy, both = sites[i, 0] - sites[j, 0], sites[i, 1] - sites[j, 1], sites[i, 2] + sites[j, 2]
            edge, width = sites[i, 2] * (1 + spread), max(spread * both, 1e-100)
            if i != j and dx * dx + dy * dy < (edge + 7 * width) ** 2:
                apart = max(math.sqrt(dx * dx + dy * dy), 1e-100)
                z = (edge - apart) / width
                total += share * 0.5 * math.erfc(-z / math.sqrt(2))
                rate = share * math.exp(-0.5 * z * z) / (math.sqrt(2 * math.pi) * width)
                for axis in range(2):
                    slopes[i, axis] -= rate * (sites[i, axis] - sites[j, axis]) / apart
                    slopes[j, axis] += rate * (sites[i, axis] - sites[j, axis]) / apart
                slopes[i, 2] += rate * (1 + spread - z * spread)
                slopes[j, 2] -= rate * z * spread
    return total


@lean_kernel
def _assign_strongest(
    data: SearchData, x: float, y: float, radius: float, site: int, need: Floats, owner: Ints
) -> None:
    first, last = _window(data, x, radius)
    # Slices from 0 spare the test for a negative index, which would keep the loop from vectorising.
    xs, ys, needs, owners = data.x[first:last], data.y[first:last], need[first:last], owner[first:last]
    inverse = 1 / (radius * radius)
    for r in range(len(xs)):
        own = ((xs[r] - x) ** 2 + (ys[r] - y) ** 2) * inverse
        owners[r] = site if own < needs[r] else owners[r]
        needs[r] = own if own < needs[r] else needs[r]


@lean_kernel
def _chain_rule(data: SearchData, sites: Floats, i: int, r: int, mean: float, variance: float, slopes: Floats) -> None:
    """The chain rule, from the derivatives by the gain that point r needs of site i."""
    dx, dy, inverse = sites[i, 0] - data.x[r], sites[i, 1] - data.y[r], 1 / sites[i, 2]
    for moment in range(2):
        rate = 2 * inverse * inverse * (variance if moment else mean)
        slopes[moment, i, 0] += rate * dx
        slopes[moment, i, 1] += rate * dy
        slopes[moment, i, 2] -= rate * (dx * dx + dy * dy) * inverse


@lean_kernel
def _need(data: SearchData, r: int, x: float, y: float, radius: float) -> float:
    return ((data.x[r] - x) ** 2 + (data.y[r] - y) ** 2) * (1 / (radius * radius))


@lean_kernel
def _chance(data: SearchData, need: float) -> tuple[float, float]:
    """The chance of a miss, and its derivative."""
    if need <= data.knots[0]:
        return data.chances[0], 0.0
    if need >= data.knots[-1]:
        return 1.0, 0.0
    k = _rank(data.knots, need)
    rise = (data.chances[k] - data.chances[k - 1]) / (data.knots[k] - data.knots[k - 1])
    return data.chances[k - 1] + rise * (need - data.knots[k - 1]), rise


@lean_kernel
def _window(data: SearchData, x: float, radius: float) -> tuple[int, int]:
    furthest = radius * math.sqrt(data.knots[-1])
    return _rank(data.x, x - furthest), _rank(data.x, x + furthest)


@lean_kernel
def _rank(rising: Floats, value: float) -> int:
    low, count = 0, len(rising)
    while count > 1:
        half = count // 2
        low, count = low + half * (rising[low + half - 1] < value), count - half
    return low + (rising[low] < value)
