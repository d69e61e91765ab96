"""A relays scenario in metres, and its objective."""

from dataclasses import dataclass
from typing import Any

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.kinds.relays.schema import WeightsSchema
from sitewright.limits import limit
from sitewright.model.common import read_scene
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources
from sitewright.search.goals import site_count


@dataclass(frozen=True)
class Weights:
    cost: float
    energy: float
    coverage: float


@dataclass(frozen=True)
class Relays:
    scene: Scene
    radius_m: float
    weights: Weights
    max_count: int

    @property
    def most(self) -> int:
        """The most new relays that a plan may have."""
        priced = self.scene.goal.budget is not None and self.scene.candidates is not None
        count = None if priced else site_count(self.scene.goal)
        return min(self.max_count - len(self.scene.folded), limit("count") if count is None else count)

    def objective(self, count: Any, energy: Any, coverage: Any) -> Any:
        """cost x count / max_count + energy x mean distance / radius - coverage x share covered, minimised.

        Eq. 4 of the paper on greedy-based PSO for relay node placement in IJCNC 13(1), 2021, in shares.
        """
        spent = self.weights.energy * energy if self.weights.energy else 0.0
        return (
            self.weights.cost * (count + len(self.scene.folded)) / self.max_count
            + spent
            - self.weights.coverage * coverage
        )


def build(given: Json, sources: Sources) -> Relays:
    scene = read_scene(given, sources, {})
    weights = Weights(**given.get("weights", WeightsSchema().load({})))
    most = given.get("max_count", max(len(scene.demand), len(scene.pinned)))
    if len(scene.pinned) > most:
        raise InputError(f"{len(scene.pinned)} sites are pinned, more than the {most} of 'max_count'.", "/pinned")
    return Relays(scene, given["radius_m"], weights, most)
