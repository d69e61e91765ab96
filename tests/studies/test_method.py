import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import approx_fprime
from scipy.stats import norm

import sitewright
from sitewright.studies.improvement import log_chance, log_gain, open_boxes
from sitewright.studies.local import proposed
from sitewright.studies.study import load_study
from sitewright.studies.trials import Trial
from sitewright.surrogates.matern import _misfit
from tests.studies.functions import branin, gramacy, hypervolume, zdt1


def cube(inputs, **fields):
    return {"parameters": {f"x{n}": {"low": 0, "high": 1} for n in range(inputs)}, "objectives": {"y": "min"}} | fields


def vector(parameters):
    return np.array(list(parameters.values()))


def best(found):
    return found["front"]["plans"][0]


def test_the_likelihoods_gradient_is_its_slope():
    rng = np.random.default_rng(0)
    x, y, logs = rng.random((15, 3)), rng.normal(size=15), np.log([0.3, 0.8, 2, 1.5, 0.01])
    slope = approx_fprime(logs, lambda at: _misfit(x, y, np.exp(at))[0], 1e-7)
    assert _misfit(x, y, np.exp(logs))[1] == pytest.approx(slope, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("mean", [-2, 0, 3, 7])
def test_expected_improvement_is_its_integral(mean):
    boxes = open_boxes(np.array([[0.0], [1.0]]), np.array([5.0]), 10)
    exact = quad(lambda y: -y * norm.pdf(y, mean, 1.5), -30, 0, epsabs=0)[0]
    assert np.exp(log_gain(np.array([[mean]], float), np.array([[1.5]]), boxes)) == pytest.approx(exact, rel=1e-6)
    assert np.isfinite(log_gain(np.array([[1e9]]), np.array([[1e-6]]), boxes))
    assert log_chance(np.array([mean]), np.array([1.0]), 1, 2) == pytest.approx(
        np.log(norm.cdf(2 - mean) - norm.cdf(1 - mean))
    )


def test_the_expected_gain_in_hypervolume_is_the_mean_of_draws():
    front, rng = np.array([[0.2, 0.8], [0.5, 0.5], [0.5, 0.5], [0.5, 0.9], [0.9, 0.1]]), np.random.default_rng(0)
    draws = rng.normal([0.4, 0.4], [0.2, 0.1], (20_000, 2))
    gains = [hypervolume([*front, draw]) - hypervolume(front) for draw in draws if draw.max() < 1.1]
    found = log_gain(np.array([[0.4, 0.4]]), np.array([[0.2, 0.1]]), open_boxes(front, np.full(2, 1.1), 100))
    assert np.exp(found) == pytest.approx(sum(gains) / len(draws), rel=0.02)


@pytest.mark.parametrize(("sense", "scale", "shift"), [("min", 1, 0), ("max", -1e6, 5), ("min", 1e-5, -3)])
def test_branin_is_solved_however_it_is_mirrored_or_scaled(sense, scale, shift):
    def simulator(parameters):
        return scale * branin(1 - vector(parameters)) + shift

    runs = (sitewright.optimise(simulator, cube(2, seed=seed, objectives={"y": sense}), 30) for seed in range(5))
    assert np.median([(best(found)["metrics"]["y"] - shift) / scale for found in runs]) <= 0.399


def test_a_front_of_two_objectives_nears_the_true_one():
    study = cube(5, objectives={"a": "min", "b": "min"})
    found = sitewright.optimise(lambda p: dict(zip("ab", zdt1(vector(p)), strict=True)), study, 60)
    assert hypervolume([list(plan["metrics"].values()) for plan in found["front"]["plans"]]) >= 0.84


def test_constraints_are_kept():
    study = cube(2, constraints={"wave": {"max": 0}, "disc": {"max": 0}})
    found = sitewright.optimise(lambda p: dict(zip(("y", "wave", "disc"), gramacy(vector(p)), strict=True)), study, 40)
    assert best(found)["metrics"]["y"] == pytest.approx(0.5998, abs=0.01)
    assert best(found)["metrics"]["wave"] <= 0


def test_steps_logarithms_and_choices_come_out_as_typed():
    spans = {"n": {"low": 1, "high": 6, "step": 1}, "t": {"low": 0, "high": 1, "step": 0.1}}
    spans |= {"p": {"low": 0.01, "high": 100, "log": True}, "c": {"choices": ["a", True, 1]}}

    def simulator(p):
        return (p["n"] - 4) ** 2 + (p["t"] - 0.3) ** 2 * 10 + np.log10(p["p"] / 0.1) ** 2 + (p["c"] is not True)

    found = sitewright.optimise(simulator, {"parameters": spans, "objectives": {"y": "min"}}, 40)
    assert best(found)["parameters"] == {"n": 4, "t": 0.3, "p": pytest.approx(0.1, rel=0.1), "c": True}
    assert all(type(trial["parameters"]["n"]) is int for trial in found["trials"])


def test_a_small_space_is_used_up_before_anything_is_repeated():
    study = {
        "parameters": {"n": {"low": 0, "high": 3, "step": 1}, "c": {"choices": ["a", "b"]}},
        "objectives": {"y": "max"},
    }
    trials = sitewright.optimise(lambda p: p["n"], study, 10)["trials"]
    assert len({tuple(trial["parameters"].values()) for trial in trials[:8]}) == 8


def test_pending_trials_keep_proposals_apart():
    study, places = load_study(cube(2)), np.random.default_rng(0).random((12, 2)).tolist()
    done = [Trial(n, "succeeded", {"x0": a, "x1": b}, {"y": branin([a, b])}) for n, (a, b) in enumerate(places)]
    batch = np.array([vector(parameters) for parameters in proposed(study, done, list(range(12, 20)))])
    assert min(np.abs(a - b).max() for n, a in enumerate(batch) for b in batch[:n]) > 0.005


@pytest.mark.parametrize("answer", [{"status": "infeasible"}, "rubbish"])
def test_a_region_that_gives_no_answer_is_left(answer):
    found = sitewright.optimise(lambda p: answer if p["x0"] < 0.3 else p["x0"] + (p["x1"] - 0.5) ** 2, cube(2), 40)
    assert best(found)["metrics"]["y"] < 0.36
    assert sum(trial["status"] == "succeeded" for trial in found["trials"][:20]) >= 8


def test_a_function_that_never_works_raises_its_own_error():
    with pytest.raises(ZeroDivisionError):
        sitewright.optimise(lambda p: 1 / 0, cube(1), 60)


@pytest.mark.parametrize(
    "spec", [{"low": 1 - 0.3 * 3**0.5, "high": 1 + 0.3 * 3**0.5}, {"distribution": "normal", "mean": 1, "std": 0.3}]
)
def test_an_uncertain_input_gives_a_front_of_mean_against_deviation(spec):
    study = cube(1, uncertain={"gain": spec}, objectives={"y": "max", "y_std": "min"})
    found = sitewright.optimise(lambda p: {"y": p["x0"] * p["gain"], "other": 2 * p["gain"]}, study, 25)
    assert len(found["front"]["plans"]) >= 5
    for plan, ranges in zip(found["front"]["plans"], found["intervals"]["plans"], strict=True):
        x = plan["parameters"]["x0"]
        assert plan["estimated"] and list(plan["parameters"]) == ["x0"]
        assert plan["metrics"] == pytest.approx({"y": x, "y_std": 0.3 * x, "other": 2, "other_std": 0.6}, abs=0.01)
        assert ranges["metrics"]["y"]["low"] - 0.002 <= x <= ranges["metrics"]["y"]["high"] + 0.002


def test_with_noise_the_front_is_not_the_luckiest_trial():
    rng = np.random.default_rng(0)
    found = sitewright.optimise(lambda p: 10 * (p["x0"] - 0.7) ** 2 + rng.normal(0, 0.3), cube(1, noisy=True), 40)
    assert best(found)["parameters"]["x0"] == pytest.approx(0.7, abs=0.1)
    assert abs(best(found)["metrics"]["y"]) < -min(trial["metrics"]["y"] for trial in found["trials"]) / 2


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"parameters": {}}, "/parameters"),
        ({"parameters": {"a": {"low": 1, "high": 1}}}, "/parameters/a/high"),
        ({"parameters": {"a": {"low": 0, "high": 1, "log": True}}}, "/parameters/a/low"),
        ({"parameters": {"a": {"low": 0, "high": 1, "step": 2}}}, "/parameters/a/step"),
        ({"parameters": {"a": {"choices": []}}}, "/parameters/a/choices"),
        ({"parameters": {"a": {"choices": [1, 1.0]}}}, "/parameters/a/choices/1"),
        ({"parameters": {"a": {"choices": [1], "low": 0}}}, "/parameters/a/low"),
        ({"parameters": {f"p{n}": {"low": 0, "high": 1} for n in range(101)}}, "/parameters"),
        ({"objectives": {"y": "most"}}, "/objectives/y"),
        ({"constraints": {"y": {"min": 2, "max": 1}}}, "/constraints/y/max"),
        ({"uncertain": {"x0": {"low": 0, "high": 1}}}, "/uncertain/x0"),
        ({"uncertain": {"g": {"distribution": "normal", "mean": 1}}}, "/uncertain/g/std"),
        ({"noise": True}, "/noise"),
    ],
)
def test_a_bad_study_is_pointed_at(change, pointer):
    with pytest.raises(sitewright.InputError) as refusal:
        load_study(cube(1) | change)
    assert refusal.value.errors[0]["pointer"] == pointer
