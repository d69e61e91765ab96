"""Trials, and the checks on what users tell of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from marshmallow import fields

from sitewright.arrays import Json
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.files.tables import table
from sitewright.limits import check_limit
from sitewright.schema import Choice, Object, Schema, load
from sitewright.studies.space import Choices, number
from sitewright.studies.study import STD, Study

TOLD = ("succeeded", "failed", "infeasible")
STATUSES = ("pending", "expired", *TOLD)
_MOST_METRICS = 100
# What a list of trials says of each besides its figures, so that the list can be posted back.
_LISTED = ("id", "worker", "created_at", "finished_at", "lease_until")


@dataclass(frozen=True)
class Trial:
    number: int
    status: str
    parameters: Json
    metrics: Json | None = None

    def json(self) -> Json:
        return {"id": str(self.number), "status": self.status, "parameters": self.parameters, "metrics": self.metrics}


class TellSchema(Schema):
    status = Choice(TOLD, load_default="succeeded")
    metrics = Object(allow_none=True, load_default=None, values=fields.Raw(allow_none=True))


class EarlierSchema(TellSchema):
    parameters = Object(required=True)


def read_outcome(study: Study, body: Any) -> Json:
    """A trial's `status` and `metrics`."""
    told = load(TellSchema, body)
    if told["status"] != "succeeded":
        if told["metrics"] is not None:
            raise InputError(f"A trial that is {told['status']} has no metrics.", "/metrics")
        return told
    with within("/metrics"):
        return told | {"metrics": _metrics(study, told["metrics"] or {})}


def read_earlier(study: Study, rows: Sequence[Any]) -> list[Json]:
    """The `parameters`, `status` and `metrics` of trials that were run elsewhere."""
    check_limit("trials", len(rows))
    trials = []
    for position, row in enumerate(rows):
        with within(f"/{position}"):
            given = load(
                EarlierSchema, {k: v for k, v in row.items() if k not in _LISTED} if type(row) is dict else row
            )
            with within("/parameters"):
                parameters = study.inputs.checked(given.pop("parameters"))
            trials.append({"parameters": parameters, **read_outcome(study, given)})
    return trials


def read_table(study: Study, dataset: Dataset) -> tuple[list[Json], list[str]]:
    """Trials from a column for each input and each metric, and warnings. Any other numeric column is a metric too."""
    check_limit("trials", dataset.count)
    for name in (name for name in [*study.inputs.inputs, *study.required] if name not in dataset.columns):
        raise InputError(f"There is no column {name!r} among {dataset.columns[:30]}.")
    cells = {name: _cells(dataset, name, study) for name in dataset.columns}
    rest = [name for name in cells if name not in (*study.inputs.inputs, *study.required, *_LISTED, "status")]
    metrics = [*study.required, *(name for name in rest if f"number:{name}" in dataset.arrays)]
    trials, untold = [], 0
    for row in range(dataset.count):
        status = (cells["status"][row] if "status" in cells else None) or "succeeded"
        if status in ("pending", "expired"):
            untold += 1
            continue
        told = {name: cells[name][row] for name in metrics if cells[name][row] is not None}
        given = {"parameters": {name: cells[name][row] for name in study.inputs.inputs}, "status": status}
        try:
            trials += read_earlier(study, [given | {"metrics": told or None}])
        except InputError as error:
            pointer, detail = error.errors[0]["pointer"], error.errors[0]["detail"]
            raise InputError(f"Row {row + 1} of the data, column {pointer.split('/', 3)[-1]!r}: {detail}") from None
    warnings = [
        f"Column {name!r} is not an input and not all numbers, so it is left out."
        for name in rest
        if name not in metrics
    ]
    return trials, warnings + [f"{untold:,} rows are pending or expired, and are left out."] * bool(untold)


def table_rows(study: Study, trials: Sequence[Trial]) -> Iterator[list[Any]]:
    """A header, and a row for each trial."""
    metrics = list(dict.fromkeys([*study.required, *(name for trial in trials for name in trial.metrics or ())]))
    yield ["id", "status", *study.inputs.inputs, *metrics]
    for trial in trials:
        figures = ((trial.metrics or {}).get(name) for name in metrics)
        yield [trial.number, trial.status, *(trial.parameters[name] for name in study.inputs.inputs), *figures]


def _metrics(study: Study, given: Mapping[Any, Any]) -> Json:
    if len(given) > _MOST_METRICS:
        raise InputError(f"Give at most {_MOST_METRICS} metrics.")
    for name in (name for name in study.required if name not in given):
        raise InputError('This metric is missing. If the trial gave none, tell {"status": "failed"}.', f"/{name}")
    metrics = {}
    for name, value in given.items():
        with within(f"/{str(name)[:100]}"):
            if not (isinstance(name, str) and 0 < len(name) <= 100):
                raise InputError("A name must have 1 to 100 characters.")
            if study.source(name) != name and name.removesuffix(STD) in given:
                raise InputError("With 'uncertain', this deviation is worked out, not told.")
            metrics[name] = number(value)
    return metrics


def _cells(dataset: Dataset, name: str, study: Study) -> list[Any]:
    if isinstance(one := study.inputs.inputs.get(name), Choices):
        spelled = {table.spell(choice).lower(): choice for choice in one.choices if not isinstance(choice, str)}
        texts = table.texts(dataset, name).tolist()
        return [text if text in one.choices else spelled.get(text.lower(), text) for text in texts]
    if f"number:{name}" in dataset.arrays or one is not None:
        return [None if np.isnan(value) else value for value in table.numbers(dataset, name, gaps=True).tolist()]
    if name in study.required:
        table.numbers(dataset, name)
    return table.as_given(dataset, name).tolist()
