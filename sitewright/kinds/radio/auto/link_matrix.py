"""The link matrix: the margin from every mast to the demand, traced for an ever larger sample of it."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from sitewright.arrays import Floats, Ints
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.evaluate import missed_by
from sitewright.kinds.radio.paths import StoppedError, trace
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.search.stop import Stop


@dataclass(frozen=True)
class LinkMatrix:
    """`weight` is what the existing sites leave of each receiver's weight, and `already` what they cover.

    Unless it is `complete`, the receivers are a sample, weighted to stand for all the demand. `site_s` is about
    how long one site's paths to all the demand take.
    """

    masts: Stations
    receivers: Receivers
    margins: csr_array
    weight: Floats
    already: float
    complete: bool
    site_s: float


def link_matrices(problem: Radio, masts: Stations, stop: Stop, rng: np.random.Generator) -> Iterator[LinkMatrix]:
    """At least one. Each has the receivers of the one before and more, and no path is traced twice."""
    began, every = time.monotonic(), len(masts)
    order, priority = _by_priority(problem.scene.demand.weight, rng)
    size = len(order) if problem.losses is not None else max(PARAMETERS.first_points, PARAMETERS.first_pairs // every)
    block = problem.receivers[order[: len(order) if 2 * size > len(order) else size]]
    margins, missed = _first_margins(problem, masts, block, stop), missed_by(problem, problem.existing, block, bool)
    masts, spent = masts[: margins.shape[0]], time.monotonic() - began
    while True:
        done = len(missed)
        weight = _weights(problem, order[:done], priority[done])
        left, site_s = weight * np.exp(missed), spent * len(problem.receivers) / done / (every + len(problem.existing))
        complete = done == len(order) and len(masts) == every
        yield LinkMatrix(masts, problem.receivers[order[:done]], margins, left, (weight - left).sum(), complete, site_s)
        seconds = 0.9 * stop.seconds_left - 0.8 * scoring_s(problem, site_s)
        affordable = min(seconds / spent, PARAMETERS.most_links / max(margins.nnz, 1) - 1, PARAMETERS.growth - 1)
        block = problem.receivers[order[done : done + int(done * max(affordable, 0))]]
        if stop() or not len(block) or len(block) < min(done / 10, len(order) - done):
            return
        began = time.monotonic()
        try:
            more = margins_of(problem, masts, block, stop)
            missed = np.append(missed, missed_by(problem, problem.existing, block, stop))
        except StoppedError:
            return
        margins, spent = hstack([margins, more], format="csr"), spent + time.monotonic() - began


def scoring_s(problem: Radio, site_s: float, sites: int = 0) -> float:
    """The time to set aside for exact scoring, which with shadowing follows weaker paths than the search does."""
    count = problem.scene.goal.count
    sites = sites if count is None else min(count, len(problem.candidates or problem.receivers))
    stations = len(problem.existing) + sites
    return max(0.0, stations * site_s * (2.5 if problem.budget.shadowing_db else 1.3) - PARAMETERS.scoring_grace_s)


def margins_of(problem: Radio, masts: Stations, receivers: Receivers, stop: Callable[[], bool]) -> csr_array:
    return vstack(list(_batches(problem, masts, receivers, stop)), format="csr")


def _batches(problem: Radio, masts: Stations, receivers: Receivers, stop: Callable[[], bool]) -> Iterator[csr_array]:
    for _, margins in trace(problem, masts, receivers, -PARAMETERS.tail * problem.budget.shadowing_db, stop):
        yield csr_array((margins.data.astype(np.float32), margins.indices, margins.indptr), shape=margins.shape)


def _first_margins(problem: Radio, masts: Stations, receivers: Receivers, stop: Stop) -> csr_array:
    """For as many masts as there is time and room for, and at least for one batch, so that there is a plan."""
    rows: list[csr_array] = []
    entries = 0
    with suppress(StoppedError):
        for margins in _batches(problem, masts, receivers, lambda: bool(rows) and stop()):
            rows.append(margins)
            if (entries := entries + margins.nnz) > PARAMETERS.most_links:
                break
    return vstack(rows, format="csr")


def _by_priority(weight: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Priority sampling: rank by weight over a uniform draw. The priorities end with a 0."""
    priority = weight / (1 - rng.random(len(weight)))
    order = np.argsort(-priority)[: np.count_nonzero(weight)]
    return order, np.append(priority[order], 0)


def _weights(problem: Radio, rows: Ints, next_priority: float) -> Floats:
    """A sampled point stands for its own weight or for the first priority left out, whichever is more."""
    weight = np.maximum(problem.scene.demand.weight[rows], next_priority)
    return weight * (problem.scene.total_weight / weight.sum()) if next_priority else weight
