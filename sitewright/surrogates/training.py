"""Trains a surrogate on a user's table, which may be long and noisy, repeat its points and come in degrees."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.arrays import Floats, Ints
from sitewright.errors import InputError, within
from sitewright.files.dataset import Dataset
from sitewright.files.tables import table
from sitewright.geo.frame import Frame
from sitewright.limits import check_limit
from sitewright.model.sources import expect
from sitewright.schema import LARGEST, Choice, Schema, Text
from sitewright.search.stop import Stop
from sitewright.surrogates.gaps import rows_named, sentinels
from sitewright.surrogates.georeference import Georeference
from sitewright.surrogates.kriging import fit_kriging
from sitewright.surrogates.model import KernelModel, merge_repeats, unit_scale
from sitewright.surrogates.parameters import TRAINING
from sitewright.surrogates.rbf import spacing
from sitewright.surrogates.surrogate import Surrogate, ranges_of
from sitewright.surrogates.tuning import LeftOut, tune, with_fitted_variance
from sitewright.surrogates.validation import MOST_ROWS, validation

_KERNELS = {"kriging": ("gaussian", "matern", "exponential"), "rbf": ("multiquadric", "gaussian")}
_MOST_INPUTS = 20


class TrainingSchema(Schema):
    model = Choice(_KERNELS, load_default="kriging")
    inputs = fields.List(Text(), required=True, validate=validate.Length(min=1, max=_MOST_INPUTS))
    output = Text(required=True)
    crs = Text(metadata={"description": "The CRS of the first two inputs, x then y, if the dataset has none."})

    @validates_schema
    def _distinct(self, data: Mapping[str, Any], **_: Any) -> None:
        if len(set(data["inputs"])) < len(data["inputs"]):
            raise ValidationError("Must not name a column twice.", "inputs")
        if data["output"] in data["inputs"]:
            raise ValidationError("Must not be one of the inputs.", "output")
        if "crs" in data and len(data["inputs"]) < 2:
            raise ValidationError("Needs two inputs, x then y.", "crs")


def check_training(dataset: Dataset, spec: Mapping[str, Any]) -> None:
    """Raise now the InputError that training would."""
    _samples(dataset, spec)


def train(dataset: Dataset, spec: Mapping[str, Any], stop: Stop) -> Surrogate:
    """If stopped, it returns at once with the best model so far."""
    given, y, ground, warnings = _samples(dataset, spec)
    places, means, repeats, place = merge_repeats(ground.in_metres(given) if ground else given, y)
    model = _first_guess(spec["model"], KernelModel(places, means, repeats, unit_scale(places)), ground, stop)
    order = np.random.default_rng(0).permutation(len(y))

    def left_out(rows: Ints) -> LeftOut:
        return LeftOut(place[np.sort(rows)], y[np.sort(rows)])

    # The two ends of the order, so that a long table is validated on rows that did not choose the smoothing.
    tuning = left_out(order[: TRAINING.tuning_cells // model.neighbours**2] if model.neighbours else order)
    model = tune(model, _KERNELS[spec["model"]], tuning, stop)
    final = tuning if stop() else left_out(order[-MOST_ROWS:])
    model = with_fitted_variance(model, final) if spec["model"] == "kriging" else model
    checked = validation(final.residuals(model)[0])
    return Surrogate(model, list(spec["inputs"]), spec["output"], ranges_of(given), checked, ground, warnings)


def _first_guess(name: str, model: KernelModel, ground: Georeference | None, stop: Stop) -> KernelModel:
    count, inputs = model.x.shape
    nearest = min(TRAINING.neighbours + TRAINING.neighbours_an_input * inputs, TRAINING.most_neighbours)
    neighbours = nearest if count > TRAINING.most_global else None
    if name == "kriging":
        return replace(model, scale=fit_kriging(model.x, model.y, stop, True).scale, neighbours=neighbours, variance=1)
    scale = model.scale.copy()
    if ground:
        scale[ground.axes] = 1 / (model.x[:, ground.axes].std(axis=0).max() or 1)
    return replace(model, scale=scale / (TRAINING.rbf_width * spacing(model.x * scale)), neighbours=neighbours)


def _samples(dataset: Dataset, spec: Mapping[str, Any]) -> tuple[Floats, Floats, Georeference | None, list[str]]:
    with within("/dataset"):
        check_limit("training_rows", expect(dataset, "points", "table").count)
    x = np.column_stack([_column(dataset, name, f"/inputs/{i}") for i, name in enumerate(spec["inputs"])])
    y = _column(dataset, spec["output"], "/output")
    empty = np.isnan(y) | np.isnan(x).any(axis=1)
    coded = sentinels(y) & ~empty
    notes = {
        "have an empty cell": empty,
        f"hold {y[coded][:1].sum():.10g} or the like, which is taken as no reading": coded,
    }
    warnings = [
        f"Left out of the data, as they {why}: {rows_named(rows)}." for why, rows in notes.items() if rows.any()
    ]
    x, y = x[~empty & ~coded], y[~empty & ~coded]
    if len(np.unique(x, axis=0)) < 3:
        raise InputError("Needs at least 3 rows with different inputs.", "/dataset")
    with within("/crs" if "crs" in spec else "/inputs"):
        return x, y, _ground(dataset, spec, x), warnings


def _column(dataset: Dataset, name: str, pointer: str) -> Floats:
    with within(pointer):
        values = table.numbers(dataset, name, gaps=True)
        if np.any(np.abs(values) > LARGEST):
            raise InputError(f"Column {name!r} is beyond ±{LARGEST:g} in row {np.abs(values).argmax() + 1}.")
    return values.astype(float)


def _ground(dataset: Dataset, spec: Mapping[str, Any], x: Floats) -> Georeference | None:
    named = [table.roles(dataset).get(axis) for axis in "xy"]
    axes = [spec["inputs"].index(name) for name in named if name in spec["inputs"]]
    if "crs" in spec:
        return Georeference.around(spec["crs"], axes if len(axes) == 2 else [0, 1], x)
    if dataset.crs is None or len(axes) < 2 or not Frame(dataset.crs).holds(x[:, axes]).all():
        return None
    return Georeference.around(dataset.crs, axes, x)
