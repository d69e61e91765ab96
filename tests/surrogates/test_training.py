from dataclasses import replace

import numpy as np
import pytest

from sitewright import InputError
from sitewright.files.read import read_dataset
from sitewright.schema import load
from sitewright.search.stop import Stop
from sitewright.surrogates import TrainingSchema, check_training, load_surrogate, train, training

MODELS = ["kriging", "rbf"]


def table(rows, header="a,b,level"):
    lines = [header, *(",".join(map(repr, row)) for row in np.asarray(rows, dtype=float).tolist())]
    return read_dataset("\n".join(lines).encode(), "table.csv", {})


def trained(rows, model, header="a,b,level", stop=None):
    *inputs, output = header.split(",")
    spec = load(TrainingSchema(), {"model": model, "inputs": inputs, "output": output})
    return load_surrogate(train(table(rows, header), spec, stop or Stop()).to_bytes())


def rmse(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.mark.parametrize("model", MODELS)
def test_a_smooth_function_is_learnt_whatever_the_units(model):
    x = np.random.default_rng(0).random((200, 2)) * [1, 5000]
    y = np.sin(6 * x[:, 0]) * np.cos(x[:, 1] / 1500)
    mean, std = trained(np.column_stack([x, y])[:120], model).predict(x[120:])
    assert rmse(mean - y[120:]) < 0.005
    assert (std is None) == (model == "rbf")


@pytest.mark.parametrize("model", MODELS)
def test_noisy_repeats_in_degrees_are_smoothed_across_the_antimeridian(model):
    rng = np.random.default_rng(1)
    offsets = np.tile(rng.uniform(-0.01, 0.01, (100, 2)), (3, 1))
    places, truth = np.column_stack([offsets[:, 0] % 360 - 180, 60 + offsets[:, 1]]), 5 * np.sin(200 * offsets[:, 0])
    surrogate = trained(np.column_stack([places, truth + rng.normal(size=300)]), model, "lon,lat,level")
    summary = surrogate.summary()
    assert rmse(surrogate.predict(places)[0] - truth) < 0.35
    assert (summary["rows"], summary["crs"]) == (300, "EPSG:4326")
    assert summary["validation"]["rmse"] == pytest.approx(1, abs=0.15)
    assert rmse(np.array(summary["validation"]["standardised_residuals"])) == pytest.approx(1, abs=0.01)
    with pytest.raises(InputError, match="not a place"):
        surrogate.predict([[60, 179]])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "rows",
    [
        [[0, 0, 1], [1, 0, 2], [0, 1, 3]],
        [[i, 2 * i, 7] for i in range(20)],
        [[i, 0.1, i % 3] for i in range(20)],
        [[i // 2 + 1e-13 * i, i // 8, i % 2] for i in range(30)],
    ],
    ids=["three", "constant", "one input varies", "near repeats"],
)
def test_degenerate_tables_train(rows, model):
    rows = np.array(rows)
    mean, std = trained(rows, model).predict(rows[:, :2])
    assert rmse(mean - rows[:, 2]) <= 1.1 * rows[:, 2].std() + 1e-9
    assert std is None or np.isfinite(std).all()


@pytest.mark.parametrize("model", MODELS)
def test_the_survey_is_predicted_within_5_8_db(data, model, monkeypatch):
    monkeypatch.setattr(training, "TRAINING", replace(training.TRAINING, tuning_cells=600_000))
    rows = np.loadtxt(data / "survey/powder_462mhz.csv", delimiter=",", skiprows=1)
    held, known = np.split(np.random.default_rng(0).permutation(rows), [len(rows) // 5])
    mean, std = trained(known, model, "lon,lat,level").predict(held[:, :2])
    assert rmse(mean - held[:, 2]) < 5.8
    assert std is None or 0.9 <= np.mean(np.abs(mean - held[:, 2]) < 1.96 * std) <= 0.98


def test_training_ends_when_told_to():
    polls = iter(range(10_000))
    stop = Stop(parent=lambda: "cancelled" if next(polls) > 5 else None)
    assert trained(np.random.default_rng(0).random((1200, 3)), "kriging", stop=stop).summary()["rows"] == 1200
    assert next(polls) < 20


@pytest.mark.parametrize(
    ("spec", "pointer"),
    [({"inputs": ["a", "c"]}, "/inputs/1"), ({"output": "a"}, "/output"), ({"crs": "x"}, "/crs"), ({}, "/dataset")],
)
def test_bad_requests_are_named(spec, pointer):
    dataset = table([[0, 0, 1], [1, 0, 2], [1, bool(spec), 3]])
    with pytest.raises(InputError) as refusal:
        check_training(dataset, load(TrainingSchema(), {"inputs": ["a", "b"], "output": "level"} | spec))
    assert refusal.value.errors[0]["pointer"] == pointer


@pytest.mark.parametrize("points", [None, [1, 2], [[1]], [[1, "2"]], [[1, np.nan]]])
def test_bad_points_are_refused(points):
    with pytest.raises(InputError, match="/points"):
        trained([[0, 0, 1], [1, 0, 2], [0, 1, 3]], "rbf").predict(points)
