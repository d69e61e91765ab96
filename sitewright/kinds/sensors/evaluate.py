"""The exact score of a plan: coverage = sum of w (1 - product over sensors of (1 - P)) / sum of w, after Eq. 6."""

from collections.abc import Iterator

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.cancel import check_cancel
from sitewright.geo.terrain import GROUND
from sitewright.kinds.sensors.detection import chances, wrapped
from sitewright.kinds.sensors.problem import ANGLES, SensorProblem
from sitewright.kinds.sensors.targets import Targets
from sitewright.model.plan import Evaluation, Sites, coverage_metrics
from sitewright.threads import each_in_threads, in_threads

# So small a chance of a miss adds nothing to a sum, yet it can be divided out again.
_LEAST_MISS = 1e-300


def evaluate(problem: SensorProblem, sites: Sites) -> Evaluation:
    weight = problem.scene.demand.weight
    places, columns = _installed(problem, sites)
    seen = list(_detections(problem.targets, places, columns))
    log_miss, best, serving = np.zeros(len(weight)), np.zeros(len(weight)), np.full(len(weight), -1)
    for row, (points, chance) in enumerate(seen):
        check_cancel()
        log_miss[points] += _log_miss(chance)
        serving[points[chance > best[points]]] = row
        best[points] = np.maximum(best[points], chance)

    def shares(row: int) -> tuple[Floats, Floats]:
        points, chance = seen[row]
        return weight[points] @ chance, weight[points] @ (chance * np.exp(log_miss[points] - _log_miss(chance)))

    columns["covered_weight"], columns["unique_weight"] = np.reshape(in_threads(shares, range(len(seen))), (-1, 2)).T
    served = np.abs(np.expm1(log_miss))
    return Evaluation(coverage_metrics(problem.scene, served), served, columns, serving, warnings=_unaimed(sites))


def missed_by_existing(problem: SensorProblem, targets: Targets) -> Floats:
    """The chance, for each target, that no existing sensor detects it."""
    missed = np.ones(len(targets))
    if len(problem.scene.existing):
        for points, chance in _detections(targets, *_installed(problem, Sites(np.empty((0, 2))))):
            missed[points] *= 1 - chance
    return missed


def _installed(problem: SensorProblem, sites: Sites) -> tuple[Floats, dict[str, Floats]]:
    """The places and the settings of the new sensors and then the existing ones."""
    existing, left_out = problem.scene.existing, np.full(len(sites), np.nan)
    places = problem.terrain.places(np.vstack([sites.xy, existing.xy]))
    azimuth, tilt = (
        np.append(np.nan_to_num(sites.settings.get(name, left_out)), existing.setting(name, 0)) for name in ANGLES
    )
    rows = np.full(len(sites), -1) if sites.candidate is None else sites.candidate
    masts = sites.settings.get("height_m", left_out)
    listed = np.append(problem.candidate_masts, problem.height_m)[rows]
    pins = sites.pins(problem.scene)
    masts = np.where(np.isnan(masts), np.where(pins < 0, listed, np.append(problem.pinned_masts, 0)[pins]), masts)
    return places, {
        "azimuth_deg": wrapped(azimuth),
        "tilt_deg": tilt,
        "height_m": np.append(masts, problem.existing_masts),
        "elevation_m": places[:, GROUND],
        "range_m": np.full(len(places), problem.sensor.range_m),
    }


def _detections(targets: Targets, places: Floats, columns: dict[str, Floats]) -> Iterator[tuple[Ints, Floats]]:
    def detect(row: int) -> tuple[Ints, Floats]:
        view = targets.view(places[row], places[row, GROUND] + columns["height_m"][row])
        return view.points, chances(view, targets.sensor, *(columns[name][row] for name in ANGLES))

    return each_in_threads(detect, range(len(places)))


def _log_miss(chance: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log1p(-chance), np.log(_LEAST_MISS))


def _unaimed(sites: Sites) -> list[str]:
    left_out = {name: int(np.isnan(sites.settings.get(name, ())).sum()) for name in ANGLES}
    return [f"{count} of the sites have no {name!r}, so it is taken as 0." for name, count in left_out.items() if count]
