"""The next settings to try: a space-filling design at first, and then those that promise the most."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from sitewright.analysis.pareto import undominated
from sitewright.arrays import Floats, Json
from sitewright.cancel import check_cancel
from sitewright.studies.beliefs import Belief, fitted, nodes_of, telling
from sitewright.studies.climbing import summit
from sitewright.studies.improvement import log_chance, log_gain, open_boxes
from sitewright.studies.parameters import PARAMETERS
from sitewright.studies.study import Study
from sitewright.studies.trials import Trial
from sitewright.studies.warping import warped_fit
from sitewright.surrogates.matern import Process

_FEWEST_MODELLED = 3
_MOST_NEAR = 5


def propose(study: Study, trials: Sequence[Trial], numbers: Sequence[int]) -> Iterator[Json]:
    """Parameters for the trials of these numbers. The same trials always give the same ones."""
    rng = np.random.default_rng([study.seed, *numbers[:1]])
    done = [trial for trial in trials if trial.status == "succeeded"]
    pending = [trial.parameters for trial in trials if trial.status == "pending"]
    first = min(PARAMETERS.first_trials + len(study.inputs), PARAMETERS.most_first_trials)
    barred, promise = _barred(study, trials), None
    for number in numbers:
        check_cancel()
        known = [*(trial.parameters for trial in done), *pending, *barred]
        taken = study.parameters.places(barred if study.estimated else known)
        shares = _sobol(len(study.inputs), study.seed, number)
        if not number:
            shares[:, : len(study.parameters)] = 0.5
        if len(done) < _FEWEST_MODELLED or len(done) + len(pending) < first:
            place = _spread(study, shares[:, : len(study.parameters)], taken, rng)
        else:
            promise = promise or _promise(study, done, barred, rng)
            ahead = promise.after(study.inputs.places(pending), study.inputs.places(barred))
            ahead = replace(ahead, doubt=PARAMETERS.polishing_doubt) if ahead.polishes(number) else ahead
            place = summit(ahead.merit, study.parameters, ahead.leaders, taken, rng)
        drawn = study.uncertain.drawn(shares[:, len(study.parameters) :])[0]
        pending.append(study.parameters.values(place) | study.uncertain.values(drawn))
        yield pending[-1]


@dataclass(frozen=True)
class Promise:
    """`figures` has the objectives and then the constraints, of the settings in `tried`, whose last are `pending`.

    `runs` is positive where the simulator gives an answer. The objectives' deviations are scaled by `doubt`.
    """

    study: Study
    beliefs: dict[str, Belief]
    runs: Process | None
    tried: Floats
    figures: Floats
    pending: int = 0
    doubt: float = 1.0

    def after(self, pending: Floats, barred: Floats) -> "Promise":
        """Pending trials are taken to come out as predicted. There is nothing more to learn where none can run."""
        beliefs = {name: belief.believing(np.vstack([pending, barred])) for name, belief in self.beliefs.items()}
        if not len(pending):
            return replace(self, beliefs=beliefs)
        places = pending[:, : self.tried.shape[1]]
        figures = np.vstack([self.figures, self.predicted(places)[0]])
        return replace(
            self, beliefs=beliefs, tried=np.vstack([self.tried, places]), figures=figures, pending=len(places)
        )

    def polishes(self, number: int) -> bool:
        """Whether it is this trial's turn to refine the best place, and no pending trial is at that already."""
        if self.study.estimated or len(self.study.objectives) > 1 or number % PARAMETERS.polishing_turn:
            return False
        pending = self.tried[len(self.tried) - self.pending :]
        return bool(cdist(pending, self.leaders[:1], "chebyshev").min(initial=1) > PARAMETERS.same_place)

    def predicted(self, places: Floats) -> tuple[Floats, Floats]:
        study = self.study
        names = [*study.objectives, *study.constraints]
        found = {name: self.beliefs[study.source(name)].at(places, study.source(name) != name) for name in set(names)}
        mean, deviation = (np.column_stack([found[name][part] for name in names]) for part in (0, 1))
        return mean, deviation

    def merit(self, places: Floats) -> Floats:
        """Until some trial keeps the constraints, only the chance of that counts."""
        (mean, deviation), count = self.predicted(places), len(self.study.objectives)
        total = np.zeros(len(places))
        if len(self._costs[0]):
            total += log_gain(mean[:, :count] * self.study.signs, deviation[:, :count] * self.doubt, self._boxes)
        for column, limits in enumerate(self.study.constraints.values(), count):
            total += log_chance(mean[:, column], deviation[:, column], *limits)
        if self.runs is not None:
            total += PARAMETERS.caution * log_chance(*self.runs.predict(places), 0, math.inf)
        return total

    @property
    def leaders(self) -> Floats:
        costs, places = self._costs
        return places[np.argsort(costs[:, 0])[:_MOST_NEAR] if costs.shape[1] == 1 else undominated(costs)]

    @cached_property
    def _costs(self) -> tuple[Floats, Floats]:
        """Of the feasible settings, and their places."""
        count, (low, high) = len(self.study.objectives), np.reshape([*self.study.constraints.values()], (-1, 2)).T
        feasible = ((self.figures[:, count:] >= low) & (self.figures[:, count:] <= high)).all(axis=1)
        return self.figures[feasible, :count] * self.study.signs, self.tried[feasible]

    @cached_property
    def _boxes(self) -> Floats:
        """The reference point lies beyond the front by a tenth of the range of all trials."""
        costs, spread = self._costs[0], np.ptp(self.figures[:, : len(self.study.objectives)], axis=0)
        reference = costs[undominated(costs)].max(axis=0) + np.where(spread > 0, spread, 1) / 10
        return open_boxes(costs, reference, PARAMETERS.most_boxes)


def _promise(study: Study, done: Sequence[Trial], barred: Sequence[Json], rng: np.random.Generator) -> Promise:
    told = np.array([[(trial.metrics or {})[name] for name in study.required] for trial in done])
    columns = [study.required.index(study.source(name)) for name in (*study.objectives, *study.constraints)]
    rows = telling(told[:, columns[: len(study.objectives)]] * study.signs, rng)
    x, told = study.inputs.places([done[row].parameters for row in rows]), told[rows]
    if not study.estimated and len(study.objectives) == 1 and columns[0] not in columns[1:]:
        processes = [warped_fit(x, told[:, 0], len(study.inputs))]
    else:
        processes = []
    processes += [fitted(x, y, len(study.inputs), study.noisy) for y in told.T[len(processes) :]]
    nodes, tried = (
        nodes_of(study, PARAMETERS.proposal_nodes * min(len(study.uncertain), 4)),
        x[:, : study.parameters.columns],
    )
    beliefs = {name: Belief(process, nodes) for name, process in zip(study.required, processes, strict=True)}
    figures = np.column_stack([processes[column].y for column in columns])
    promise = Promise(study, beliefs, _runs(study, tried, barred, rng), tried, figures)
    return replace(promise, figures=promise.predicted(tried)[0]) if study.estimated else promise


def _runs(study: Study, good: Floats, barred: Sequence[Json], rng: np.random.Generator) -> Process | None:
    if not barred:
        return None
    x = np.vstack([good, study.parameters.places(barred)])
    rows = rng.permutation(len(x))[: PARAMETERS.modelled_trials]
    return fitted(x[rows], np.where(rows < len(good), 1.0, -1.0), len(study.parameters), noisy=False)


def _barred(study: Study, trials: Sequence[Trial]) -> list[Json]:
    """What is infeasible, and what has failed twice at about the same settings."""
    failed = [trial.parameters for trial in trials if trial.status == "failed"][-PARAMETERS.modelled_trials :]
    places = study.parameters.places(failed)
    twice = (cdist(places, places, "chebyshev") <= PARAMETERS.same_place).sum(axis=1) > 1
    infeasible = [trial.parameters for trial in trials if trial.status == "infeasible"][-PARAMETERS.modelled_trials :]
    return [*infeasible, *(failed[row] for row in np.flatnonzero(twice))]


def _sobol(dimensions: int, seed: int, number: int) -> Floats:
    points = qmc.Sobol(dimensions, seed=np.random.default_rng(seed))
    return (points.fast_forward(number) if number else points).random(1)


def _spread(study: Study, shares: Floats, taken: Floats, rng: np.random.Generator) -> Floats:
    """The design's point, or if steps and choices make that a repeat, the furthest of many from all that are taken."""
    places = study.parameters.drawn(np.vstack([shares, rng.random((200, shares.shape[1]))]))
    room = cdist(places, taken).min(axis=1, initial=np.inf)
    return places[0 if room[0] > 1e-7 else room.argmax()]
