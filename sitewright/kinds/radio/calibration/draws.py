"""Coverage in worlds that the calibration leaves possible.

Each draw has its own coefficients, an offset for each new mast, and for each mast shadowing that is alike over
nearby places. What is left of a path's deviation is independent from point to point.
"""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from sitewright.arrays import Floats
from sitewright.cancel import check_cancel
from sitewright.kinds.radio.calibration.correction import Calibrated
from sitewright.kinds.radio.evaluate import transmitting
from sitewright.kinds.radio.paths import paths_between
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.reception import Reception
from sitewright.kinds.radio.shadowing import reliable
from sitewright.kinds.radio.signals import Signals, batches
from sitewright.kinds.radio.stations import Receivers, Stations
from sitewright.model.plan import Sites
from sitewright.search.sampling import by_priority, sampled_weights

_POINTS = 1_200
_TAIL = 3.5


def drawn_coverage(problem: Radio, sites: Sites, draws: int, rng: np.random.Generator) -> Floats:
    """By level and median SINR, on a sample of a large demand. Only its spread is of use."""
    correction, weight = problem.correction, problem.scene.demand.weight
    assert isinstance(correction, Calibrated)
    order, priority = by_priority(weight, rng)
    rows = order[:_POINTS]
    share, receivers = sampled_weights(weight, rows, priority[len(rows)]) / weight.sum(), problem.receivers[rows]
    stations, cells = transmitting(problem, sites)
    trend, xy = correction.calibration.trend, correction.places(receivers)
    alike = np.exp(-cdist(xy, xy) / correction.calibration.errors.length_m) + 1e-6 * np.eye(len(xy))
    shadows = np.linalg.cholesky(alike) @ rng.normal(size=(len(xy), draws))
    coefficients = rng.multivariate_normal(0 * trend.coefficients, trend.covariance, draws, check_valid="ignore").T
    missed = np.ones((len(xy), draws))
    for batch in batches(problem, stations, cells, receivers, -_TAIL * correction.most_sigma_db):
        signals = batch.strongest(batch.cells.mast)
        for mast in np.unique(signals.mast):
            check_cancel()
            own = Signals._make(column[signals.mast == mast] for column in signals)
            field = shadows[own.point][:, rng.permutation(draws)] * rng.choice([-1, 1], draws)
            missed[own.point] *= 1 - _chances(problem, correction, stations, receivers, own, coefficients, field, rng)
    served = (1 - missed) * Reception(problem, stations, cells, receivers).clear()[:, None]
    # Each point is in the end covered or not, and a sampled point stands for several that fare apart.
    scatter = np.sqrt((share * weight[rows] / weight.sum()) @ (served * (1 - served)))
    return share @ served + scatter * rng.normal(size=draws)


def _chances(
    problem: Radio,
    correction: Calibrated,
    stations: Stations,
    receivers: Receivers,
    own: Signals,
    coefficients: Floats,
    field: Floats,
    rng: np.random.Generator,
) -> Floats:
    trend, errors = correction.calibration.trend, correction.calibration.errors
    terms = correction.terms.of(paths_between(stations, receivers, own.station, own.point), correction.rising)[1]
    if correction.masts(stations[own.station[:1]])[0] < 0:
        common = terms @ coefficients + trend.mast_db * rng.normal(size=field.shape[1])
    else:
        # A measured mast's own offset makes up for the doubt in the shared one, as far as its readings go.
        blocks = max(correction.calibration.report["blocks"] / len(trend.by_mast), 1)
        common = terms[:, 1:] @ coefficients[1:] + trend.noise_db / np.sqrt(blocks) * rng.normal(size=field.shape[1])
    if not problem.by_chance:
        return 1.0 * (reliable(problem, own.margin, own.sigma_db)[0][:, None] >= common)
    spread, sigma = common.var(axis=1), own.sigma_db**2
    common *= np.sqrt(np.minimum(1, 0.8 * sigma / spread))[:, None]
    rest = sigma - np.minimum(spread, 0.8 * sigma)
    shadow, noise = np.sqrt(rest * errors.spatial)[:, None], np.sqrt(rest * (1 - errors.spatial))[:, None]
    return ndtr((own.margin[:, None] - common - shadow * field) / noise)
