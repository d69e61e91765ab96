"""Log-normal shadowing, independent for each mast: a margin m clears the threshold with chance Phi(m / sigma)."""

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from sitewright.arrays import Floats
from sitewright.kinds.radio.problem import Radio
from sitewright.search.cover.matrix import LOG_OF_ZERO


def weakest_db(problem: Radio, tail: float) -> float:
    """The least median margin that counts. Where coverage is a chance, it is `tail` deviations under 0."""
    if problem.reliability is None:
        return -tail * problem.most_sigma_db
    needed = float(ndtri(problem.reliability)) * problem.most_sigma_db
    return min(needed, 0.0) if problem.sigma_varies else needed


def reliable(problem: Radio, margin_db: Floats, sigma_db: Floats) -> tuple[Floats, Floats]:
    """With `reliability`, the margin that is left after the fade margin, and no deviation."""
    if (reliability := problem.reliability) is None:
        return margin_db, sigma_db
    return margin_db - ndtri(reliability) * sigma_db, np.zeros(len(margin_db))


def chance(margin_db: Floats, sigma_db: Floats) -> Floats:
    return ndtr(_deviations(margin_db, sigma_db)) if sigma_db.any() else (margin_db >= 0).astype(margin_db.dtype)


def log_miss(margin_db: Floats, sigma_db: Floats) -> Floats:
    """ln(1 - chance), which adds up over masts."""
    if not sigma_db.any():
        return LOG_OF_ZERO * (margin_db >= 0)
    return np.maximum(log_ndtr(-_deviations(margin_db, sigma_db)), LOG_OF_ZERO)


def _deviations(margin_db: Floats, sigma_db: Floats) -> Floats:
    return np.divide(margin_db, sigma_db, out=np.where(margin_db >= 0, np.inf, -np.inf), where=sigma_db > 0)
