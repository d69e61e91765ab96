"""What one sector's settings would gain, roughly: angles are rounded to the patterns' tables.

While there are ramps, a power that changes by next to nothing is left as it was, until the next `soften`.
"""

import math

import numpy as np

from sitewright.arrays import Floats, Index
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.propagation.patterns import PER_DEGREE
from sitewright.search.interference.layout import AZIMUTH, CHANNEL, POWER, SOFT, TILT, WIDTH, Layout, Signal
from sitewright.search.interference.moves import channel_of, commit, covered, note, outcome, take
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.interference.sinr import NEPERS

_NOTABLE, _SAMPLES = PARAMETERS.notable, PARAMETERS.range_samples
_PARTS, _FEWEST_A_PART, _DEVIATIONS = PARAMETERS.parts, PARAMETERS.fewest_a_part, PARAMETERS.deviations


@inner_kernel
def estimate(m: Layout, s: Signal, sector: int, setting: Floats, floor: float) -> float:
    """The gain in the soft value, for a sector that is on.

    Points are taken in parts, and the gain is minus infinity as soon as those so far put it well under `floor`.
    """
    old, new, size = int(s.settings[sector, CHANNEL]), int(setting[CHANNEL]), _size(m, s, sector)
    parts, gain, squares, count = 1 if size < _PARTS * _FEWEST_A_PART else _PARTS, 0.0, 0.0, 0
    for done in range(parts):
        part = (done + int(10 * abs(setting[AZIMUTH] + setting[TILT] + setting[POWER]))) % parts
        first, count = count, _list(m, s, sector, setting, size * part // parts, size * (part + 1) // parts, count)
        for at in range(first, count):
            entry = m.starts[sector] + s.listed[at]
            point = m.points[entry]
            change = m.weight[point] * (outcome(m, s, entry, point, s.proposed[at], old, new)[2] - s.soft[point])
            gain, squares = gain + change, squares + change * change
        seen = (done + 1) / parts
        if gain + _DEVIATIONS * math.sqrt(squares * (1 - seen)) < floor * seen:
            return -math.inf
    s.listed[-1] = count
    return gain


@inner_kernel
def adopt(m: Layout, s: Signal, sector: int, setting: Floats) -> None:
    """The setting that was last estimated, to the end. With no ramps it is taken exactly."""
    if s.totals[WIDTH] == 0:
        take(m, s, sector, setting, np.bool_(True))
        return
    old, new = int(s.settings[sector, CHANNEL]), int(setting[CHANNEL])
    note(m, s, sector, setting)
    for at in range(s.listed[-1]):
        entry = m.starts[sector] + s.listed[at]
        point = m.points[entry]
        best, _, soft = outcome(m, s, entry, point, s.proposed[at], old, new)
        commit(m, s, entry, point, s.proposed[at], old, new, best)
        s.totals[SOFT] += m.weight[point] * (soft - s.soft[point])
        s.soft[point] = soft


@inner_kernel
def move(m: Layout, s: Signal, sector: int, setting: Floats) -> None:
    if s.totals[WIDTH]:
        estimate(m, s, sector, setting, -math.inf)
    adopt(m, s, sector, setting)


@lean_kernel
def soften(m: Layout, s: Signal, width_db: float) -> None:
    """Brings all powers up to date, scores with ramps of this width, and lists the entries that could then matter."""
    for point in range(len(m.weight)):
        for channel in range(s.total.shape[1]):
            s.total[point, channel] = m.background[point, channel]
    for sector in range(len(s.on)):
        first, path, now = m.starts[sector], m.paths.starts[m.sectors.path[sector]], s.settings[sector]
        turn, tilt, mw, channel = (
            _steps(-now[AZIMUTH]),
            _steps(now[TILT]),
            math.exp(NEPERS * now[POWER]),
            int(now[CHANNEL]),
        )
        for n in range(m.starts[sector + 1] - first if s.on[sector] else 0):
            s.power[first + n] = mw * m.gain[path + n] * _share(m, m.sectors.antenna[sector], path + n, turn, tilt)
            s.total[m.points[first + n], channel] += s.power[first + n]
    s.totals[SOFT], s.totals[WIDTH] = 0.0, width_db
    for point in range(len(m.weight)):
        best = s.best[point]
        if best >= 0:
            total = s.total[point, channel_of(m, s, best)]
            s.soft[point] = covered(m, best, s.power[best], total, width_db)[1]
            s.notable[point] = _NOTABLE * width_db * min(m.noise_mw + total - s.power[best], s.power[best])
        s.totals[SOFT] += m.weight[point] * s.soft[point]
    for sector in range(len(s.on)):
        first, count = m.starts[sector], 0
        for n in range(m.starts[sector + 1] - first):
            s.active[first + count] = n
            count += m.loudest[first + n] > s.notable[m.points[first + n]]
        s.actives[sector] = count


@lean_kernel
def find_loudest(m: Layout) -> None:
    """About the most power that each entry can have, from a few settings across the sector's ranges."""
    for sector in range(len(m.starts) - 1):
        low, high, built, own = (
            m.sectors.low[sector],
            m.sectors.high[sector],
            m.sectors.built[sector],
            m.sectors.antenna[sector],
        )
        first, path = m.starts[sector], m.paths.starts[m.sectors.path[sector]]
        mw = math.exp(NEPERS * np.fmax(high[POWER], built[POWER]))
        for n in range(m.starts[sector + 1] - first):
            across = _most(
                m.shares.horizontal[own], m.steps[path + n, 0], -built[AZIMUTH], -high[AZIMUTH], -low[AZIMUTH]
            )
            down = _most(m.shares.vertical[own], m.steps[path + n, 1], built[TILT], low[TILT], high[TILT])
            m.loudest[first + n] = mw * m.gain[path + n] * max(across * down, m.shares.deepest_db[own])


@inlined
def _most(cut: Floats, step: int, built: float, low: float, high: float) -> float:
    most = cut[step + _steps(built)]
    if low <= high:
        start, stride = step + _steps(low), min(high - low, 360) * PER_DEGREE / (_SAMPLES - 1)
        for sample in range(_SAMPLES):
            at = start + int(sample * stride)
            most = max(most, cut[at - 360 * PER_DEGREE * (at >= len(cut))])
    return float(most)


@inlined
def _list(m: Layout, s: Signal, sector: int, setting: Floats, start: int, end: int, count: int) -> int:
    """Adds the entries that change notably to the `count` that are listed, with no branch to mispredict."""
    own, now, first = m.sectors.antenna[sector], s.settings[sector], np.uint64(m.starts[sector])
    path, hops = np.uint64(m.paths.starts[m.sectors.path[sector]]), setting[CHANNEL] != now[CHANNEL]
    turn, tilt, at = _steps(-setting[AZIMUTH]), _steps(setting[TILT]), np.uint64(count)
    if s.totals[WIDTH] == 0:
        # A ratio to the exact power, so that a change of power alone is exact.
        turned, tilted, factor = (
            _steps(-now[AZIMUTH]),
            _steps(now[TILT]),
            math.exp(NEPERS * (setting[POWER] - now[POWER])),
        )
        for n in range(np.uint64(start), np.uint64(end)):
            ratio = factor * _share(m, own, path + n, turn, tilt) / _share(m, own, path + n, turned, tilted)
            s.listed[at], s.proposed[at] = n, s.power[first + n] * ratio
            at += np.uint64((ratio != 1) | hops)
        return np.int64(at)  # type: ignore[return-value]
    mw = math.exp(NEPERS * setting[POWER])
    for k in range(np.uint64(start), np.uint64(end)):
        place = np.uint64(s.active[first + k])
        power = mw * m.gain[path + place] * _share(m, own, path + place, turn, tilt)
        s.listed[at], s.proposed[at] = place, power
        at += np.uint64((abs(power - s.power[first + place]) > s.notable[m.points[first + place]]) | hops)
    return np.int64(at)  # type: ignore[return-value]


@inlined
def _size(m: Layout, s: Signal, sector: int) -> int:
    return s.actives[sector] if s.totals[WIDTH] else m.starts[sector + 1] - m.starts[sector]


@inlined
def _share(m: Layout, antenna: int, at: Index, turn: Index, tilt: Index) -> float:
    own, right, down = np.uint64(antenna), np.uint64(m.steps[at, 0] + turn), np.uint64(m.steps[at, 1] + tilt)
    return max(m.shares.horizontal[own, right] * m.shares.vertical[own, down], m.shares.deepest_db[own])


@inlined
def _steps(degrees: float) -> Index:
    return np.uint32(round(degrees * PER_DEGREE) % (360 * PER_DEGREE))
