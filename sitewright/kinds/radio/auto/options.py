"""The columns of the covering problem: each option is a mast with one aim for its sectors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from sitewright.arrays import Floats, Ints
from sitewright.kinds.radio.auto.link_matrix import LinkMatrix, margins_of
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.paths import above
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sectors import Directions, aimed, best_sector, directions_of
from sitewright.kinds.radio.shadowing import chance
from sitewright.kinds.radio.sites import masts_at
from sitewright.kinds.radio.stations import Stations, evenly
from sitewright.search.cover import Cover, Rule

_ENTRIES_A_BATCH = 100_000


@dataclass(frozen=True)
class Options:
    """Option j is `links.masts[mast[j]]` with `aims[j]`, and row j of `chances` is what it covers.

    The first `lasting` masts and options stay; later ones come and go.
    """

    problem: Radio
    links: LinkMatrix
    mast: Ints
    aims: Floats
    chances: csr_array
    lasting: tuple[int, int]

    def stations(self, options: Ints) -> Stations:
        return replace(self.links.masts[self.mast[options]], aims=self.aims[options])

    def costs(self) -> Floats:
        candidates = self.problem.scene.candidates
        return np.ones(len(self.mast)) if candidates is None else candidates.cost[self.links.masts.row[self.mast]]

    def cover(self) -> Cover:
        rows, shadowed = self.chances, self.problem.budget.shadowing_db > 0
        rule, values = (Rule.CHANCE, rows.data) if shadowed else (Rule.ANY, None)
        group = self.mast if np.bincount(self.mast).max() > 1 else None
        return Cover(rows.indptr, rows.indices, self.links.weight, values, rule, self.costs(), group)

    def with_masts(self, xy: Floats, stop: Callable[[], bool]) -> tuple["Options", Ints]:
        """Also gives the mast at each place. Only those that are new are traced."""
        links = self.links
        known = {place: mast for mast, place in enumerate(map(tuple, links.masts.xy.tolist()))}
        found = np.array([known.setdefault(place, len(known)) for place in map(tuple, xy.tolist())], dtype=np.int64)
        if len(known) > len(links.masts):
            new = masts_at(self.problem, np.array(list(known)[len(links.masts) :]))
            margins = vstack([links.margins, margins_of(self.problem, new, links.receivers, stop)], format="csr")
            links = replace(links, masts=links.masts + new, margins=margins)
        return replace(self, links=links), found

    def with_options(self, mast: Ints, aims: Floats) -> tuple["Options", Ints]:
        """Also gives their numbers. An omni mast is one option, which has the mast's own number."""
        if self.problem.pattern is None:
            fresh = np.arange(len(self.mast), len(self.links.masts))
            return self._extended(fresh, self.links.masts.aims[fresh]), mast
        return self._extended(mast, aims), len(self.mast) + np.arange(len(mast))

    def pruned(self, chosen: Ints) -> tuple["Options", Ints]:
        """Without what was tried and not chosen, but for the latest aims. Also gives `chosen` its new numbers."""
        masts = np.union1d(np.arange(self.lasting[0]), self.mast[chosen])
        spare = np.flatnonzero(np.isin(self.mast, masts))[-PARAMETERS.spare_options :]
        rows = np.unique(np.concatenate([np.arange(self.lasting[1]), spare, chosen]))
        links = self.links
        if len(masts) < len(links.masts):
            links = replace(links, masts=links.masts[masts], margins=links.margins[masts])
        mast, chances = np.searchsorted(masts, self.mast[rows]), self.chances[rows]
        kept = replace(self, links=links, mast=mast, aims=self.aims[rows], chances=chances)
        return kept, np.searchsorted(rows, chosen)

    def _extended(self, mast: Ints, aims: Floats) -> "Options":
        if not len(mast):
            return self
        stations, margins = replace(self.links.masts[mast], aims=aims), self.links.margins[mast]
        new = _chances(self.problem, margins, aimed(self.problem, stations, self.links.receivers, margins))
        chances = vstack([self.chances, new], format="csr")
        return replace(self, mast=np.append(self.mast, mast), aims=np.vstack([self.aims, aims]), chances=chances)


def envelope(problem: Radio, links: LinkMatrix) -> Options:
    """Each mast with its best gain in every direction: all there is to an omni, and more than any aim gives."""
    margins, size = links.margins, len(links.masts)
    values = chance(margins.data, problem.budget.shadowing_db).astype(np.float32, copy=False)
    chances = csr_array((values, margins.indices, margins.indptr), shape=margins.shape)
    return Options(problem, links, np.arange(size), links.masts.aims, chances, (size, size))


def first_options(problem: Radio, links: LinkMatrix, stop: Callable[[], bool]) -> Options:
    """Each mast with evenly spaced sectors, in several turns. If time runs out, the masts that reach most."""
    if problem.pattern is None:
        return envelope(problem, links)
    reached = np.diff(links.margins.indptr)
    ranked = np.argsort(-reached, kind="stable")
    room = PARAMETERS.most_entries // (links.margins.nnz + 1)
    turns = int(np.clip(room, 1, np.ceil(360 / problem.sectors / PARAMETERS.turn_deg)))
    parts = []
    for masts in np.split(ranked, 1 + np.flatnonzero(np.diff(np.cumsum(reached[ranked]) // _ENTRIES_A_BATCH))):
        margins = links.margins[masts]
        seen = directions_of(problem, links.masts[masts], links.receivers, margins)
        tilt = _edge_tilts(seen, len(masts))
        for turn in np.arange(turns) * 360 / problem.sectors / turns:
            aims = evenly(np.full(len(masts), turn), tilt, problem.sectors).round(1)
            parts.append((masts, aims, _chances(problem, margins, best_sector(problem.pattern, seen, aims))))
        if stop():
            break
    mast, aims, rows = zip(*parts, strict=True)
    chances = vstack(rows, format="csr")
    return Options(problem, links, np.concatenate(mast), np.vstack(aims), chances, (len(ranked), chances.shape[0]))


def _edge_tilts(seen: Directions, masts: int) -> Floats:
    """Towards the receivers with little margin, which are those that the tilt decides."""
    care = 1 / (1 + seen.margin**2)
    return np.bincount(seen.station, care * seen.elevation, masts) / (np.bincount(seen.station, care, masts) + 1e-9)


def _chances(problem: Radio, pairs: csr_array, margins: Floats) -> csr_array:
    tail = PARAMETERS.tail if problem.pattern is None else PARAMETERS.aimed_tail
    heard = above(pairs, margins, -tail * problem.budget.shadowing_db)
    heard.data = chance(heard.data, problem.budget.shadowing_db).astype(np.float32)
    return heard
