"""Fits a calibration, and measures its errors on held-out blocks and held-out masts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from sitewright.arrays import Bools, Floats, Ints, Json
from sitewright.cancel import check_cancel
from sitewright.surrogates.calibration import SCOPES, Calibration, Errors, groups
from sitewright.surrogates.calibration.field import Field, best_settings
from sitewright.surrogates.calibration.parameters import PARAMETERS
from sitewright.surrogates.calibration.readings import Readings, squares
from sitewright.surrogates.calibration.trend import Trend, expected_excess, fit_trend

_FEW = 10


class _Split:
    """A model of some readings, which grows a field at a time, and what it leaves of them and of those held out."""

    def __init__(self, readings: Readings, held: Bools, fit: Callable[[Readings], Trend]) -> None:
        check_cancel()
        self.seen, self.held = readings[~held], readings[held]
        self.trend, self.fields = fit(self.seen), dict[str, Field]()
        self.left = expected_excess(self.seen, self.trend) - self._trend(self.seen)
        self.missed, self.variance = (
            expected_excess(self.held, self.trend) - self._trend(self.held),
            np.ones(held.sum()),
        )

    def trial(self, scope: str, most: int) -> tuple[Field, Floats, Ints, Floats]:
        some = slice(None, None, 1 + len(self.held) // most)
        return (
            self._field(scope),
            self.held.xy[some],
            _groups(scope, self.held)[some],
            self.missed[some],
        )

    def add(self, scope: str, length_m: float, nugget: float, last: bool) -> None:
        check_cancel()
        self.fields[scope] = field = replace(self._field(scope), length_m=length_m, nugget=nugget)
        mean, variance = field.predict(self.held.xy, _groups(scope, self.held))
        self.missed, self.variance = self.missed - mean, np.minimum(self.variance, variance)
        if not last:
            self.left = self.left - field.predict(field.cells[:, :2], np.rint(field.cells[:, 2]))[0][self._cells(scope)]

    def _field(self, scope: str) -> Field:
        return Field.of(self.seen.xy, _groups(scope, self.seen), self.left, self._cells(scope))

    def _cells(self, scope: str) -> Ints:
        return squares(self.seen.xy, PARAMETERS.cells_m[scope == "wide"], _groups(scope, self.seen))

    def _trend(self, readings: Readings) -> Floats:
        return self.trend.excess(readings.terms, readings.mast, readings.sector)


def calibrate(readings: Readings, names: list[str], spreads: Floats, lowest: Floats) -> Calibration:
    masts, sectors = int(readings.mast.max()) + 1, int(readings.sector.max()) + 1
    fit = partial(fit_trend, spreads=spreads, lowest=lowest, masts=masts, sectors=sectors)
    whole = _Split(readings, np.zeros(len(readings), bool), fit)
    by_block = _splits(readings, squares(readings.xy, PARAMETERS.block_m), PARAMETERS.folds, fit)
    by_mast = _splits(readings, readings.mast, PARAMETERS.most_site_folds, fit)
    scopes = [scope for scope, there in zip(SCOPES, (masts > 1, True, True, sectors > masts), strict=True) if there]
    for scope in scopes:
        # What is common to all masts must also carry over to one that was not measured.
        judges = by_mast if scope == "all" else by_block
        trials = [split.trial(scope, PARAMETERS.tuning_rows // len(judges)) for split in judges]
        if trials and (settings := best_settings(trials)):
            last, (length_m, nugget) = scope in ("all", scopes[-1]), settings
            for split in [whole, *judges]:
                split.add(scope, length_m, nugget * (1 if last else PARAMETERS.restraint), last)
    before = readings.excess_db
    report: Json = {"readings": len(readings), "rmse_before_db": _rms(before), "bias_before_db": float(before.mean())}
    report |= {"rmse_db": _held_out(by_block), "new_site_rmse_db": _held_out(by_mast), "block_m": PARAMETERS.block_m}
    report["blocks"] = int(squares(readings.xy, PARAMETERS.block_m, readings.mast).max()) + 1
    report |= {
        "floored": int(readings.floored.sum()),
        "terms": dict(zip(names, whole.trend.coefficients.tolist(), strict=True)),
    }
    return Calibration(whole.trend, whole.fields, _errors(readings, whole, by_block, by_mast), report)


def _splits(readings: Readings, unit: Ints, folds: int, fit: Callable[[Readings], Trend]) -> list[_Split]:
    """None if there is only one block or mast."""
    fold = (np.random.default_rng(0).permutation(unit.max() + 1) % folds)[unit]
    return [_Split(readings, fold == n, fit) for n in np.unique(fold) if (fold != n).any()]


def _errors(readings: Readings, whole: _Split, by_block: list[_Split], by_mast: list[_Split]) -> Errors:
    trend, field = whole.trend, whole.fields.get("mast") or whole.fields.get("wide") or whole.fields.get("all")
    spatial, length_m = (
        (PARAMETERS.alike, PARAMETERS.block_m / 2) if field is None else (1 / (1 + field.nugget), field.length_m)
    )
    scaled = [(s.missed / np.sqrt(1 - spatial + spatial * s.variance))[~s.held.floored] for s in by_block]
    measured_db = _band_db(np.concatenate([[], *scaled]), trend.noise_db, _FEW)
    doubt = np.mean(np.sum((readings.terms @ trend.covariance) * readings.terms, axis=1))
    own = trend.mast_db**2 + PARAMETERS.mast_slope_db**2 * np.mean(readings.terms[:, 1] ** 2)
    expected_db = float(np.sqrt(trend.noise_db**2 + own + doubt))
    missed = np.concatenate([[], *(split.missed[~split.held.floored] for split in by_mast)])
    # With few masts, their errors say little of the next one's.
    new_db = _band_db(missed, expected_db, 2 * len(missed) / max(len(trend.by_mast) - 1, 1) or 1)
    return Errors(measured_db, max(new_db, 0.1), spatial, length_m)


def _band_db(errors: Floats, guess_db: float, guess_count: float) -> float:
    """The deviation of the normal whose band holds as many of the errors as it should, pooled with a guess."""
    seen_db = np.quantile(np.abs(errors), PARAMETERS.band) / ndtri(0.5 + PARAMETERS.band / 2) if len(errors) else 0
    return float(np.sqrt((len(errors) * seen_db**2 + guess_count * guess_db**2) / (len(errors) + guess_count)))


def _held_out(splits: list[_Split]) -> float | None:
    return _rms(np.concatenate([split.missed for split in splits])) if splits else None


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _groups(scope: str, readings: Readings) -> Ints:
    return 0 * readings.mast if scope == "all" else groups(scope, readings.mast, readings.sector)
