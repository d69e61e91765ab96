"""A study's front, and intervals for its plans."""

from collections.abc import Mapping, Sequence

import numpy as np

from sitewright.analysis.pareto import undominated
from sitewright.arrays import Floats, Json
from sitewright.cancel import check_cancel
from sitewright.studies.beliefs import Belief, fitted, nodes_of, telling
from sitewright.studies.parameters import PARAMETERS
from sitewright.studies.study import STD, Study
from sitewright.studies.trials import Trial

_CONFIDENCE = 0.95
_MOST_MODELLED, _MOST_PLANS = 12, 200


def findings(study: Study, trials: Sequence[Trial]) -> Json:
    """`front` and `intervals`, whose plans are in one order: from the best in the first objective."""
    done = [trial for trial in trials if trial.status == "succeeded"]
    plans, intervals = _estimated(study, done) if study.estimated else _as_told(study, done)
    resampled = "model" if study.estimated else "nothing"
    shown = ({name: plan[name] for name in ("index", "parameters", "trial")} for plan in plans)
    ranges = [plan | {"metrics": metrics} for plan, metrics in zip(shown, intervals, strict=True)]
    return {
        "front": {"objectives": dict(study.objectives), "plans": plans},
        "intervals": {"confidence": _CONFIDENCE, "resampled": resampled, "plans": ranges},
    }


def _as_told(study: Study, done: Sequence[Trial]) -> tuple[list[Json], list[Json]]:
    """An exact simulator leaves no doubt."""
    plans = _front(study, done, [trial.metrics or {} for trial in done])
    return plans, [{name: _interval(v, np.array([v])) for name, v in plan["metrics"].items()} for plan in plans]


def _estimated(study: Study, done: Sequence[Trial]) -> tuple[list[Json], list[Json]]:
    """The settings that were tried, by the model's figures for them."""
    if len(done) < 2:
        return [], []
    rng, told = np.random.default_rng(study.seed), [trial.metrics or {} for trial in done]
    names = [name for name in dict.fromkeys([*study.required, *told[0]]) if all(name in row for row in told)]
    names = names[: max(_MOST_MODELLED, len(study.required))]
    costs = np.array([[row[study.source(name)] for name in study.objectives] for row in told]) * study.signs
    done = [done[row] for row in telling(costs, rng)]
    x, nodes = study.inputs.places([trial.parameters for trial in done]), nodes_of(study, PARAMETERS.front_nodes)
    beliefs, figures, tried = {}, {}, x[:, : study.parameters.columns]
    for name in names:
        check_cancel()
        y = np.array([(trial.metrics or {})[name] for trial in done])
        beliefs[name] = Belief(fitted(x, y, len(study.inputs), study.noisy), nodes)
        figures[name] = beliefs[name].at(tried)[0]
        figures |= {name + STD: beliefs[name].at(tried, of_spread=True)[0]} if len(study.uncertain) else {}
    rows = [dict(zip(figures, values, strict=True)) for values in np.column_stack([*figures.values()]).tolist()]
    plans = [plan | {"estimated": True} for plan in _front(study, done, rows)]
    plans = [plan | {"index": n} for n, plan in enumerate(plans[:: len(plans) // _MOST_PLANS + 1])]
    return plans, [_bootstrapped(study, plan, beliefs, rng) for plan in plans]


def _front(study: Study, trials: Sequence[Trial], figures: Sequence[Json]) -> list[Json]:
    rows = [row for row, metrics in enumerate(figures) if study.allows(metrics)]
    if not rows:
        return []
    costs = np.array([[figures[row][name] for name in study.objectives] for row in rows]) * study.signs
    kept = undominated(costs)
    return [
        {
            "index": index,
            "parameters": {name: trials[rows[at]].parameters[name] for name in study.parameters.inputs},
            "metrics": figures[rows[at]],
            "trial": str(trials[rows[at]].number),
        }
        for index, at in enumerate(kept[np.argsort(costs[kept, 0], kind="stable")])
    ]


def _bootstrapped(study: Study, plan: Json, beliefs: Mapping[str, Belief], rng: np.random.Generator) -> Json:
    """A parametric bootstrap: each sample is a whole response, drawn from the model given the trials."""
    place, ranges = study.parameters.places([plan["parameters"]])[0], {}
    for name, belief in beliefs.items():
        curves = belief.draws(place, PARAMETERS.bootstrap_samples, rng)
        ranges[name] = _interval(plan["metrics"][name], curves.mean(axis=1), PARAMETERS.widening[0])
        if len(study.uncertain):
            ranges[name + STD] = _interval(plan["metrics"][name + STD], curves.std(axis=1), PARAMETERS.widening[1])
            ranges[name + STD]["low"] = max(ranges[name + STD]["low"], 0.0)
    return ranges


def _interval(estimate: float, samples: Floats, widening: float = 1.0) -> Json:
    low, high = np.quantile(
        estimate + widening * (samples - estimate), [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2]
    ).tolist()
    return {"estimate": estimate, "low": min(low, estimate), "high": max(high, estimate)}
