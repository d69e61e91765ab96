"""The exact evaluator. It traces the plan's own paths, and takes nothing from a solver."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.geo.terrain import GROUND
from sitewright.kinds.radio.paths import above, distances, trace
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.reception import Reception
from sitewright.kinds.radio.sectors import aimed
from sitewright.kinds.radio.shadowing import log_miss
from sitewright.kinds.radio.sites import aim_columns, stations_of
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.limits import check_limit
from sitewright.model.plan import Evaluation, Sites, coverage_metrics

# A path this many deviations below the threshold clears it once in a thousand million times.
_TAIL = 6.0

Signal = tuple[Ints, Floats]


def evaluate(problem: Radio, sites: Sites) -> Evaluation:
    """A point is covered with the chance 1 - product over sites of (1 - Phi((level - threshold) / shadowing))."""
    scene, size = problem.scene, len(problem.receivers)
    stations = stations_of(problem, sites) + problem.existing
    serving, misses = _best_and_misses(problem, stations)
    before = _summed(misses[len(sites) :], size)
    after = before + _summed(misses[: len(sites)], size)
    served = 0.0 - np.expm1(after)
    metrics = coverage_metrics(scene, served) | _added(problem, 0.0 - np.expm1(before), served)
    columns = _shares(misses, after, scene.demand.weight) | _details(problem, stations, serving, served)
    warnings = [*_range_warnings(problem, stations, np.where(served >= 0.5, serving, -1)), *_idle(problem, sites)]
    return Evaluation(metrics, served, columns, serving, Reception(problem, stations), warnings)


def missed_by(problem: Radio, stations: Stations, receivers: Receivers, stop: Callable[[], bool]) -> Floats:
    """The logarithm of the chance that none of the stations covers each receiver."""
    heard, sigma_db = _signals(problem, stations, receivers, stop), problem.budget.shadowing_db
    return _summed(((points, log_miss(margins, sigma_db)) for points, margins in heard), len(receivers))


def _best_and_misses(problem: Radio, stations: Stations) -> tuple[Ints, list[Signal]]:
    """Each point's best server, and for each station the logarithm of the chance that it misses each point."""
    size, pairs = len(problem.receivers), 0
    best, serving, misses = np.full(size, -np.inf), np.full(size, -1), []
    for station, (points, margins) in enumerate(_signals(problem, stations, problem.receivers, bool)):
        check_limit("pairs", pairs := pairs + len(points))
        won = margins > best[points]
        best[points[won]], serving[points[won]] = margins[won], station
        misses.append((points, log_miss(margins, problem.budget.shadowing_db)))
    return serving, misses


def _signals(problem: Radio, stations: Stations, receivers: Receivers, stop: Callable[[], bool]) -> Iterator[Signal]:
    """For each station, the receivers that it may cover and its margin at each."""
    floor_db = -_TAIL * problem.budget.shadowing_db
    for batch, margins in trace(problem, stations, receivers, floor_db, stop):
        heard = above(margins, aimed(problem, batch, receivers, margins), floor_db)
        yield from zip(*(np.split(column, heard.indptr[1:-1]) for column in (heard.indices, heard.data)), strict=True)


def _summed(misses: Iterable[Signal], size: int) -> Floats:
    total = np.zeros(size)
    for points, logs in misses:
        total[points] += logs
    return total


def _added(problem: Radio, before: Floats, served: Floats) -> dict[str, float]:
    weight, total = problem.scene.demand.weight, problem.scene.total_weight
    added = float(weight @ (served - before))
    return {"existing_coverage": float(weight @ before) / total, "added_coverage": added / total, "added_weight": added}


def _shares(misses: list[Signal], missed: Floats, weight: Floats) -> dict[str, Array]:
    """What each site covers on its own, and what the plan would lose without it."""
    covered, unique = np.zeros((2, len(misses)))
    for station, (points, logs) in enumerate(misses):
        own = weight[points] * -np.expm1(logs)
        covered[station], unique[station] = own.sum(), own @ np.exp(missed[points] - logs)
    return {"covered_weight": covered, "unique_weight": unique}


def _details(problem: Radio, stations: Stations, serving: Ints, served: Floats) -> dict[str, Array]:
    best = np.bincount(serving + 1, problem.scene.demand.weight * served, len(stations) + 1)[1:]
    columns: dict[str, Array] = {"share": best / problem.scene.total_weight}
    columns |= {"elevation_m": stations.places[:, GROUND]} if problem.hilly else {}
    return columns | (aim_columns(stations.aims) if problem.pattern else {})


def _range_warnings(problem: Radio, stations: Stations, serving: Ints) -> Iterator[str]:
    if problem.losses is None:
        model, receivers, covered = problem.budget.model, problem.receivers, np.flatnonzero(serving >= 0)
        metres = distances(stations.places, receivers.places, serving[covered], covered, problem.terrain.curvature)
        yield from model.setting_warnings(stations.height_m, receivers.height_m)
        yield from model.distance_warnings(metres)


def _idle(problem: Radio, sites: Sites) -> Iterator[str]:
    aims = (value for name in ("azimuth_deg", "tilt_deg", "sectors") for value in sites.settings.get(name, ()))
    if problem.pattern is None and any(isinstance(v, list) or (v is not None and np.isfinite(v)) for v in aims):
        yield "The sites' azimuths and tilts have no effect with an omni antenna."
    if problem.losses is not None and sites.candidate is not None and (sites.candidate < 0).any():
        yield "Sites that are not candidates have no row in 'links', so they cover nothing."
