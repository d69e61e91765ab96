"""The columns of the covering problem: each option is a mast with one aim for its sectors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from sitewright.arrays import Floats, Ints
from sitewright.kinds.radio.auto.link_matrix import LinkMatrix
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.cells import labels
from sitewright.kinds.radio.network import cover_of
from sitewright.kinds.radio.paths import with_entries
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.sectors import Directions, best_sector, directions_of
from sitewright.kinds.radio.shadowing import chance
from sitewright.kinds.radio.sites import placed, station_costs
from sitewright.kinds.radio.stations import Stations, evenly
from sitewright.search.cover import Cover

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
        return station_costs(self.problem, self.links.masts)[self.mast]

    def groups(self) -> Ints:
        """The options of one site exclude each other."""
        masts = self.links.masts
        return (labels(*masts.xy.T) if self.problem.candidates is None else masts.row)[self.mast]

    def cover(self) -> Cover:
        group = self.groups()
        shared = np.bincount(group).max() > 1
        return cover_of(self.problem, self.chances, self.links.weight, self.costs(), group if shared else None)

    def with_masts(self, wanted: Stations, stop: Callable[[], bool]) -> tuple["Options", Ints]:
        """Also gives the mast of each. Only those that are new are traced."""
        links = self.links
        both = links.masts + wanted
        label = labels(*both.xy.T, both.height_m, both.eirp_dbm, both.row)
        first = np.unique(label, return_index=True)[1]
        fresh = first[first >= len(links.masts)]
        found = first[label[len(links.masts) :]]
        found = np.where(found < len(links.masts), found, len(links.masts) + np.searchsorted(fresh, found))
        return replace(self, links=links.extended(self.problem, both[fresh], stop) if len(fresh) else links), found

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
            links = links.only(masts)
        mast, chances = np.searchsorted(masts, self.mast[rows]), self.chances[rows]
        kept = replace(self, links=links, mast=mast, aims=self.aims[rows], chances=chances)
        return kept, np.searchsorted(rows, chosen)

    def _extended(self, mast: Ints, aims: Floats) -> "Options":
        if not len(mast):
            return self
        problem, masts = self.problem, self.links.masts[mast]
        aims = np.where(masts.locked[:, None, None], masts.aims, aims)
        margins, sigma_db = self.links.rows(problem, mast)
        seen = directions_of(problem, masts, self.links.receivers, margins, sigma_db, problem.pattern is not None)
        new = _chances(problem, margins, seen, aims)
        chances = vstack([self.chances, new], format="csr")
        return replace(self, mast=np.append(self.mast, mast), aims=np.vstack([self.aims, aims]), chances=chances)


def envelope(problem: Radio, links: LinkMatrix) -> Options:
    """Each mast with its best gain in every direction: all there is to an omni, and more than any aim gives."""
    margins, size = links.margins, len(links.masts)
    sigma_db = np.float32(problem.most_sigma_db * problem.by_chance) if links.sigma_db is None else links.sigma_db.data
    values = chance(margins.data, np.broadcast_to(sigma_db, margins.data.shape)).astype(np.float32, copy=False)
    chances = csr_array((values, margins.indices, margins.indptr), shape=margins.shape)
    return Options(problem, links, np.arange(size), links.masts.aims, chances, (size, size))


def first_options(problem: Radio, links: LinkMatrix, stop: Callable[[], bool]) -> Options:
    """Each mast with evenly spaced sectors, in several turns. If time runs out, the masts that reach most."""
    if problem.pattern is None:
        return envelope(problem, links)
    reached = np.diff(links.margins.indptr)
    ranked = np.lexsort([-reached, placed(problem, links.masts).pins(problem.scene) < 0])
    room = PARAMETERS.most_entries // (links.margins.nnz + 1)
    sectors = problem.antennas.sectors
    # Every turn of a mast would repeat all its backhaul links.
    turns = 1 if problem.scene.rules.backhaul else int(np.clip(room, 1, np.ceil(360 / sectors / PARAMETERS.turn_deg)))
    parts = []
    for masts in np.split(ranked, 1 + np.flatnonzero(np.diff(np.cumsum(reached[ranked]) // _ENTRIES_A_BATCH))):
        (margins, sigma_db), own = links.rows(problem, masts), links.masts[masts]
        seen = directions_of(problem, own, links.receivers, margins, sigma_db)
        tilt = _edge_tilts(seen, len(masts))
        for turn in np.arange(turns) * 360 / sectors / turns:
            aims = evenly(np.full(len(masts), turn), tilt, sectors).round(1)
            aims = np.where(own.locked[:, None, None], own.aims, aims)
            parts.append((masts, aims, _chances(problem, margins, seen, aims)))
        if stop() and placed(problem, own[-1:]).pins(problem.scene)[0] < 0:
            break
    mast, aims, rows = zip(*parts, strict=True)
    chances = vstack(rows, format="csr")
    return Options(problem, links, np.concatenate(mast), np.vstack(aims), chances, (len(ranked), chances.shape[0]))


def _edge_tilts(seen: Directions, masts: int) -> Floats:
    """Towards the receivers with little margin, which are those that the tilt decides."""
    care = 1 / (1 + seen.margin**2)
    return np.bincount(seen.station, care * seen.elevation, masts) / (np.bincount(seen.station, care, masts) + 1e-9)


def _chances(problem: Radio, pairs: csr_array, seen: Directions, aims: Floats) -> csr_array:
    tail = PARAMETERS.tail if problem.pattern is None else PARAMETERS.aimed_tail
    margins = seen.margin if problem.pattern is None else best_sector(problem.pattern, seen, aims)
    kept = np.flatnonzero(margins >= -tail * seen.sigma_db)
    return with_entries(pairs, kept, chance(margins[kept], seen.sigma_db[kept]).astype(np.float32))
