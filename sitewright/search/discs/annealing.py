"""Simulated annealing of the discs' centres, on the true points."""

from collections.abc import Callable

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.geo.reach import chord_pairs
from sitewright.geo.strips import Strips, near
from sitewright.search.context import Search
from sitewright.search.discs.parameters import PARAMETERS
from sitewright.search.discs.search_data import SearchData

_TRIALS = PARAMETERS.trials
_POINTS_A_SLICE = 2_000_000


class Layout:
    """Sites in the CRS, and how many of them cover each of the search data's points."""

    def __init__(self, data: SearchData, xy: Floats) -> None:
        self.data, self.xy, self.space = data, xy.copy(), data.reach.lift(xy)
        rows = chord_pairs(data.index, self.space, data.sure)[1]
        self.times = np.bincount(rows, minlength=len(data.weight)).astype(np.int32)
        self.batch = max(1, min(500, int(_POINTS_A_SLICE * len(xy) / (len(rows) + 1))))

    @property
    def value(self) -> float:
        return float(self.data.weight @ (self.times > 0))

    def trimmed(self, least: float) -> "Layout":
        """Without the sites that matter least, as long as the value stays at `least`."""
        weight, times, spare = self.data.weight, self.times.copy(), self.value - least
        starts, rows = chord_pairs(self.data.index, self.space, self.data.sure)
        covered, kept = np.split(rows, starts[1:-1]), np.ones(len(self.xy), dtype=bool)
        for site in np.argsort([weight[own] @ (times[own] == 1) for own in covered])[: len(kept)]:
            own = covered[site]
            if (loss := weight[own] @ (times[own] == 1)) <= spare:
                times[own] -= 1
                spare, kept[site] = spare - loss, False
        return self if kept.all() else Layout(self.data, self.xy[kept])

    def move(self, sites: slice, step: float, temperature: float, rng: np.random.Generator) -> None:
        """Offer each site some allowed places within `step`, and let it choose by Boltzmann's law."""
        data, here = self.data, self.space[sites]
        offsets = rng.normal(size=(len(here), _TRIALS, 2))
        offsets *= step * rng.random((len(here), _TRIALS, 1)) / np.linalg.norm(offsets, axis=2, keepdims=True)
        xy = data.reach.land(data.shifted(here, offsets))
        trials = np.concatenate([data.reach.lift(xy).reshape(-1, _TRIALS, 3), here[:, None]], axis=1)
        noise = temperature * rng.gumbel(size=trials.shape[:2])
        noise[:, :-1][~(data.region.allows(xy) & data.reach.frame.holds(xy)).reshape(-1, _TRIALS)] = -np.inf
        picks = _choose(data.index, data.weight, self.times, trials, noise, data.sure, step * 1.1)
        places = np.concatenate([xy.reshape(-1, _TRIALS, 2), self.xy[sites, None]], axis=1)
        self.xy[sites], self.space[sites] = places[np.arange(len(here)), picks], trials[np.arange(len(here)), picks]


def anneal(start: Layout, search: Search, report: Callable[[float, Floats], None]) -> Layout:
    """Anneal until stopped, with steps and temperature shrinking together, and return the best layout seen."""
    data, layout, stop = start.data, Layout(start.data, start.xy), search.stop
    total, count = float(data.weight.sum()), len(start.xy)
    best, best_xy = start.value, start.xy
    scale = np.sqrt(best * min(best, max(total - best, 0))) / max(count, 1)
    while count and best < total * (1 - 1e-12) and not stop():
        cooled = min(1.0, stop.fraction / PARAMETERS.cooling_share)
        step = min(data.sure, 1e6) * PARAMETERS.longest_step * 0.1**cooled * 0.1 ** search.rng.random()
        temperature = scale * PARAMETERS.temperature * (1 - cooled) ** 2
        for first in range(0, count, layout.batch):
            if not stop():
                layout.move(slice(first, first + layout.batch), step, temperature, search.rng)
        stop.tick()
        search.count(count * _TRIALS)
        if layout.value > best:
            best, best_xy = layout.value, layout.xy.copy()
            report(best, best_xy)
    return Layout(data, best_xy)


@kernel
def _choose(
    index: Strips, weight: Floats, times: Ints, trials: Floats, noise: Floats, radius: float, step: float
) -> Ints:
    """Move each site from its last trial to its best. Only points within `step` of its rim can change sides."""
    rows, rim = np.empty(len(weight) + 1, np.int32), np.empty((4, len(weight) + 1))
    picks, points, stay = np.empty(len(trials), np.int64), index.points, trials.shape[1] - 1
    for site in range(len(trials)):
        here, kept, free = trials[site, stay], 0, 0
        for row in rows[: near(index, here[0], here[1], here[2], radius + step, rows)]:
            square = _square(points[row], here)
            if square >= max(radius - step, 0.0) ** 2:
                times[row] -= square <= radius**2
                rows[kept], kept = row, kept + 1
                rim[0, free], rim[1, free], rim[2, free] = points[row, 0], points[row, 1], points[row, 2]
                rim[3, free] = weight[row]
                free += times[row] == 0
        picks[site], most = stay, -np.inf
        for trial in range(stay + 1):
            x, y, z, held = trials[site, trial, 0], trials[site, trial, 1], trials[site, trial, 2], 0.0
            for n in range(free):
                held += rim[3, n] * ((rim[0, n] - x) ** 2 + (rim[1, n] - y) ** 2 + (rim[2, n] - z) ** 2 <= radius**2)
            if held + noise[site, trial] >= most:
                picks[site], most = trial, held + noise[site, trial]
        there = trials[site, picks[site]]
        for row in rows[:kept]:
            times[row] += _square(points[row], there) <= radius**2
    return picks


@inner_kernel
def _square(a: Floats, b: Floats) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2
