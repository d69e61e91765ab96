"""The correction's physical terms, by Bayesian linear regression that shrinks each towards the model.

excess = terms . coefficients + the mast's offset and slope + the sector's offset + noise

Floored readings are censored (Tobin 1958): each round replaces them by their expected values.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import log_ndtr

from sitewright.arrays import Floats, Ints
from sitewright.surrogates.calibration.parameters import PARAMETERS
from sitewright.surrogates.calibration.readings import Readings, squares

_ROUNDS, _CENSORED_ROUNDS = 3, 25


@dataclass(frozen=True)
class Trend:
    """`by_mast` has each one's offset and slope. `mast_db` is the spread of the offsets, `noise_db` of readings."""

    coefficients: Floats
    covariance: Floats
    by_mast: Floats
    by_sector: Floats
    mast_db: float
    noise_db: float

    def excess(self, terms: Floats, mast: Ints, sector: Ints | None = None) -> Floats:
        """A mast of -1 is a new one."""
        own = np.vstack([self.by_mast, [0, 0]])[mast]
        total = terms @ self.coefficients + own[:, 0] + own[:, 1] * terms[:, 1]
        return total if sector is None else total + self.by_sector[sector]


def fit_trend(readings: Readings, spreads: Floats, lowest: Floats, masts: int, sectors: int) -> Trend:
    """A coefficient that would pass its `lowest` is held there."""
    size, terms, rows = len(readings), len(spreads), np.arange(len(readings))
    by_mast, by_sector = (
        sparse.csr_array((np.ones(size), (rows, own)), (size, n))
        for own, n in ((readings.mast, masts), (readings.sector, sectors))
    )
    design = sparse.hstack(
        [sparse.csr_array(readings.terms), by_mast, by_mast * readings.terms[:, 1:2], by_sector], format="csr"
    )
    block = squares(readings.xy, PARAMETERS.block_m, readings.sector)
    weight = 1 / (1 + PARAMETERS.alike * (np.bincount(block)[block] - 1))
    normal, heard = (design.T * weight) @ design, np.bincount(readings.mast, weight, masts)
    mast_db, noise_db, excess, centre = (
        PARAMETERS.mast_db,
        PARAMETERS.noise_db,
        readings.excess_db,
        np.zeros(design.shape[1]),
    )
    spreads, sector_db = spreads.copy(), PARAMETERS.sector_db if sectors > masts else 1e-3
    for _ in range(_CENSORED_ROUNDS if readings.floored.any() else _ROUNDS):
        priors = np.concatenate(
            [spreads, np.repeat([mast_db, PARAMETERS.mast_slope_db], masts), np.full(sectors, sector_db)]
        )
        system = splu(sparse.csc_array(normal / noise_db**2 + sparse.diags_array(priors**-2.0)))
        found = system.solve(design.T @ (weight * excess) / noise_db**2 + centre / priors**2)
        under = np.flatnonzero(found[:terms] < lowest - 1e-3)
        centre[under], spreads[under] = lowest[under], 1e-4
        excess, squared = _expected(readings, design @ found, noise_db)
        noise_db = _pooled(float(weight @ squared), weight.sum(), PARAMETERS.noise_db, terms)
        unsure = (1 / (heard[heard > 0] / noise_db**2 + mast_db**-2)).sum()
        offsets = found[terms : terms + masts]
        mast_db = _pooled(
            offsets @ offsets + unsure * (heard > 0).mean() * (masts > 1),
            int(np.count_nonzero(heard)) - 1,
            PARAMETERS.mast_db,
            PARAMETERS.mast_prior,
        )
    covariance = system.solve(np.eye(design.shape[1], terms))[:terms]
    own = found[terms : terms + 2 * masts].reshape(2, -1).T
    return Trend(np.maximum(found[:terms], lowest), covariance, own, found[terms + 2 * masts :], mast_db, noise_db)


def expected_excess(readings: Readings, trend: Trend) -> Floats:
    fitted = trend.excess(readings.terms, readings.mast, readings.sector)
    return np.where(readings.clipped, _expected(readings, fitted, trend.noise_db)[0], readings.excess_db)


def _expected(readings: Readings, fitted: Floats, noise_db: float) -> tuple[Floats, Floats]:
    """Each reading's true excess and its squared residual; for a floored one, those of a truncated normal."""
    excess, squared, cut = readings.excess_db.copy(), (readings.excess_db - fitted) ** 2, readings.floored
    z = (excess[cut] - fitted[cut]) / noise_db
    hazard = np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)
    excess[cut], squared[cut] = fitted[cut] + noise_db * hazard, noise_db**2 * (1 + z * hazard)
    return excess, squared


def _pooled(squares: float, count: float, guess: float, guess_count: float) -> float:
    return float(np.sqrt((squares + guess_count * guess**2) / (count + guess_count)))
