"""Studies beside Optuna's Gaussian process and egobox, the time of a proposal, and uncertain inputs.

`python -m benchmarks.studies [quality] [speed] [uncertain]`
"""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

import sitewright
from benchmarks.harness import Row, isolated, on_all_cores, run_parts, table
from benchmarks.kinds.robust import UNIFORM, square
from sitewright.arrays import Floats, Json
from sitewright.studies.local import proposed
from sitewright.studies.study import load_study
from sitewright.studies.trials import Trial
from tests.studies.functions import branin, gramacy, hartmann, hypervolume, zdt1

SEEDS = range(int(os.environ.get("BENCH_STUDY_SEEDS", "15")))
_STEPS = 10


@dataclass(frozen=True)
class Task:
    """`function` gives the costs and then the constraints. The first `whole` inputs have 11 values."""

    function: Callable[[Floats], object]
    inputs: int
    trials: int
    costs: int = 1
    constraints: int = 0
    noise: float = 0.0
    whole: int = 0


TASKS = {
    "Branin": Task(branin, 2, 30),
    "Hartmann-6": Task(hartmann, 6, 60),
    "ZDT1, hypervolume": Task(zdt1, 5, 60, costs=2),
    "Gramacy, constrained": Task(gramacy, 2, 40, constraints=2),
    "Branin, noise of 5": Task(branin, 2, 50, noise=5),
    "Hartmann-6, 3 whole": Task(hartmann, 6, 60, whole=3),
}
Observe = Callable[[Floats], Floats]


def definition(task: Task, seed: int) -> Json:
    spans = {f"x{n}": {"low": 0, "high": _STEPS} | ({"step": 1} if n < task.whole else {}) for n in range(task.inputs)}
    study = {"seed": seed, "parameters": spans, "objectives": {f"y{n}": "min" for n in range(task.costs)}}
    return study | {"constraints": {f"y{1 + n}": {"max": 0} for n in range(task.constraints)}, "noisy": task.noise > 0}


def by_sitewright(task: Task, observe: Observe, seed: int) -> None:
    def metrics(parameters: Json) -> Json:
        return {f"y{n}": y for n, y in enumerate(observe(np.array(list(parameters.values()), float)))}

    sitewright.optimise(metrics, definition(task, seed), task.trials)


def by_optuna(task: Task, observe: Observe, seed: int) -> None:
    import optuna
    import torch

    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)

    def objective(trial: optuna.Trial) -> list[float]:
        kinds = [trial.suggest_int] * task.whole + [trial.suggest_float] * (task.inputs - task.whole)
        values = observe(np.array([suggest(f"x{n}", 0, _STEPS) for n, suggest in enumerate(kinds)], float)).tolist()
        trial.set_user_attr("constraints", values[task.costs :])
        return values[: task.costs]

    limits = (lambda trial: trial.user_attrs["constraints"]) if task.constraints else None
    sampler = optuna.samplers.GPSampler(seed=seed, deterministic_objective=not task.noise, constraints_func=limits)
    optuna.create_study(sampler=sampler, directions=["minimize"] * task.costs).optimize(objective, task.trials)


def by_egobox(task: Task, observe: Observe, seed: int) -> None:
    import egobox

    kinds = [egobox.XType.INT] * task.whole + [egobox.XType.FLOAT] * (task.inputs - task.whole)
    first = max(task.inputs + 1, 5)
    parego = egobox.MooConfig(strategy=egobox.MooStrategy.PAREGO)
    method = egobox.Egor if task.costs == 1 else partial(egobox.Belfegor, n_obj=task.costs, moo_config=parego)
    optimiser = method([egobox.XSpec(kind, [0, _STEPS]) for kind in kinds], n_cstr=task.constraints, n_doe=first)
    optimiser.minimize(lambda rows: np.array([observe(x) for x in rows]), max_iters=task.trials - first, seed=seed)


def outcome(name: str, optimise: Callable[[Task, Observe, int], None]) -> Row:
    """All are judged alike: by the true values of the feasible trials that they ran."""
    task, scores, began = TASKS[name], [], time.perf_counter()
    for seed in SEEDS:
        rng, seen = np.random.default_rng(seed), []

        def observe(x: Floats, rng: np.random.Generator = rng, seen: list = seen) -> Floats:
            seen.append(np.atleast_1d(task.function(x / _STEPS)))
            return seen[-1] + task.noise * rng.standard_normal()

        optimise(task, observe, seed)
        costs = [row[: task.costs] for row in seen[: task.trials] if (row[task.costs :] <= 0).all()]
        scores.append(hypervolume(costs) if task.costs > 1 else min(costs, default=[np.inf])[0])
    return {"median": float(np.median(scores)), "ms": 1000 * (time.perf_counter() - began) / len(SEEDS) / task.trials}


def quality() -> None:
    rivals, rows = {"Sitewright": by_sitewright, "Optuna": by_optuna, "egobox": by_egobox}, []
    for name, task in TASKS.items():
        found = {rival: isolated(outcome, name, optimise) for rival, optimise in rivals.items()}
        rows.append(
            {"problem": name, "trials": task.trials}
            | {r: f"{o['median']:.5f} ({o['ms']:.0f} ms)" for r, o in found.items()}
        )
    table(f"Medians of {len(SEEDS)} seeds, and the mean time of a proposal", rows)


def _proposal(trials: int, inputs: int) -> Row:
    places = np.random.default_rng(0).uniform(0, _STEPS, (trials, inputs))
    study, values = (
        load_study(definition(Task(hartmann, inputs, trials), 0)),
        [hartmann(x[:6] / _STEPS) for x in places],
    )
    named = [{f"x{n}": value for n, value in enumerate(x)} for x in places.tolist()]
    done = [Trial(n, "succeeded", named[n], {"y0": values[n]}) for n in range(trials)]
    row = {"trials": trials, "parameters": inputs, "Sitewright, s": _least_s(lambda: proposed(study, done, [trials]))}
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    spans = dict.fromkeys(named[0], optuna.distributions.FloatDistribution(0, _STEPS))
    peer = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=0, deterministic_objective=True))
    peer.add_trials(
        [optuna.trial.create_trial(params=p, distributions=spans, value=v) for p, v in zip(named, values, strict=True)]
    )
    return row | {"Optuna, s": _least_s(lambda: peer.tell(peer.ask(spans), state=optuna.trial.TrialState.FAIL))}


def _least_s(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def speed() -> None:
    table("One proposal, the quickest of three", [isolated(_proposal, *size) for size in ((60, 6), (1_000, 20))])


def _uncertain(scenario: Json, seed: int) -> tuple[float, bool]:
    """The black box is the `robust` evaluator at the one gain that a trial draws."""

    def coverage(parameters: Json, gain: Json) -> float:
        sites = [[parameters[f"x{n}"], parameters[f"y{n}"]] for n in (1, 2)]
        return sitewright.evaluate(scenario | {"gain": gain}, sites)["plan"]["metrics"]["coverage"]

    study = {"parameters": {name: {"low": 0, "high": 120} for name in ("x1", "y1", "x2", "y2")}}
    study |= {"uncertain": {"gain": UNIFORM}, "objectives": {"coverage": "max"}, "seed": seed}
    found = sitewright.optimise(lambda p: coverage(p, {"distribution": "samples", "values": [p["gain"]]}), study, 150)
    (plan,) = found["intervals"]["plans"]
    truth, ends = coverage(plan["parameters"], UNIFORM), plan["metrics"]["coverage"]
    return truth, ends["low"] <= truth <= ends["high"]


def uncertain() -> None:
    scenario = square(2) | {"max_overlap": 1, "power_mw": {"min": 1.5, "max": 1.5}}
    best = sitewright.solve(scenario | {"omega": 0}, time_limit_s=3)["plan"]["metrics"]["coverage"]
    truth, held = np.transpose(on_all_cores(partial(_uncertain, scenario), range(2 * len(SEEDS))))
    row = {"seeds": len(held), "median short of the best": np.median(best - truth)}
    row |= {"within 0.03": int(np.sum(best - truth <= 0.03)), "interval holds": int(held.sum())}
    table("An uncertain gain, two transmitters of 1.5 mW, 150 trials", [row])


if __name__ == "__main__":
    run_parts(quality=quality, speed=speed, uncertain=uncertain)
