"""Estimating what one sector's settings gain on its paths, and taking them. The work grows with that sector alone."""

import math

import numpy as np

from sitewright.arrays import Bools, Flag, Floats, Index, Ints
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.propagation.patterns import PER_DEGREE, Pattern, off_axis_db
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
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.interference.sinr import NEPERS, TIE_DB

_TIE = 1 + NEPERS * TIE_DB
_NOTABLE = PARAMETERS.notable
_PARTS, _FEWEST_A_PART, _DEVIATIONS = PARAMETERS.parts, PARAMETERS.fewest_a_part, PARAMETERS.deviations


@inner_kernel
def estimate(m: Layout, s: Signal, sector: int, setting: Floats, floor: float) -> float:
    """About the gain in the soft value, for a sector that is on. With a `floor` of NaN, the signal changes to match.

    Angles are rounded to the patterns' tables, and points at which next to nothing changes are passed over. Points
    are taken in parts, and the gain is minus infinity as soon as those so far put it well under `floor`.
    """
    own, first, path = m.sectors.antenna[sector], m.starts[sector], m.paths.starts[m.sectors.path[sector]]
    across, down, least = m.shares.horizontal[own], m.shares.vertical[own], m.shares.deepest_db[own]
    old, new, now = int(s.settings[sector, CHANNEL]), int(setting[CHANNEL]), s.settings[sector]
    turned, turn = _steps(-now[AZIMUTH]), _steps(-setting[AZIMUTH])
    tilted, tilt = _steps(now[TILT]), _steps(setting[TILT])
    factor, gain, squares = math.exp(NEPERS * (setting[POWER] - now[POWER])), 0.0, 0.0
    size, keep = m.starts[sector + 1] - first, math.isnan(floor)
    steps, powers, points = m.steps[path:], s.power[first:], m.points[first:]
    parts = 1 if keep or size < _PARTS * _FEWEST_A_PART else _PARTS
    if keep:
        _note(m, s, sector, setting)
    for done in range(parts):
        part, count = (done + np.int64(turn + tilt) + int(10 * abs(setting[POWER]))) % parts, np.uint64(0)
        # A first pass with no branches lists the points that matter, so that the second mispredicts few.
        for n in range(np.uint64(size * part // parts), np.uint64(size * (part + 1) // parts)):
            right, below, before = steps[n, 0], steps[n, 1], powers[n]
            was = max(across[np.uint64(right + turned)] * down[np.uint64(below + tilted)], least)
            power = before * factor * max(across[np.uint64(right + turn)] * down[np.uint64(below + tilt)], least) / was
            s.listed[count], s.proposed[count] = n, power
            notable = abs(power - before) + power * (new != old) > s.notable[points[n]]
            count += np.uint64(notable)
            if keep and not notable:
                _set_power(s, first + np.int64(n), points[n], power, old, new)
        for at in range(count):
            entry, point, power = first + s.listed[at], points[s.listed[at]], s.proposed[at]
            best, _, soft = _outcome(m, s, entry, point, power, old, new)
            change = m.weight[point] * (soft - s.soft[point])
            gain, squares = gain + change, squares + change * change
            if keep:
                _commit(m, s, entry, point, power, old, new, best)
                s.soft[point] = soft
        seen = (done + 1) / parts
        if gain + _DEVIATIONS * math.sqrt(squares * (1 - seen)) < floor * seen:
            return -math.inf
    return gain


@inner_kernel
def move(m: Layout, s: Signal, sector: int, setting: Floats) -> None:
    """Roughly while there are ramps, after which `assign` must put the powers right; and then exactly."""
    if s.totals[WIDTH] == 0:
        take(m, s, sector, setting, np.bool_(True))
    else:
        s.totals[SOFT] += estimate(m, s, sector, setting, math.nan)


@inner_kernel
def take(m: Layout, s: Signal, sector: int, setting: Floats, on: Flag) -> None:
    """Exactly."""
    own = m.sectors.antenna[sector]
    pattern = Pattern(m.patterns.horizontal[own], m.patterns.vertical[own], m.patterns.deepest_db[own], 0.0)
    first, path = m.starts[sector], m.paths.starts[m.sectors.path[sector]]
    old, new = int(s.settings[sector, CHANNEL]), int(setting[CHANNEL])
    _note(m, s, sector, setting)
    for n in range(m.starts[sector + 1] - first):
        entry, point, power = first + n, m.points[first + n], 0.0
        if on:
            right, down = m.paths.bearing[path + n] - setting[AZIMUTH], setting[TILT] - m.paths.elevation[path + n]
            power = math.exp(NEPERS * (setting[POWER] + m.paths.gain_db[path + n] - off_axis_db(pattern, right, down)))
        if power != s.power[entry] or new != old:
            best, hard, soft = _outcome(m, s, entry, point, power, old, new)
            _commit(m, s, entry, point, power, old, new, best)
            s.totals[HARD] += m.weight[point] * (hard - s.hard[point])
            s.totals[SOFT] += m.weight[point] * (soft - s.soft[point])
            s.hard[point], s.soft[point] = hard, soft
    s.on[sector] = on


@inlined
def _commit(m: Layout, s: Signal, entry: int, point: int, power: float, old: int, new: int, best: int) -> None:
    """`best` is the point's best entry afterwards. Its entries are searched only if one of the first two fell back."""
    was_best, second, fell = s.best[point], s.second[point], power < s.power[entry] or new != old
    _set_power(s, entry, point, power, old, new)
    s.best[point] = best
    if entry == best:
        s.second[point] = second if entry == was_best else was_best
    elif entry == was_best or (entry == second and fell):
        s.second[point] = _strongest(m, s, point, best)
    elif power > 0 and (second < 0 or _beats(power, new, s.power[second], _channel(m, s, second))):
        s.second[point] = entry


@inlined
def _set_power(s: Signal, entry: int, point: int, power: float, old: int, new: int) -> None:
    s.total[point, old] -= s.power[entry]
    s.total[point, new] += power
    s.power[entry] = power


@inlined
def _channel(m: Layout, s: Signal, entry: int) -> int:
    return int(s.settings[m.owner[entry], CHANNEL]) if s.total.shape[1] > 1 else 0


@inlined
def _note(m: Layout, s: Signal, sector: int, setting: Floats) -> None:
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
def rescore(m: Layout, s: Signal, width_db: float) -> None:
    """With ramps of this width. It also clears what rounding has left in the sums."""
    s.totals[HARD], s.totals[SOFT], s.totals[WIDTH] = 0.0, 0.0, width_db
    for point in range(len(m.weight)):
        for channel in range(s.total.shape[1]):
            s.total[point, channel] = m.background[point, channel]
        for entry in m.heard[m.heard_starts[point] : m.heard_starts[point + 1]]:
            s.total[point, _channel(m, s, entry)] += s.power[entry]
        best = s.best[point] = _strongest(m, s, point, -1)
        s.second[point] = _strongest(m, s, point, best)
        if best >= 0:
            total = s.total[point, _channel(m, s, best)]
            s.hard[point], s.soft[point] = _covered(m, best, s.power[best], total, width_db)
            s.notable[point] = _NOTABLE * width_db * min(m.noise_mw + total - s.power[best], s.power[best])
        s.totals[HARD] += m.weight[point] * s.hard[point]
        s.totals[SOFT] += m.weight[point] * s.soft[point]


@inlined
def _outcome(
    m: Layout, s: Signal, entry: int, point: int, power: float, old: int, new: int
) -> tuple[int, float, float]:
    """The point's best entry and its two coverages, were this entry to have that power on the channel `new`."""
    best = s.second[point] if s.best[point] == entry else s.best[point]
    strongest, channel = (s.power[best], _channel(m, s, best)) if best >= 0 else (0.0, new)
    if _beats(power, new, strongest, channel):
        best, strongest, channel = entry, power, new
    total = s.total[point, channel] - s.power[entry] * (channel == old) + power * (channel == new)
    hard, soft = _covered(m, best, strongest, total, s.totals[WIDTH])
    return best, hard, soft


@inlined
def _steps(degrees: float) -> Index:
    return np.uint32(round(degrees * PER_DEGREE) % (360 * PER_DEGREE))


@inlined
def _strongest(m: Layout, s: Signal, point: int, but: int) -> int:
    best, strongest, channel = -1, 0.0, 0
    for entry in m.heard[m.heard_starts[point] : m.heard_starts[point + 1]]:
        if entry != but and s.power[entry] * _TIE > strongest:
            own = _channel(m, s, entry)
            if _beats(s.power[entry], own, strongest, channel):
                best, strongest, channel = int(entry), s.power[entry], own
    return best


@inlined
def _beats(power: float, channel: int, other: float, other_channel: int) -> bool:
    """Of equals, the one on the lower channel."""
    return power > other * _TIE or (power * _TIE > other and channel < other_channel)


@inlined
def _covered(m: Layout, best: int, power: float, total: float, width_db: float) -> tuple[float, float]:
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
