"""The link matrix: the margin from every mast to the demand, traced for an ever larger sample of it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from sitewright.arrays import Array, Floats, Ints
from sitewright.clock import now
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.cells import cells_of
from sitewright.kinds.radio.coverage import coverage_of
from sitewright.kinds.radio.paths import StoppedError, trace, with_entries
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.shadowing import reliable, weakest_db
from sitewright.kinds.radio.sites import placed
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.search.sampling import by_priority, sampled_weights
from sitewright.search.stop import Stop

Margins = tuple[csr_array, csr_array | None]


@dataclass(frozen=True)
class LinkMatrix:
    """`margins` are less any fade margin, and `sigma_db` has the same entries, or is None if all have one deviation.

    `built` has the existing sites' chances at the receivers. Unless it is `complete`, the receivers are a sample,
    whose `whole` weights stand for all the demand. `site_s` is about how long one site's paths to all of it take.
    """

    masts: Stations
    receivers: Receivers
    margins: csr_array
    sigma_db: csr_array | None
    whole: Floats
    built: csr_array
    missed: Floats
    complete: bool
    site_s: float

    @cached_property
    def weight(self) -> Floats:
        """What the existing sites leave open."""
        return self.whole * np.exp(self.missed)

    @property
    def already(self) -> float:
        return float((self.whole - self.weight).sum())

    def rows(self, problem: Radio, masts: Array | slice) -> tuple[csr_array, Floats]:
        """Their margins, and the deviation of each entry."""
        margins = self.margins[masts]
        if self.sigma_db is not None:
            return margins, self.sigma_db[masts].data.astype(float)
        return margins, np.full(margins.nnz, problem.most_sigma_db * problem.by_chance)

    def only(self, masts: Ints) -> "LinkMatrix":
        sigma_db = None if self.sigma_db is None else self.sigma_db[masts]
        return replace(self, masts=self.masts[masts], margins=self.margins[masts], sigma_db=sigma_db)

    def extended(self, problem: Radio, masts: Stations, stop: Callable[[], bool]) -> "LinkMatrix":
        both = _stacked(vstack, [(self.margins, self.sigma_db), *_batches(problem, masts, self.receivers, stop)])
        return replace(self, masts=self.masts + masts, margins=both[0], sigma_db=both[1])


def link_matrices(problem: Radio, masts: Stations, stop: Stop, rng: np.random.Generator) -> Iterator[LinkMatrix]:
    """At least one. Each has the receivers of the one before and more, and no path is traced twice."""
    began, every, weight = now(), len(masts), problem.scene.demand.weight
    order, priority = by_priority(weight, rng)
    size = len(order) if problem.table is not None else max(PARAMETERS.first_points, PARAMETERS.first_pairs // every)
    block = problem.receivers[order[: len(order) if 2 * size > len(order) else size]]
    traced, (built, missed) = _first_margins(problem, masts, block, stop), _built(problem, block)
    masts, point_s = masts[: traced[0].shape[0]], (now() - began) / len(block)
    sure_until = now() + PARAMETERS.least_tracing_share * stop.seconds_left
    while True:
        done = len(missed)
        whole, complete = (
            sampled_weights(weight, order[:done], priority[done]),
            done == len(order) and len(masts) == every,
        )
        site_s = point_s * len(problem.receivers) / (every + len(np.unique(problem.existing.xy, axis=0)))
        yield LinkMatrix(masts, problem.receivers[order[:done]], *traced, whole, built, missed, complete, site_s)
        seconds = max(0.95 * stop.seconds_left - 0.8 * scoring_s(problem, site_s), sure_until - now())
        affordable = min(
            seconds / (point_s * done), PARAMETERS.most_links / max(traced[0].nnz, 1) - 1, PARAMETERS.growth - 1
        )
        block = problem.receivers[order[done : done + int(done * max(affordable, 0))]]
        if stop() or not len(block) or len(block) < min(done / 10, len(order) - done):
            return
        began = now()
        try:
            traced = _stacked(hstack, [traced, _stacked(vstack, list(_batches(problem, masts, block, stop)))])
        except StoppedError:
            return
        more = _built(problem, block)
        built, missed = hstack([built, more[0]], format="csr"), np.append(missed, more[1])
        # A small block's time is mostly overhead.
        point_s = (now() - began) / len(block) if len(block) >= done else point_s


def scoring_s(problem: Radio, site_s: float, sites: int = 0) -> float:
    """The time to set aside for exact scoring, which with shadowing follows weaker paths than the search does."""
    count = problem.scene.goal.count
    sites = sites if count is None else min(count, len(problem.candidates or problem.receivers))
    stations = len(np.unique(problem.existing.xy, axis=0)) + sites
    return max(0.0, stations * site_s * PARAMETERS.scoring_cost[problem.by_chance] - PARAMETERS.scoring_grace_s)


def _batches(problem: Radio, masts: Stations, receivers: Receivers, stop: Callable[[], bool]) -> Iterator[Margins]:
    for _, margins, sigma_db in trace(problem, masts, receivers, weakest_db(problem, PARAMETERS.tail), stop):
        values, sigma_db = reliable(problem, margins.data, sigma_db)
        kept = np.flatnonzero(values >= -PARAMETERS.tail * sigma_db)
        spread = with_entries(margins, kept, sigma_db[kept].astype(np.float32))
        yield (
            with_entries(margins, kept, values[kept].astype(np.float32)),
            spread if problem.sigma_varies and problem.by_chance else None,
        )


def _stacked(stack: Callable[..., csr_array], parts: list[Margins]) -> Margins:
    margins, sigma_db = zip(*parts, strict=True)
    return stack(margins, format="csr"), None if sigma_db[0] is None else stack(sigma_db, format="csr")


def _first_margins(problem: Radio, masts: Stations, receivers: Receivers, stop: Stop) -> Margins:
    """For as many masts as there is time and room for, and at least for one batch and the pinned ones."""
    parts: list[Margins] = []
    pins = np.flatnonzero(placed(problem, masts).pins(problem.scene) >= 0).max(initial=0)

    def enough() -> bool:
        rows, entries = sum(part[0].shape[0] for part in parts), sum(part[0].nnz for part in parts)
        return rows > pins and (entries > PARAMETERS.most_links or stop())

    with suppress(StoppedError):
        parts.extend(_batches(problem, masts, receivers, enough))
    return _stacked(vstack, parts)


def _built(problem: Radio, receivers: Receivers) -> tuple[csr_array, Floats]:
    """Which existing sites reach each receiver, and the logarithm of the chance that all miss it."""
    stations = problem.existing
    coverage = coverage_of(problem, stations, cells_of(problem, stations).distinct(), 0, receivers)
    return coverage.by_station.matrix(len(stations), len(receivers)), coverage.by_mast.total(len(receivers))
