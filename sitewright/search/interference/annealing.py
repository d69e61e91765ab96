"""Simulated annealing of the sectors' azimuths, tilts, powers and channels."""

import math

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import inner_kernel, lean_kernel
from sitewright.search.interference.estimates import adopt, estimate, move
from sitewright.search.interference.layout import AZIMUTH, CHANNEL, HARD, SOFT, TOUCHED, WIDTH, Layout, Signal
from sitewright.search.interference.moves import is_touched
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.rng import below, uniform

_STEPS, _JUMP_RATE, _DWELL = PARAMETERS.steps, PARAMETERS.jump_rate, PARAMETERS.dwell
_EXCHANGE_RATE, _EXCHANGE_TRIES = PARAMETERS.exchange_rate, PARAMETERS.exchange_tries


@lean_kernel
def anneal(
    m: Layout,
    s: Signal,
    rng: Array,
    sectors: Ints,
    most: int,
    heat: float,
    stride: float,
    steps: int,
    memory: Floats,
    best: Floats,
) -> None:
    """Moves the `sectors`, of which `most` may be touched. `memory` has each one's last setting while it was.

    `stride` scales the usual steps. A plan whose exact value beats `best[-1, 0]` is copied to the rows above it. The
    last row of `memory` is room to work in.
    """
    setting, dwell, drawn = memory[-1], min(_DWELL, 1 + steps // len(sectors) // 2), 0
    for step in range(steps):
        drawn = drawn if step % dwell else sectors[below(rng, len(sectors))]
        sector, loss = drawn, heat * math.log(uniform(rng))
        if s.totals[TOUCHED] >= most and m.sectors.counted[sector] and not is_touched(m, s, sector):
            other = _touched_one(m, s, rng, sectors)
            if other < 0:
                continue
            if uniform(rng) < _EXCHANGE_RATE:
                _exchange(m, s, rng, other, sector, loss, memory)
                continue
            sector, loss = other, heat * math.log(uniform(rng))
        if _propose(m, s, rng, sector, setting, stride) and estimate(m, s, sector, setting, loss) > loss:
            adopt(m, s, sector, setting)
        if s.totals[WIDTH] == 0 and s.totals[HARD] > best[-1, 0]:
            best[-1, 0] = s.totals[HARD]
            for row in range(len(s.settings)):
                _copy(s.settings[row], best[row])


@inner_kernel
def _exchange(m: Layout, s: Signal, rng: Array, old: int, new: int, loss: float, memory: Floats) -> None:
    """One sector goes back to how it was built, and another is tuned in its place."""
    setting, before = memory[-1], s.totals[SOFT]
    _copy(s.settings[old], memory[old])
    move(m, s, old, m.sectors.built[old])
    for attempt in range(_EXCHANGE_TRIES):
        _copy(memory[new], setting)
        if (attempt == 0 or _propose(m, s, rng, new, setting, 1.0)) and estimate(m, s, new, setting, 0.0) > 0:
            adopt(m, s, new, setting)
    _copy(s.settings[new], memory[new])
    if s.totals[SOFT] <= before + loss:
        move(m, s, new, m.sectors.built[new])
        move(m, s, old, memory[old])


@inner_kernel
def _propose(m: Layout, s: Signal, rng: Array, sector: int, setting: Floats, stride: float) -> bool:
    """One setting changes, and now and then more. Azimuths go by whole degrees, and tilts and powers by tenths."""
    _copy(s.settings[sector], setting)
    changed = False
    for _ in range(12):
        column = below(rng, 4)
        low, high, built = (
            m.sectors.low[sector, column],
            m.sectors.high[sector, column],
            m.sectors.built[sector, column],
        )
        if not low <= high:
            continue
        draw, spread = uniform(rng), math.tan(math.pi * (uniform(rng) - 0.5) * 0.9) * uniform(rng)
        if column == CHANNEL:
            value = low + below(rng, int(high - low) + 1)
        else:
            value = setting[column] + stride * _STEPS[column] * spread
            if draw < _JUMP_RATE:
                value = low + (high - low) * (1.4 * uniform(rng) - 0.2)
            value = built + round(value - built) if column == AZIMUTH else round(value * 10) / 10
            value = low + (value - low) % 360 if column == AZIMUTH and high - low >= 360 else min(max(value, low), high)
        setting[column] = built if draw > 0.98 else value
        changed |= setting[column] != s.settings[sector, column]
        if changed and uniform(rng) < 0.75:
            break
    return changed


@inner_kernel
def _touched_one(m: Layout, s: Signal, rng: Array, sectors: Ints) -> int:
    found, count = -1, 0
    for sector in sectors:
        if is_touched(m, s, sector):
            count += 1
            found = sector if below(rng, count) == 0 else found
    return found


@inner_kernel
def _copy(source: Floats, target: Floats) -> None:
    for column in range(4):
        target[column] = source[column]
