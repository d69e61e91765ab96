"""Demand, gain and existing sites as the compiled search reads them.

Lengths are in units of the mean range at the greatest power. A site is a row of x, y and radius, which is its
own mean range, so that all three move on one scale.
"""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Floats
from sitewright.kinds.robust.gain import Gain, Sampled
from sitewright.kinds.robust.problem import Problem


class SearchData(NamedTuple):
    """Receivers sorted by x, with weights that sum to 1.

    A site misses one with the chance that `knots` and `chances` give for (distance / radius)^2. `spread` is a
    range's deviation over its mean.
    """

    x: Floats
    y: Floats
    weight: Floats
    knots: Floats
    chances: Floats
    existing: Floats
    spread: float
    shared: bool


def search_data(problem: Problem, most: int, widest: float = math.inf) -> SearchData:
    """With the demand itself or, if it has over `most` points, its centres in about that many square cells.

    There are more cells where they would otherwise be over `widest` across.
    """
    scene, unit, (mean, std) = problem.scene, problem.unit_m, problem.ranges_m
    wanted = scene.demand.weight > 0
    (x, y), weight = scene.plane.project(scene.demand.xy[wanted]).T / unit, scene.demand.weight[wanted]
    if len(x) > most:
        cell = np.unique(_cells(x, y, min(_cell_size(x, y, most), widest)), return_inverse=True)[1]
        sums = np.array([np.bincount(cell, column) for column in (weight * x, weight * y, weight)])
        (x, y), weight = sums[:2] / sums[2], sums[2]
    order = np.argsort(x, kind="stable")
    radii = np.maximum(np.sqrt(problem.existing_mw / problem.most_mw), 1e-9)
    existing = np.ascontiguousarray(np.column_stack([scene.plane.project(scene.existing.xy) / unit, radii]))
    knots = problem.gain.knots()
    curve = _curve(problem.gain, knots, problem.gain.below(knots))
    return SearchData(x[order], y[order], weight[order] / weight.sum(), *curve, existing, std / mean, problem.shared)


def smoothed(data: SearchData, gain: Gain) -> list[SearchData]:
    """Ever truer versions to descend on in turn, as a gain with steps or with little spread gives no slope."""
    stepped = isinstance(gain, Sampled)
    blurs = [blur for blur in (0.3, 0.04, 0.002) if stepped or blur > 7 * data.spread]
    return [_blurred(data, gain, blur) for blur in blurs] + ([] if stepped else [data])


def _blurred(data: SearchData, gain: Gain, blur: float) -> SearchData:
    """Each step becomes a ramp on its safe side."""
    steps = np.maximum(gain.quantile((np.arange(240) + 0.5) / 240), 1e-12 * gain.knots()[-1])
    ends = np.unique([steps * (1 - blur), steps])
    knots, chances = _curve(gain, ends, np.clip((ends[:, None] / steps - 1) / blur + 1, 0, 1).mean(axis=1))
    return data._replace(knots=knots, chances=chances, spread=max(data.spread, blur / 4))


def _curve(gain: Gain, knots: Floats, chances: Floats) -> tuple[Floats, Floats]:
    return knots / gain.root()[0] ** 2, np.append(chances[:-1], 1.0)


def _cell_size(x: Floats, y: Floats, most: int) -> float:
    """By bisection on a sample, as clustered demand fills only a few of the cells."""
    some = np.random.default_rng(0).integers(len(x), size=5 * most) if len(x) > 5 * most else slice(None)
    coarse = max(float(np.ptp(x)), float(np.ptp(y)), 1e-9)
    fine, x, y = coarse * 1e-6, x[some], y[some]
    for _ in range(9):
        size = np.sqrt(fine * coarse)
        filled = 1 + np.count_nonzero(np.diff(np.sort(_cells(x, y, size))))
        fine, coarse = (size, coarse) if filled > most else (fine, size)
    return float(coarse)


def _cells(x: Floats, y: Floats, size: float) -> Floats:
    return np.floor((x - x.min()) / size) * 2**26 + np.floor((y - y.min()) / size)
