"""The paper's surrogate: Kriging on rounded variables (Eq. 9) picks which offspring are truly evaluated."""

from collections.abc import Callable

import numpy as np

from sitewright.arrays import Floats, Ints, Json
from sitewright.search.context import Search
from sitewright.surrogates import KernelModel, Surrogate, fit_kriging, reuse_or_train

_MOST_ARCHIVED = 400
_RETRAIN_EVERY = 10


class Prescreening:
    """A cost for a population. The first is evaluated whole; of each later one, the `infill` lowest in
    mean - `beta` x deviation (Eq. 10). The others get the predicted mean, but never under the best true cost."""

    def __init__(self, true_cost: Callable[[Ints, Floats], Floats], candidates: int, search: Search) -> None:
        self._true_cost, self._candidates, self._search = true_cost, candidates, search
        self._archive: dict[bytes, tuple[Floats, float]] = {}
        self._model: KernelModel | None = None
        self._generation = 0

    def __call__(self, subsets: Ints, angles: Floats) -> Floats:
        inputs = self.inputs(subsets, angles)
        cost, chosen = self._guess(inputs) if self._archive else (np.empty(len(inputs)), np.arange(len(inputs)))
        cost[chosen] = self._true_cost(subsets[chosen], angles[chosen])
        self._archive |= {inputs[row].tobytes(): (inputs[row], cost[row]) for row in chosen if cost[row] < np.inf}
        if len(self._archive) > _MOST_ARCHIVED:
            self._archive = dict(sorted(self._archive.items(), key=lambda item: item[1][1])[:_MOST_ARCHIVED])
        return cost

    def inputs(self, subsets: Ints, angles: Floats) -> Floats:
        bits = np.zeros((len(subsets), self._candidates))
        np.put_along_axis(bits, subsets, 1, axis=1)
        return np.hstack([bits, angles])

    def stored(self) -> list[Json]:
        """The last model's entry for the result, if one was trained."""
        model = self._model
        if model is None:
            return []
        sensors = range(1, (model.x.shape[1] - self._candidates) // 2 + 1)
        names = [f"chosen_{n}" for n in range(1, self._candidates + 1)]
        names += [f"{angle}_{n}" for angle in ("azimuth_deg", "tilt_deg") for n in sensors]
        recipe = ["spbil_slpso", model.x, model.y, model.scale]
        return [reuse_or_train(self._search, recipe, lambda: Surrogate.of(model, names, "missed_share"))[1]]

    def _guess(self, inputs: Floats) -> tuple[Floats, Ints]:
        """Costs for all, and the rows to evaluate. Members that are in the archive have their true cost."""
        options, (x, y) = self._search.options, map(np.array, zip(*self._archive.values(), strict=True))
        fresh = self._model is None or self._generation % _RETRAIN_EVERY == 0
        self._model = self._model.refit(x, y) if self._model and not fresh else fit_kriging(x, y, self._search.stop)
        self._generation += 1
        mean, deviation = self._model.predict(inputs)
        assert deviation is not None
        known = np.array([self._archive.get(row.tobytes(), (row, np.nan))[1] for row in inputs])
        unknown = np.flatnonzero(np.isnan(known))
        chosen = unknown[np.argsort((mean - options["beta"] * deviation)[unknown])[: options["infill"]]]
        return np.where(np.isnan(known), np.maximum(mean, np.nextafter(y.min(), np.inf)), known), chosen
