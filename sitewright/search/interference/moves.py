"""Taking one sector's settings exactly, and what a change of power does to a point. The work grows with that sector."""

import math

from sitewright.arrays import Bools, Flag, Floats, Ints
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.propagation.patterns import Pattern, off_axis_db
from sitewright.search.interference.layout import (
    AZIMUTH,
    CHANNEL,
    HARD,
    POWER,
    SOFT,
    TILT,
    TOUCHED,
    WIDTH,
    Layout,
    Signal,
)
from sitewright.search.interference.sinr import NEPERS, TIE_DB

_TIE = 1 + NEPERS * TIE_DB


@inner_kernel
def take(m: Layout, s: Signal, sector: int, setting: Floats, on: Flag) -> None:
    own = m.sectors.antenna[sector]
    pattern = Pattern(m.patterns.horizontal[own], m.patterns.vertical[own], m.patterns.deepest_db[own], 0.0)
    first, path = m.starts[sector], m.paths.starts[m.sectors.path[sector]]
    old, new = int(s.settings[sector, CHANNEL]), int(setting[CHANNEL])
    note(m, s, sector, setting)
    for n in range(m.starts[sector + 1] - first):
        entry, point, power = first + n, m.points[first + n], 0.0
        if on:
            right, down = m.paths.bearing[path + n] - setting[AZIMUTH], setting[TILT] - m.paths.elevation[path + n]
            power = math.exp(NEPERS * (setting[POWER] + m.paths.gain_db[path + n] - off_axis_db(pattern, right, down)))
        if power != s.power[entry] or new != old:
            best, hard, soft = outcome(m, s, entry, point, power, old, new)
            commit(m, s, entry, point, power, old, new, best)
            s.totals[HARD] += m.weight[point] * (hard - s.hard[point])
            s.totals[SOFT] += m.weight[point] * (soft - s.soft[point])
            s.hard[point], s.soft[point] = hard, soft
    s.on[sector] = on


@inlined
def commit(m: Layout, s: Signal, entry: int, point: int, power: float, old: int, new: int, best: int) -> None:
    """`best` is the point's best entry afterwards. Its entries are searched only if one of the first two fell back."""
    was_best, second, fell = s.best[point], s.second[point], power < s.power[entry] or new != old
    s.total[point, old] -= s.power[entry]
    s.total[point, new] += power
    s.power[entry], s.best[point] = power, best
    if entry == best:
        s.second[point] = second if entry == was_best else was_best
    elif entry == was_best or (entry == second and fell):
        s.second[point] = _strongest(m, s, point, best)
    elif power > 0 and (second < 0 or _beats(power, new, s.power[second], channel_of(m, s, second))):
        s.second[point] = entry


@inlined
def channel_of(m: Layout, s: Signal, entry: int) -> int:
    return int(s.settings[m.owner[entry], CHANNEL]) if s.total.shape[1] > 1 else 0


@inlined
def note(m: Layout, s: Signal, sector: int, setting: Floats) -> None:
    s.totals[TOUCHED] -= is_touched(m, s, sector)
    for column in range(4):
        s.settings[sector, column] = setting[column]
    s.totals[TOUCHED] += is_touched(m, s, sector)


@inlined
def is_touched(m: Layout, s: Signal, sector: int) -> bool:
    moved = False
    for column in range(4):
        moved |= s.settings[sector, column] != m.sectors.built[sector, column]
    return moved and m.sectors.counted[sector]


@lean_kernel
def assign(m: Layout, s: Signal, sectors: Ints, settings: Floats, on: Bools) -> None:
    for sector in sectors:
        take(m, s, sector, settings[sector], on[sector])


@lean_kernel
def rescore(m: Layout, s: Signal) -> None:
    """With no ramps. It also clears what rounding has left in the sums."""
    s.totals[HARD], s.totals[WIDTH] = 0.0, 0.0
    for point in range(len(m.weight)):
        for channel in range(s.total.shape[1]):
            s.total[point, channel] = m.background[point, channel]
        for entry in m.heard[m.heard_starts[point] : m.heard_starts[point + 1]]:
            s.total[point, channel_of(m, s, entry)] += s.power[entry]
        best = s.best[point] = _strongest(m, s, point, -1)
        s.second[point], s.notable[point] = _strongest(m, s, point, best), 0.0
        if best >= 0:
            total = s.total[point, channel_of(m, s, best)]
            s.hard[point], s.soft[point] = covered(m, best, s.power[best], total, 0.0)
        s.totals[HARD] += m.weight[point] * s.hard[point]
    s.totals[SOFT] = s.totals[HARD]


@inlined
def outcome(m: Layout, s: Signal, entry: int, point: int, power: float, old: int, new: int) -> tuple[int, float, float]:
    """The point's best entry and its two coverages, were this entry to have that power on the channel `new`."""
    best = s.second[point] if s.best[point] == entry else s.best[point]
    strongest, channel = (s.power[best], channel_of(m, s, best)) if best >= 0 else (0.0, new)
    if _beats(power, new, strongest, channel):
        best, strongest, channel = entry, power, new
    total = s.total[point, channel] - s.power[entry] * (channel == old) + power * (channel == new)
    hard, soft = covered(m, best, strongest, total, s.totals[WIDTH])
    return best, hard, soft


@inlined
def _strongest(m: Layout, s: Signal, point: int, but: int) -> int:
    best, strongest, channel = -1, 0.0, 0
    for entry in m.heard[m.heard_starts[point] : m.heard_starts[point + 1]]:
        if entry != but and s.power[entry] * _TIE > strongest:
            own = channel_of(m, s, entry)
            if _beats(s.power[entry], own, strongest, channel):
                best, strongest, channel = int(entry), s.power[entry], own
    return best


@inlined
def _beats(power: float, channel: int, other: float, other_channel: int) -> bool:
    """Of equals, the one on the lower channel."""
    return power > other * _TIE or (power * _TIE > other and channel < other_channel)


@inlined
def covered(m: Layout, best: int, power: float, total: float, width_db: float) -> tuple[float, float]:
    """Exactly, and with a ramp. Ratios r stand in for decibels, as (r - 1) / (r + 1) is about their 8.7th part."""
    if best < 0 or power <= 0:
        return 0.0, 0.0
    at = m.path_entry[best]
    needed, least = m.min_sinr * (m.noise_mw + m.load * max(total - power, 0.0)), m.paths.least_mw[at]
    share = 1.0
    if m.paths.sigma_db[at] > 0:
        share, least = 0.5 * math.erfc(math.log(least / power) / (NEPERS * m.paths.sigma_db[at] * math.sqrt(2))), 0.0
    needed = max(needed, least)
    hard = share * (power * _TIE >= needed)
    if width_db == 0:
        return hard, hard
    slope = 8.7 * (power - needed) / ((power + needed) * width_db)
    return hard, share * (0.5 + 0.5 * slope / (0.5 + abs(slope)))
