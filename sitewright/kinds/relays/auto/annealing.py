"""Simulated annealing of a few relays and their sensors, with moves that land exactly on the edge of range."""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Bools, Floats, Ints
from sitewright.compiled import kernel, lean_kernel
from sitewright.kinds.relays.auto.parameters import PARAMETERS
from sitewright.kinds.relays.search_data import IN_RANGE
from sitewright.search.rng import below, uniform

# Relays that are placed on the edge of a sensor's range keep this much inside it, whatever the arithmetic.
_RIM = 1 - 1e-7
_TRIES, _COOLING = PARAMETERS.tries, PARAMETERS.cooling


class Window(NamedTuple):
    """A sensor at distance d adds weight x min(`base`, `energy` d + `miss` [d > 1]), and each relay `price`.

    `border` has the edges x0, y0, x1, y1 of where relays may stand, if `bounded`.
    """

    x: Floats
    y: Floats
    weight: Floats
    base: Floats
    energy: float
    miss: float
    price: float
    border: Floats
    bounded: bool


@kernel
def anneal(
    w: Window, relays: Floats, used: Bools, temperature: float, step: float, visits: int, rng_state: Array
) -> None:
    """Leaves in `relays` and `used` the best plan that it met. Each visit tries a few moves of one relay."""
    m, n = len(relays), len(w.x)
    places, on, penalties, others = relays.copy(), used.copy(), np.empty((m, n)), np.empty(n)
    held, best = np.empty(n, np.int64), np.inf
    for relay in range(m):
        _fill(w, places[relay, 0], places[relay, 1], on[relay], penalties[relay])
    count = on.sum()
    for visit in range(visits):
        relay, cooling = visit % m, _COOLING ** ((visit / visits) ** 2)
        x, y, active = places[relay, 0], places[relay, 1], on[relay]
        now, without, holds = _without(w, penalties, relay, others, held)
        rest, now = w.price * (count - active), now + w.price * active
        if active and without < now - temperature * cooling * math.log(uniform(rng_state)):
            active, now = False, without
        for _ in range(_TRIES):
            u, v = _proposal(w, x, y, active, others, held[:holds], step * cooling ** uniform(rng_state), rng_state)
            value = _total(w, others, u, v) + w.price
            if value < now - temperature * cooling * math.log(uniform(rng_state)) and _inside(w, u, v):
                x, y, active, now = u, v, True, value
        if x != places[relay, 0] or y != places[relay, 1] or active != on[relay]:
            count += int(active) - int(on[relay])
            places[relay, 0], places[relay, 1], on[relay] = x, y, active
            _fill(w, x, y, active, penalties[relay])
        if now + rest < best:
            best = now + rest
            for kept in range(m):
                relays[kept, 0], relays[kept, 1], used[kept] = places[kept, 0], places[kept, 1], on[kept]


@lean_kernel
def _proposal(
    w: Window, x: float, y: float, active: bool, others: Floats, held: Ints, step: float, rng_state: Array
) -> tuple[float, float]:
    """A jump, a pull towards a sensor out of range, or a step; the last two mostly keep the `held` in range."""
    choice, sensor, anchor = uniform(rng_state), below(rng_state, len(w.x)), -1
    if not active or choice < 0.03:
        return w.x[sensor] + step * (uniform(rng_state) - 0.5), w.y[sensor] + step * (uniform(rng_state) - 0.5)
    for _ in range(12 if choice < 0.25 else 0):
        sensor = below(rng_state, len(w.x))
        if others[sensor] > w.energy and 1 < (w.x[sensor] - x) ** 2 + (w.y[sensor] - y) ** 2 < 6:
            anchor = sensor
            break
    if anchor < 0:
        x, y = x + step * (2 * uniform(rng_state) - 1), y + step * (2 * uniform(rng_state) - 1)
        anchor = _furthest_lost(w, x, y, held)
        if anchor < 0 or choice > 0.85:
            return x, y
    scale = _RIM / math.sqrt((x - w.x[anchor]) ** 2 + (y - w.y[anchor]) ** 2)
    x, y = w.x[anchor] + (x - w.x[anchor]) * scale, w.y[anchor] + (y - w.y[anchor]) * scale
    second = _furthest_lost(w, x, y, held)
    return (x, y) if second < 0 or choice < 0.08 else _corner(w, anchor, second, x, y)


@lean_kernel
def _corner(w: Window, first: int, second: int, x: float, y: float) -> tuple[float, float]:
    """The nearer crossing of two sensors' edges of range, or their midpoint if the edges do not cross."""
    dx, dy = (w.x[second] - w.x[first]) / 2, (w.y[second] - w.y[first]) / 2
    mx, my = w.x[first] + dx, w.y[first] + dy
    side = math.copysign(math.sqrt(max(_RIM**2 / (dx * dx + dy * dy) - 1, 0.0)), dx * (y - my) - dy * (x - mx))
    return mx - side * dy, my + side * dx


@lean_kernel
def _furthest_lost(w: Window, x: float, y: float, held: Ints) -> int:
    lost, furthest = -1, 1.0
    for sensor in held:
        far = (w.x[sensor] - x) ** 2 + (w.y[sensor] - y) ** 2
        if far > furthest:
            lost, furthest = sensor, far
    return lost


@lean_kernel
def _without(w: Window, penalties: Floats, relay: int, others: Floats, held: Ints) -> tuple[float, float, int]:
    """Fills `others` with the penalties if `relay` were gone, and `held` with the sensors that only it reaches.

    Gives the total with it, the total without it, and how many it holds.
    """
    n, now, without, holds = len(others), 0.0, 0.0, 0
    for i in range(n):
        others[i] = w.base[i]
    for other in range(len(penalties)):
        for i in range(n if other != relay else 0):
            others[i] = min(others[i], penalties[other, i])
    for i in range(n):
        now += w.weight[i] * min(others[i], penalties[relay, i])
        without += w.weight[i] * others[i]
    for i in range(n):
        held[holds] = i
        holds += (penalties[relay, i] <= w.energy) & (others[i] > w.energy)
    return now, without, holds


@lean_kernel
def _penalty(w: Window, sensor: int, x: float, y: float) -> float:
    distance = math.sqrt((w.x[sensor] - x) ** 2 + (w.y[sensor] - y) ** 2)
    return w.energy * distance + w.miss * (distance > IN_RANGE)


@lean_kernel
def _total(w: Window, others: Floats, x: float, y: float) -> float:
    total = 0.0
    for i in range(len(others)):
        total += w.weight[i] * min(others[i], _penalty(w, i, x, y))
    return total


@lean_kernel
def _fill(w: Window, x: float, y: float, active: bool, penalties: Floats) -> None:
    for i in range(len(penalties)):
        penalties[i] = _penalty(w, i, x, y) if active else np.inf


@lean_kernel
def _inside(w: Window, x: float, y: float) -> bool:
    inside = not w.bounded
    for e in range(len(w.border)):
        ax, ay, bx, by = w.border[e, 0] - x, w.border[e, 1] - y, w.border[e, 2] - x, w.border[e, 3] - y
        if (ay > 0) != (by > 0) and (ax * by - ay * bx > 0) == (by > ay):
            inside = not inside
    return inside
