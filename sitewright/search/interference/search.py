"""The interference search: ever longer annealings of the settings, and between them changes of sites."""

import math
from collections.abc import Callable

import numpy as np

from sitewright.arrays import Ints
from sitewright.search.cover import CoverGoal
from sitewright.search.interference.parameters import PARAMETERS
from sitewright.search.interference.tuner import Tuner, Tuning


class InterferenceSearch:
    """Plans rank by meeting a target, then by the cost of doing so, then by value."""

    def __init__(self, tuner: Tuner, goal: CoverGoal, on_plan: Callable[[Tuning], None]) -> None:
        self.tuner, self.network, self.rng, self._on_plan = tuner, tuner.network, tuner.search.rng, on_plan
        self._cost = self.network.cover.costs() if goal.count is None else np.ones(len(self.network.cover))
        self._budget = next(most for most in (goal.count, goal.budget, math.inf) if most is not None) * (1 + 1e-12)
        self._total = float(tuner.m.weight.sum())
        self._target = math.inf if goal.target is None else goal.target - 1e-12 * self._total
        self._pinned = np.concatenate([np.empty(0, np.int64), *self.network.pinned])
        self.best = tuner.tuning

    def consider(self, sites: Ints, settings: np.ndarray) -> None:
        self.tuner.set(sites, settings)
        self._offer(self.tuner.tuning)

    def run(self) -> Tuning:
        tuner, stop, sweeps, idle = self.tuner, self.tuner.search.stop, PARAMETERS.sweeps[0], 0
        pace = 1e-12  # the share of the run that a sweep takes
        while idle < PARAMETERS.agreements and not stop() and not self._unbeatable():
            before, began, scale = self.best, stop.fraction, self._scale()
            tuner.set(before.sites, before.settings)
            hot = np.interp(math.log(min(sweeps, (1 - began) / pace + 1)), np.log(PARAMETERS.sweeps), PARAMETERS.hot)
            tuner.anneal(tuner.movable, scale * float(hot), scale * PARAMETERS.cold, sweeps, PARAMETERS.softness_db)
            self._offer(tuner.tuning)
            self._vary(int(min(sweeps, 400) * PARAMETERS.site_moves * (len(self.best.sites) + 1)))
            idle, pace = idle + 1 if self.best is before else 0, (stop.fraction - began) / sweeps + 1e-12
            sweeps = min(5 * sweeps, PARAMETERS.sweeps[1])
            # One long annealing beats a shorter one followed by another that is cut short.
            if not self.network.choices and 6 * sweeps * pace > 1 - stop.fraction:
                sweeps = PARAMETERS.sweeps[1]
            stop.tick()
        return self._tidied()

    def _vary(self, moves: int) -> None:
        """Moves that only the whole plan's value can judge: of sites, and of settings under capacity or redundancy."""
        tuner, current = self.tuner, self.best
        spare = self.network.choices > 0 and self._budget > 0
        for move in range(moves if spare or tuner.shared else 0):
            if tuner.search.stop():
                return
            tuner.set(current.sites, current.settings)
            if tuner.shared and (not spare or self.rng.random() < 0.5):
                tuner.shake()
            elif not self._moved_sites(current):
                continue
            trial = self._offer(tuner.tuning)
            heat = self._scale() * PARAMETERS.site_heat * (1 - move / moves) * self.rng.exponential()
            if trial.value >= min(current.value - heat, self._target) or self._spent(current.sites) > self._room():
                current = trial
            tuner.search.stop.tick(move % 10 == 0)

    def _moved_sites(self, current: Tuning) -> bool:
        """Adds a site, drops one, or both; then tunes around them. Gives whether that was a valid plan."""
        tuner, rng, sites = self.tuner, self.rng, current.sites
        new = int(rng.integers(self.network.choices))
        sites = sites[~self._clashes(new, sites)] if (adds := new not in sites) else sites
        sites, gone = (np.append(sites, new), new) if adds else (sites[sites != new], new)
        while len(loose := np.setdiff1d(sites, [*self._pinned, new])) and (
            self._spent(sites) > self._room() or rng.random() < 0.1
        ):
            near = np.intersect1d(loose, tuner.m.sectors.site[tuner.neighbours(new)])
            sites = sites[sites != (gone := int(rng.choice(near if len(near) and rng.random() < 0.7 else loose)))]
        unchained = sites[~tuner.on_air(sites)[sites]]
        pins = sum(bool(np.isin(rows, sites).any()) for rows in self.network.pinned)
        if self._spent(sites) > self._room() or pins < len(self.network.pinned) or self._breaks(unchained, current):
            return False
        tuner.set(sites)
        around = np.union1d(tuner.neighbours(new), tuner.neighbours(gone))
        hot, cold = self._scale() * PARAMETERS.hot[0], self._scale() * PARAMETERS.cold
        tuner.anneal(around, hot, cold, PARAMETERS.settling_sweeps, 0.0)
        return True

    def _breaks(self, unchained: Ints, current: Tuning) -> bool:
        """A pinned site that never had a chain may go on without."""
        return (
            bool(len(unchained))
            and not np.isin(unchained, current.sites[~self.tuner.on_air(current.sites)[current.sites]]).all()
        )

    def _clashes(self, new: int, sites: Ints) -> np.ndarray:
        cover = self.network.cover
        clashes = np.zeros(len(sites), bool) if cover.group is None else cover.group[sites] == cover.group[new]
        if cover.places is not None and cover.spacing:
            clashes |= np.linalg.norm(cover.places[sites] - cover.places[new], axis=1) < cover.spacing
        return clashes

    def _tidied(self) -> Tuning:
        """Without the changes that gain nothing, as each costs a visit; and likewise without idle sites."""
        tuner, sectors = self.tuner, self.tuner.m.sectors
        changed = np.argwhere(self.best.settings != sectors.built)
        trials = [(row, slice(None)) for row in np.unique(changed[:, 0])] + list(map(tuple, changed))
        each = len(tuner.m.owner) / (1 if tuner.shared else len(sectors.site) / 2)
        for number, (row, column) in enumerate(trials):
            if number * each > PARAMETERS.tidied_entries and tuner.search.stop():
                break
            settings = self.best.settings.copy()
            settings[row, column] = sectors.built[row, column]
            self._keep_if_as_good(self.best.sites, settings)
        for site in np.setdiff1d(self.best.sites, self._pinned):
            fewer = self.best.sites[self.best.sites != site]
            if not self._breaks(fewer[~tuner.on_air(fewer)[fewer]], self.best):
                self._keep_if_as_good(fewer, self.best.settings)
        return self.best

    def _keep_if_as_good(self, sites: Ints, settings: np.ndarray) -> None:
        self.tuner.set(sites, settings)
        if (trial := self.tuner.tuning).value >= self.best.value - 1e-12 * self._total:
            self.best = trial

    def _offer(self, trial: Tuning) -> Tuning:
        if self._rank(trial) > self._rank(self.best) and self.tuner.within_changes:
            self.best = trial
            self._on_plan(trial)
        return trial

    def _rank(self, plan: Tuning) -> tuple[float, float]:
        return -self._spent(plan.sites) if plan.value >= self._target else -math.inf, round(
            plan.value / self._total, 11
        )

    def _unbeatable(self) -> bool:
        met = self.best.value >= self._target
        return self.best.value >= self._total * (1 - 1e-12) and (not met or not self._spent(self.best.sites))

    def _room(self) -> float:
        return self._spent(self.best.sites) * (1 - 1e-9) if self.best.value >= self._target else self._budget

    def _spent(self, sites: Ints) -> float:
        return float(self._cost[sites].sum())

    def _scale(self) -> float:
        return max(self._total / max(self.tuner.s.on.sum(), 1), 5 * float(np.median(self.tuner.m.weight)))
