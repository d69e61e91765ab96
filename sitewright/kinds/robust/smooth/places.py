"""Where new sites may stand, in the search's units, and how its rows of numbers become sites."""

import math
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from sitewright.arrays import Floats, Ints
from sitewright.geo.region import outline
from sitewright.kinds.robust.problem import Problem
from sitewright.model.plan import Sites, pinned_sites
from sitewright.search.budget import Budget

_EARTH_M = 6.4e6


class Anywhere:
    """`box` has the least and greatest row. Without an area, it reaches `margin` ranges beyond the demand.

    The first rows of every layout are the pinned sites. `pins` has theirs, with NaN for a radius that is left open.
    """

    def __init__(self, problem: Problem, margin: float) -> None:
        self.problem, self.scene, self.budget = problem, problem.scene, Budget.of(problem.scene)
        radii = [max(math.sqrt(problem.least_mw / problem.most_mw), 1e-3), 1.0]
        self.box = np.column_stack([self._corners(margin), radii])
        self._pinned_mw = self.scene.pinned.setting("power_mw")
        self.pins = np.column_stack([self._in_units(self.scene.pinned.xy), np.sqrt(self._pinned_mw / problem.most_mw)])

    def near(self, xy: Floats, taken: Ints, budget_left: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """Free and affordable places near `xy`, with their candidates."""
        spots = self._allowed(np.clip(xy, *self.box[:, :2]))[: len(xy) if budget_left >= 1 else 0]
        return spots, np.full(len(spots), -1)

    def settle(self, rows: Floats, candidate: Ints, budget: float) -> tuple[Floats, Ints]:
        """Each site at the nearest place allowed, less those that the budget does not cover."""
        count, pinned = len(self.pins), pinned_sites(self.scene).candidate
        held = np.where(np.isnan(self.pins), rows[:count] if len(rows) >= count else 1.0, self.pins)
        taken = np.full(count, -1) if pinned is None else pinned
        rest = self._settled(rows[count:], candidate[count:], budget - self.budget.spent(taken), taken)
        return np.vstack([held, rest[0]]), np.append(taken, rest[1])

    def _settled(self, rows: Floats, candidate: Ints, budget: float, taken: Ints) -> tuple[Floats, Ints]:
        kept = self._allowed(rows[: int(min(max(budget, 0), len(rows)))])
        return kept, np.full(len(kept), -1)

    def sites(self, rows: Floats, candidate: Ints) -> Sites:
        return Sites(
            np.vstack([self.scene.pinned.xy, self._on_ground(rows[len(self.pins) :])]),
            None,
            {"power_mw": self.powers_mw(rows)},
        )

    def powers_mw(self, rows: Floats) -> Floats:
        power = np.clip(rows[:, 2] ** 2 * self.problem.most_mw, self.problem.least_mw, self.problem.most_mw)
        power[: len(self.pins)] = np.where(np.isnan(self._pinned_mw), power[: len(self.pins)], self._pinned_mw)
        return np.where(np.isclose(power, self.problem.least_mw, 1e-12, 0), self.problem.least_mw, power)

    def rows(self, sites: Sites) -> tuple[Floats, Ints]:
        radii = np.clip(np.sqrt(self.problem.powers_mw(sites) / self.problem.most_mw), *self.box[:, 2])
        candidate = np.full(len(sites), -1) if sites.candidate is None else sites.candidate
        rows, pin = np.column_stack([self._in_units(sites.xy), radii]), sites.pins(self.scene)
        pins = np.ones_like(self.pins)
        pins[pin[pin >= 0]] = rows[pin >= 0]
        return np.vstack([pins, rows[pin < 0]]), np.append(np.full(len(pins), -1), candidate[pin < 0])

    def _corners(self, margin: float) -> Floats:
        # Rounding must not carry a site on the area's edge out of it.
        corners = self.scene.extent() / self.problem.unit_m
        outward = margin if self.scene.region.area is None else -1e-12 * np.abs(corners).max()
        return corners + np.array([[-outward], [outward]])

    def _in_units(self, xy: Floats) -> Floats:
        return self.scene.plane.project(xy) / self.problem.unit_m

    def _on_ground(self, rows: Floats) -> Floats:
        return self.scene.plane.unproject(rows[:, :2] * self.problem.unit_m)

    def _allowed(self, rows: Floats) -> Floats:
        region = self.scene.region
        if region.everywhere or (inside := region.allows(self._on_ground(rows))).all():
            return rows
        if self._allowed_region.is_empty:
            return rows[inside]
        moved, lines = rows.copy(), shapely.shortest_line(self._allowed_region, shapely.points(rows[~inside, :2]))
        moved[~inside, :2] = shapely.get_coordinates(lines)[::2]
        return moved[region.allows(self._on_ground(moved))]

    @cached_property
    def _allowed_region(self) -> shapely.Geometry:
        """The allowed region, drawn in a little: more where the earth bends its edges."""
        area, keep_out = (
            shapely.make_valid(shapely.transform(outline(shape), self._in_units)) if shape else shapely.Polygon()
            for shape in (self.scene.region.area, self.scene.region.keep_out)
        )
        whole = area or shapely.multipoints(self.box[:, :2]).envelope.union(keep_out).envelope.buffer(1)
        bend = 0 if self.scene.frame.flat else (whole.length / 200) ** 2 * self.problem.unit_m / _EARTH_M
        room = whole.difference(keep_out).buffer(-1e-6 - bend, join_style="mitre")
        shapely.prepare(room)
        return room


class AtCandidates(Anywhere):
    """Only at the candidates, one site to each."""

    def __init__(self, problem: Problem, margin: float) -> None:
        assert problem.scene.candidates is not None
        self._candidates = problem.scene.candidates
        self._xy = problem.scene.plane.project(self._candidates.xy) / problem.unit_m
        self._tree = KDTree(self._xy, balanced_tree=False)
        super().__init__(problem, margin)

    def near(self, xy: Floats, taken: Ints, budget_left: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
        found = np.unique(self._tree.query(xy, min(3, len(self._xy)))[1])
        found = self._open(np.append(found, rng.integers(len(self._xy), size=len(xy) // 4)), taken, budget_left)
        if not len(found):
            found = rng.permutation(self._open(np.arange(len(self._xy)), taken, budget_left))[: len(xy)]
        return self._xy[found], found

    def _settled(self, rows: Floats, candidate: Ints, budget: float, taken: Ints) -> tuple[Floats, Ints]:
        """A site keeps its `candidate` if it has one."""
        nearest = self._tree.query(rows[:, :2], range(1, min(12, len(self._xy)) + 1))[1]
        chosen: dict[int, int] = {}
        for row in np.argsort(candidate < 0, kind="stable"):
            choices = nearest[row] if candidate[row] < 0 else np.append(candidate[row], nearest[row])
            for choice, price in zip(choices.tolist(), self.budget.costs(choices).tolist(), strict=True):
                if choice not in chosen and choice not in taken and price <= budget:
                    chosen[choice], budget = row, budget - price
                    break
        found = np.array(list(chosen), dtype=np.int64)
        return np.column_stack([self._xy[found], rows[list(chosen.values()), 2]]), found

    def sites(self, rows: Floats, candidate: Ints) -> Sites:
        return Sites(self._candidates.xy[candidate], candidate, {"power_mw": self.powers_mw(rows)})

    def _corners(self, margin: float) -> Floats:
        return np.array([self._xy.min(axis=0), self._xy.max(axis=0)])

    def _open(self, candidate: Ints, taken: Ints, budget_left: float) -> Ints:
        return candidate[~np.isin(candidate, taken) & (self.budget.costs(candidate) <= budget_left)]


def find_places(problem: Problem, margin: float) -> Anywhere:
    return (Anywhere if problem.scene.candidates is None else AtCandidates)(problem, margin)
