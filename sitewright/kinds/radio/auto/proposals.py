"""New options that may improve a plan: places near its sites, and better aims for them and their rivals."""

from collections.abc import Callable

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.radio.auto.aiming import narrowed, tuned
from sitewright.kinds.radio.auto.options import Options
from sitewright.kinds.radio.auto.parameters import PARAMETERS
from sitewright.kinds.radio.auto.places import may_stand, places_near
from sitewright.kinds.radio.mast_options import with_every_option
from sitewright.kinds.radio.paths import owners, paths_between
from sitewright.kinds.radio.sectors import directions_of
from sitewright.kinds.radio.shadowing import chance
from sitewright.kinds.radio.sites import masts_at
from sitewright.model.network import has_rules
from sitewright.search.sampling import drawn

_WORTHWHILE = 0.003
_SUREST = 1 - 1e-9


def with_places(options: Options, chosen: Ints, stop: Callable[[], bool], rng: np.random.Generator) -> Options:
    """Steps from the plan's sites, and from demand that it misses. Each takes the aims of a site of the plan."""
    problem, links = options.problem, options.links
    moves = int(np.clip(PARAMETERS.moves_a_site * len(chosen), *PARAMETERS.moves))
    gaps = links.receivers.xy[drawn(links.weight * (_missed(options, chosen) > -1), moves // 4, rng)]
    parents = np.resize(rng.permutation(len(chosen)), moves + len(gaps))
    sites = options.stations(chosen)
    xy = places_near(problem, np.vstack([sites.xy[parents[:moves]], gaps]), _radii(options, chosen)[parents], rng)
    kept = may_stand(problem, xy)
    options, masts = options.with_masts(with_every_option(problem, masts_at(problem, xy[kept])), stop)
    return options.with_options(masts, sites.aims[np.repeat(parents[kept], len(masts) // max(kept.sum(), 1))])[0]


def with_aims(options: Options, chosen: Ints, stop: Callable[[], bool], rng: np.random.Generator) -> Options:
    """Take out each site in turn, and aim it and the masts that could best replace it at what is then missed."""
    missed, free = _missed(options, chosen), ~np.isin(options.mast, options.mast[chosen])
    masts, aims, shared = [], [], has_rules(options.problem.scene)
    for option in rng.permutation(chosen)[: PARAMETERS.sites_a_round]:
        others = np.exp(missed - _missed(options, np.array([option])))
        # Under capacity or redundancy, a point that others reach may still need this site.
        left = options.links.whole * (others + shared * rng.random() ** 2) if shared else options.links.weight * others
        for trial in (option, *_rivals(options, free * (options.chances @ left.astype(np.float32)), rng)):
            masts.append(options.mast[trial])
            aims.append(_tuned(options, trial, left, rng))
        if stop():
            break
    return options.with_options(np.array(masts), np.array(aims))[0]


def _missed(options: Options, chosen: Ints) -> Floats:
    """The logarithm of the chance that these options all miss each receiver."""
    rows = options.chances[chosen]
    return np.bincount(rows.indices, np.log1p(-_SUREST * rows.data.astype(float)), rows.shape[1]).astype(float)


def _radii(options: Options, chosen: Ints) -> Floats:
    """The mean distance from each site to what it covers, or the range for a site that covers only its own spot."""
    rows, problem = options.chances[chosen], options.problem
    site, point = owners(rows), rows.indices.astype(np.int64)
    metres = problem.path_loss.metres(paths_between(options.stations(chosen), options.links.receivers, site, point))
    mean = np.bincount(site, metres * rows.data, len(chosen)) / (np.bincount(site, rows.data, len(chosen)) + 1e-9)
    return np.minimum(np.where(mean > 1, 2 * mean, np.inf), min(problem.receivers.range_m, PARAMETERS.furthest_m))


def _rivals(options: Options, gains: Floats, rng: np.random.Generator) -> Ints:
    """The best options of a few masts, drawn from those that gain most."""
    top = np.argpartition(-gains, min(PARAMETERS.shortlist, len(gains) - 1))[: PARAMETERS.shortlist]
    top = top[np.argsort(-gains[top])][: np.count_nonzero(gains)]
    top = top[np.sort(np.unique(options.mast[top], return_index=True)[1])]
    return top[drawn(1 / np.arange(1, len(top) + 1), PARAMETERS.rivals, rng)]


def _tuned(options: Options, option: int, left: Floats, rng: np.random.Generator) -> Floats:
    problem, links, mast = options.problem, options.links, options.mast[option]
    assert problem.pattern is not None
    margins, sigma_db = links.rows(problem, slice(mast, mast + 1))
    seen = directions_of(problem, links.masts[mast : mast + 1], links.receivers, margins, sigma_db)
    weight = left[margins.indices]
    wanted = np.flatnonzero(weight * chance(seen.margin, sigma_db) > _WORTHWHILE * links.whole[margins.indices])
    if len(wanted) > PARAMETERS.aiming_points:
        wanted = rng.choice(wanted, PARAMETERS.aiming_points, replace=False)
    return tuned(problem.pattern, narrowed(seen, wanted), weight[wanted], options.aims[option], rng)
