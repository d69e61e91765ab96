"""A study in this process, with no server."""

import logging
import os
from collections.abc import Callable, Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from sitewright.errors import InputError
from sitewright.files.documents import read_document
from sitewright.limits import check_limit
from sitewright.studies.findings import findings
from sitewright.studies.proposals import propose
from sitewright.studies.study import Study, load_study
from sitewright.studies.trials import Trial, read_outcome

MOST_FAILURES_AT_FIRST = 10

_blas = cache(ThreadpoolController)
_log = logging.getLogger(__name__)


def optimise(
    function: Callable[[dict[str, Any]], Any], study: Mapping[str, Any] | str | os.PathLike[str], trials: int = 60
) -> dict[str, Any]:
    """Call `function` with each trial's parameters, and return the study's `front`, `intervals` and `trials`.

    It returns the metrics by name, a number if only one is needed, or `{"status": "infeasible"}`. If it raises or
    returns anything else, the trial has failed; if the first ten all fail, the last cause is raised.
    """
    loaded = load_study(read_document(Path(study)) if isinstance(study, str | os.PathLike) else study)
    if isinstance(trials, bool) or not isinstance(trials, int) or trials < 1:
        raise InputError("Must be a whole number, from 1.", "/trials")
    check_limit("trials", trials, "/trials")
    done: list[Trial] = []
    for number in range(trials):
        (parameters,) = proposed(loaded, done, [number])
        try:
            outcome = outcome_of(loaded, function(dict(parameters)))
        except Exception as error:
            if number + 1 == min(trials, MOST_FAILURES_AT_FIRST) and all(trial.status == "failed" for trial in done):
                raise
            _log.warning("Trial %s failed: %r", number, error)
            outcome = {"status": "failed"}
        done.append(Trial(number, parameters=parameters, **outcome))
    return findings(loaded, done) | {"trials": [trial.json() for trial in done]}


def proposed(study: Study, trials: list[Trial], numbers: list[int]) -> list[dict[str, Any]]:
    """On one thread, as the matrices are too small for more to help."""
    with _blas().limit(limits=1):
        return list(propose(study, trials, numbers))


def outcome_of(study: Study, answer: Any) -> dict[str, Any]:
    """A simulator's answer: its metrics, the one number that is needed, or the body of a tell."""
    if isinstance(answer, Real) and len(study.required) == 1:
        answer = {study.required[0]: answer}
    if not isinstance(answer, Mapping):
        raise InputError(f"The answer must be an object with the metrics {study.required}, not {str(answer)[:80]!r}.")
    whole = isinstance(answer.get("status"), str) or isinstance(answer.get("metrics"), Mapping)
    return read_outcome(study, answer if whole else {"metrics": dict(answer)})
