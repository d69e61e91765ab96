"""Azimuth and tilt for the sectors of one site, given the weight that the other sites leave it."""

import math

import numpy as np

from sitewright.arrays import Array, Floats
from sitewright.compiled import kernel
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.sectors import Directions, best_sector
from sitewright.kinds.radio.shadowing import chance
from sitewright.propagation.patterns import Pattern, off_axis_db

_WORTHWHILE = 0.01


def tuned(pattern: Pattern, seen: Directions, weight: Floats, aims: Floats, rng: np.random.Generator) -> Floats:
    """One sector at a time: scan the circle, then the tilts, then both finely. An aim moves only for a gain."""
    aims = aims.copy()
    for sector in rng.permutation(len(aims)):
        others = best_sector(pattern, seen, np.delete(aims, sector, axis=0)[None])
        matters = chance(seen.margin, seen.sigma_db) - chance(others, seen.sigma_db) > _WORTHWHILE
        part = narrowed(seen, matters), others[matters], weight[matters]
        for steps in _steps(rng):
            trials = aims[sector] + np.vstack([[0, 0], steps])
            trials[:, 0] = trials[:, 0].round(1) % 360
            trials = trials.clip([0, -PARAMETERS.most_tilt_deg], [360, PARAMETERS.most_tilt_deg]).round(1)
            aims[sector] = trials[_worth(pattern, *part, trials).argmax()]
    return aims


def narrowed(seen: Directions, entries: Array) -> Directions:
    return Directions._make(column[entries] for column in seen)


def _steps(rng: np.random.Generator) -> list[Floats]:
    around = np.outer((np.arange(18) + rng.random()) * 20, [1, 0])
    tilts = np.outer(np.array([-1, 1, -2, 2, -4, 4, -8, 8]) * rng.uniform(0.7, 1.4), [0, 1])
    return [around, tilts, rng.normal(0, [6, 1.5], (10, 2)), rng.normal(0, [1.5, 0.5], (8, 2))]


@kernel
def _worth(pattern: Pattern, seen: Directions, others: Floats, weight: Floats, trials: Floats) -> Floats:
    """The weight covered with one sector at each trial aim, where the other sectors give the margins `others`."""
    worth = np.zeros(len(trials))
    for i in range(len(weight)):
        sigma_db = seen.sigma_db[i]
        without = _chance(others[i], sigma_db)
        for trial in range(len(trials)):
            loss = off_axis_db(pattern, seen.bearing[i] - trials[trial, 0], trials[trial, 1] - seen.elevation[i])
            if seen.margin[i] - loss > others[i]:
                worth[trial] += weight[i] * (_chance(seen.margin[i] - loss, sigma_db) - without)
    return worth


@kernel
def _chance(margin_db: float, sigma_db: float) -> float:
    return 0.5 * math.erfc(-margin_db / (sigma_db * math.sqrt(2))) if sigma_db > 0 else 1.0 * (margin_db >= 0)
