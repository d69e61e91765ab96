"""Large neighbourhood search: a few neighbouring relays at a time are annealed, the rest held still."""

from functools import partial

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from sitewright.arrays import Floats, Ints
from sitewright.kinds.relays.auto.annealing import Window, anneal
from sitewright.kinds.relays.auto.parameters import PARAMETERS
from sitewright.kinds.relays.search_data import IN_RANGE, SearchData
from sitewright.search.context import Search
from sitewright.search.rng import new_rng_state


class WindowSearch:
    """`owner` has a relay for each sensor, and `distance` is to that or to an existing one.

    Between passes the owner is the nearest relay. Within a pass it may not be, which only understates the plan.
    With `least_coverage`, the count is fixed and no move may take the coverage below it.
    """

    def __init__(self, data: SearchData, relays: Floats, search: Search, least_coverage: float | None = None) -> None:
        self.data, self.relays, self.search, self.least_coverage = data, relays.copy(), search, least_coverage
        self.distance, self.owner = data.distances(relays)
        self.most = data.problem.most if least_coverage is None else len(relays)
        self.rng_state = new_rng_state(search.rng)
        self.border = _edges(data.region)

    def run(self) -> Floats:
        passes, idle = 0, 0
        while idle < max(PARAMETERS.patience, passes // 2) and self.most and not self.search.stop():
            before = self._report()
            self._sweep(passes)
            self.distance, self.owner = self.data.distances(self.relays)
            passes, idle = passes + 1, 0 if self._objective() < before - 1e-7 else idle + 1
        return self.relays

    def _objective(self) -> float:
        return self.data.objective(len(self.relays), self.distance)

    def _report(self) -> float:
        objective = self._objective()
        if len(self.relays):
            self.search.report(objective, partial(self.data.sites, self.relays.copy()))
        return objective

    def _sweep(self, passes: int) -> None:
        """Windows on places that are about evenly spread. The first passes are short and cold, to gain quickly."""
        rng, waiting = self.search.rng, np.ones(len(self.owner), dtype=bool)
        while waiting.any() and not self.search.stop():
            centre = rng.choice(np.flatnonzero(waiting))
            sensors = self._improve(self.data.sensors[centre], passes)
            waiting[sensors], waiting[centre] = False, False
            self.search.stop.tick()
            if not len(sensors):
                return

    def _improve(self, centre: Floats, passes: int) -> Ints:
        """Gives the sensors that took part."""
        movers, fixed = self._near(centre)
        moving = np.zeros(len(self.relays) + 1, dtype=bool)
        moving[movers], moving[-1] = True, True
        sensors = np.flatnonzero(moving[self.owner])
        if len(sensors):
            self._accept(movers, fixed, sensors, self._annealed(movers, fixed, sensors, passes))
        return sensors

    def _near(self, centre: Floats) -> tuple[Ints, Ints]:
        """The relays to move, and those around them."""
        size = int(np.clip(PARAMETERS.most_sensors * len(self.relays) / len(self.owner), 1, PARAMETERS.moving))
        gaps = (self.relays[:, 0] - centre[0]) ** 2 + (self.relays[:, 1] - centre[1]) ** 2
        kept = size + PARAMETERS.fixed
        near = np.argpartition(gaps, kept)[:kept] if len(gaps) > kept else np.arange(len(gaps))
        near = near[np.argsort(gaps[near])]
        return near[:size], near[size:]

    def _annealed(self, movers: Ints, fixed: Ints, sensors: Ints, passes: int) -> Floats:
        data, rng, weights = self.data, self.search.rng, self.data.problem.weights
        xy, weight, distance = data.sensors[sensors], data.weight[sensors], self.distance[sensors]
        base = np.minimum(data.to_existing[sensors], cdist(xy, self.relays[fixed]).min(axis=1, initial=np.inf))
        price = data.price if self.least_coverage is None else 0.0
        x, y = np.ascontiguousarray(xy.T)
        terms = (weights.energy, weights.coverage, price)
        window = Window(x, y, weight, data.penalty(base), *terms, self.border, data.region is not None)
        spare = min(PARAMETERS.spare, self.most - len(self.relays))
        relays = np.vstack([self.relays[movers], np.zeros((spare, 2))])
        used = np.arange(len(relays)) < len(movers)
        step = float(np.average(distance, weights=weight)) if len(movers) else 1.0
        scale = weight.mean() * np.sqrt(len(sensors) / len(relays)) * (weights.energy * step + weights.coverage / 10)
        temperature = scale * (
            PARAMETERS.first_temperature if passes == 0 else 10 ** rng.uniform(*PARAMETERS.temperature_decades)
        )
        if passes > 1 and len(movers) and rng.random() < PARAMETERS.kick_chance:
            self._kick(relays, len(movers), xy, weight * data.penalty(distance))
        each = min(8 * 2 ** min(passes, 8), PARAMETERS.visits_a_relay)
        visits = int(min(len(relays) * each, PARAMETERS.most_work / len(sensors))) + len(relays)
        anneal(window, relays, used, float(temperature), max(step, 0.05), visits, self.rng_state)
        self.search.count(visits)
        return relays[used]

    def _kick(self, relays: Floats, movers: int, xy: Floats, penalty: Floats) -> None:
        """One relay is thrown to a badly served sensor, a leap that annealing would not make."""
        if penalty.any():
            target = xy[self.search.rng.choice(len(xy), 1, p=penalty**2 / (penalty @ penalty))]
            if self.data.allows(target)[0]:
                relays[self.search.rng.integers(movers)] = target[0]

    def _accept(self, movers: Ints, fixed: Ints, sensors: Ints, moved: Floats) -> None:
        data, weight = self.data, self.data.weight[sensors]
        gaps = cdist(data.sensors[sensors], np.vstack([moved, self.relays[fixed]]))
        distance = np.minimum(gaps.min(axis=1, initial=np.inf), data.to_existing[sensors])
        gain = weight @ (data.penalty(self.distance[sensors]) - data.penalty(distance))
        if gain + data.price * (len(movers) - len(moved)) <= 1e-15 or not data.allows(moved).all():
            return
        updated = self.distance.copy()
        updated[sensors] = distance
        if self.least_coverage is not None and data.weight @ (updated <= IN_RANGE) < self.least_coverage - 1e-13:
            return
        kept = np.delete(np.arange(len(self.relays)), movers)
        renumbered = np.full(len(self.relays) + 1, -1)
        renumbered[kept] = np.arange(len(kept))
        self.distance, self.owner = updated, renumbered[self.owner]
        if gaps.shape[1]:
            self.owner[sensors] = np.append(len(kept) + np.arange(len(moved)), renumbered[fixed])[gaps.argmin(axis=1)]
        self.relays = np.vstack([self.relays[kept], moved])


def _edges(region: shapely.Geometry | None) -> Floats:
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts([region])), return_index=True)
    return np.hstack([xy[:-1], xy[1:]])[ring[:-1] == ring[1:]]
