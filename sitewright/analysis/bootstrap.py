"""Bootstrap intervals for metrics that are smooth functions of column means."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sitewright.arrays import Floats, Json
from sitewright.model.plan import Evaluation, Sites

_MOST_ROWS = 2_000
_BATCH = 100
_STEP = 1e-3


@dataclass(frozen=True)
class Sample:
    """Independent observations, one a row. `metrics` maps a `(b, columns)` array of column means to b values each.

    An interval stays within the metric's `limits`, or else among the values that the resamples gave. The `joint`
    metrics also get a region that holds them all at once. If the rows are `draws` of the quantity itself, and not
    observations of its mean, the interval is their quantiles about the first row, which is the estimate.
    """

    resampled: str
    rows: Floats
    metrics: Callable[[Floats], Mapping[str, Floats]]
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    joint: tuple[str, ...] = ()
    draws: bool = False


def resample_demand(problem: Any, sites: Sites, evaluation: Evaluation, settings: Mapping[str, Any]) -> Sample:
    """Demand points are the observations, and the plan stays fixed."""
    weight = problem.scene.demand.weight
    rows = np.column_stack([weight * evaluation.served, weight])[weight > 0]
    return Sample("demand", rows, lambda means: {"coverage": means[:, 0] / means[:, 1]})


def intervals(sample: Sample, settings: Mapping[str, Any], rng: np.random.Generator) -> Json:
    """Studentised (bootstrap-t) intervals, with Bonferroni's correction if they must hold all at once.

    Each resample gives t = (its metric - the estimate) / its own standard error. The interval is the estimate less
    the quantiles of t times the sample's standard error. Errors come from the delta method.
    """
    ends = sample.metrics(sample.rows) if sample.draws else _studentised(sample, settings["samples"], rng)
    tail = (1 - settings["confidence"]) / 2
    each = tail / (len(ends) if settings["simultaneous"] else 1)
    metrics = {name: _interval(values, each) for name, values in ends.items()}
    region = {name: _interval(ends[name], tail / len(sample.joint)) for name in sample.joint}
    found = {"confidence": settings["confidence"], "resampled": sample.resampled, "metrics": metrics}
    return found | ({"region": region} if region else {})


def _studentised(sample: Sample, samples: int, rng: np.random.Generator) -> dict[str, Floats]:
    """For each metric its estimate, and then the end of an interval that each resample stands for."""
    rows = _pooled(sample.rows, rng)
    centre = rows.mean(axis=0)
    shifts, covariances = _moments(rows - centre, samples, rng)
    errors, found = _standard_errors(sample, centre + shifts, covariances), {}
    for name, values in sample.metrics(centre + shifts).items():
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = np.nan_to_num((values[0] - values[1:]) * errors[name][0] / errors[name][1:]) + values[0]
        found[name] = np.append(
            values[0], np.clip(ends, *sample.limits.get(name, (np.nanmin(values), np.nanmax(values))))
        )
    return found


def _pooled(rows: Floats, rng: np.random.Generator) -> Floats:
    """Random groups of rows stand in for a long sample: their means vary as the rows' own do."""
    if len(rows) <= _MOST_ROWS:
        return rows
    group = rng.permutation(len(rows)) % _MOST_ROWS
    return np.column_stack([np.bincount(group, column) for column in rows.T]) * (_MOST_ROWS / len(rows))


def _moments(rows: Floats, samples: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The columns' means and the covariance of those: for the sample itself, and then for each resample."""
    count, width = rows.shape
    terms = np.column_stack([rows, (rows[:, :, None] * rows[:, None]).reshape(count, -1)]) / count
    batches = (_times_drawn(count, min(_BATCH, samples - done), rng) @ terms for done in range(0, samples, _BATCH))
    means, products = np.split(np.vstack([terms.sum(axis=0), *batches]), [width], axis=1)
    return means, (products.reshape(-1, width, width) - means[:, :, None] * means[:, None]) / count


def _times_drawn(count: int, resamples: int, rng: np.random.Generator) -> Floats:
    picks = rng.integers(count, size=(resamples, count)) + count * np.arange(resamples)[:, None]
    return np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape).astype(float)


def _standard_errors(sample: Sample, means: Floats, covariances: Floats) -> dict[str, Floats]:
    steps = _STEP * np.sqrt(np.maximum(np.diagonal(covariances[0]), 0))
    probes = [(sample.metrics(means + step), sample.metrics(means - step)) for step in np.diag(steps)]
    errors = {}
    for name in probes[0][0]:
        slopes = np.column_stack([up[name] - down[name] for up, down in probes]) / np.where(steps, 2 * steps, 1)
        errors[name] = np.sqrt(np.maximum(np.einsum("bi,bij,bj->b", slopes, covariances, slopes), 0))
    return errors


def _interval(ends: Floats, tail: float) -> Json:
    estimate, (low, high) = ends[0], np.quantile(ends[1:], [tail, 1 - tail], method="weibull")
    return {"estimate": float(estimate), "low": float(min(low, estimate)), "high": float(max(high, estimate))}
