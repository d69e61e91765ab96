"""The place in a study's space at which a smooth function is greatest."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from sitewright.arrays import Bools, Floats
from sitewright.studies.parameters import PARAMETERS
from sitewright.studies.space import Choices, Space

Merit = Callable[[Floats], Floats]

_NUDGE = 1e-5
# A span with fewer steps is walked, not climbed.
_CLIMBED_STEPS = 4
_WALKS = 3


def summit(merit: Merit, space: Space, near: Floats, taken: Floats, rng: np.random.Generator) -> Floats:
    """Samples all over and around the places `near`, and climbs from the best. It avoids `taken` while it can."""

    def fresh(places: Floats) -> Floats:
        repeated = cdist(places, taken, "chebyshev").min(axis=1, initial=1) < 1e-7
        return np.where(repeated, -np.inf, merit(places))

    everywhere = space.drawn(rng.random((PARAMETERS.samples, len(space))))
    around = _around(near, everywhere[: len(everywhere) // 2], space, rng)
    each = PARAMETERS.climbs // 2
    starts = np.vstack([places[np.argsort(-fresh(places))[:each]] for places in (everywhere, around) if len(places)])
    places = space.snapped(_climbed(merit, starts, space.ordered(_CLIMBED_STEPS)))
    if not (smooth := space.ordered(np.inf)).all():
        for _ in range(_WALKS):
            places = np.array([(steps := _neighbours(place, space))[fresh(steps).argmax()] for place in places])
        places = np.vstack([places, _climbed(merit, places, smooth)])
    places = np.vstack([places, starts])
    return places[fresh(places).argmax()]


def _around(near: Floats, others: Floats, space: Space, rng: np.random.Generator) -> Floats:
    """Steps of all sizes in a few of the spans, and now and then another choice."""
    if not len(near):
        return near
    centres = near[rng.integers(len(near), size=len(others))]
    moves = rng.standard_normal(centres.shape) * 10 ** rng.uniform(-2.5, -0.5, (len(centres), 1))
    places = centres + moves * (rng.random(centres.shape) < max(0.3, 5 / len(space)))
    for one, part in space.parts:
        if isinstance(one, Choices):
            places[:, part] = np.where(rng.random((len(places), 1)) < 0.2, others[:, part], centres[:, part])
    return space.snapped(places)


def _climbed(merit: Merit, starts: Floats, free: Bools) -> Floats:
    """All climbs are one problem, so that each step is one call for all of their slopes."""
    if not free.any():
        return starts
    places, nudges = starts.copy(), np.vstack([np.zeros(len(free)), _NUDGE * np.eye(len(free))[free]])
    best, highest = starts.copy(), np.full(len(starts), -np.inf)

    def loss(flat: Floats) -> tuple[float, Floats]:
        places[:, free] = flat.reshape(len(places), -1)
        values = merit((places[:, None] + nudges).reshape(-1, len(free))).reshape(len(places), -1)
        better = values[:, 0] > highest
        best[better], highest[better] = places[better], values[better, 0]
        # A logarithm of a gain falls as a square, and would let one poor climb set every step.
        values = np.arcsinh(values / 10) * 10
        return -values[:, 0].sum(), ((values[:, :1] - values[:, 1:]) / _NUDGE).ravel()

    flat, limits = starts[:, free].ravel(), {"maxfun": PARAMETERS.climb_steps, "ftol": 1e-6, "maxls": 10}
    minimize(loss, flat, jac=True, method="L-BFGS-B", bounds=[(0, 1)] * len(flat), options=limits)
    return best


def _neighbours(place: Floats, space: Space) -> Floats:
    """The place, and those one step or one choice from it."""
    found = [place[None]]
    for one, part in space.parts:
        if len(others := one.beside(place[part])):
            found.append(np.tile(place, (len(others), 1)))
            found[-1][:, part] = others
    return np.vstack(found)
