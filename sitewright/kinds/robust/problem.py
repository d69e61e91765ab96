"""Transmitters of adjustable power and uncertain gain, in free space."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sitewright.arrays import Floats, Json
from sitewright.errors import InputError
from sitewright.kinds.robust.gain import Gain, read_gain
from sitewright.limits import check_limit
from sitewright.model.common import read_scene
from sitewright.model.plan import Sites
from sitewright.model.scene import Scene
from sitewright.model.sources import Sources

_RANGES_M = (1e-3, 1e7)


@dataclass(frozen=True)
class Problem:
    """`reach_m` is the range of 1 mW at a gain of 1: wavelength / (4 pi) x sqrt(receiver gain / threshold)."""

    scene: Scene
    reach_m: float
    least_mw: float
    most_mw: float
    gain: Gain
    shared: bool
    omega: float
    alpha: float
    max_overlap: float

    @cached_property
    def ranges_m(self) -> tuple[float, float]:
        """The mean and deviation of the range of 1 mW."""
        mean, std = self.gain.root()
        return self.reach_m * mean, self.reach_m * std

    @property
    def unit_m(self) -> float:
        """The mean range at the greatest power."""
        return self.ranges_m[0] * math.sqrt(self.most_mw)

    @property
    def existing_mw(self) -> Floats:
        return self.scene.existing.setting("power_mw", self.most_mw)

    def powers_mw(self, sites: Sites) -> Floats:
        """A site whose power is left out sends that of its pin, or else the most."""
        given = sites.settings.get("power_mw", np.full(len(sites), np.nan))
        usual = np.append(self.scene.pinned.setting("power_mw", self.most_mw), self.most_mw)[sites.pins(self.scene)]
        return np.where(np.isnan(given), usual, given)

    def transmitters(self, sites: Sites) -> tuple[Floats, Floats]:
        """The places and powers of the new sites, and then of the existing ones."""
        return np.vstack([sites.xy, self.scene.existing.xy]), np.append(self.powers_mw(sites), self.existing_mw)


def build(given: Json, sources: Sources) -> Problem:
    reach_m = given["wavelength_m"] / (4 * math.pi) * math.sqrt(given["receiver_gain"] / given["threshold_mw"])
    power, gain = given["power_mw"], given["gain"]
    weights = given["omega"], given["alpha"], given["max_overlap"]
    scene = read_scene(given, sources, {"existing": ["power_mw"], "pinned": ["power_mw"]})
    problem = Problem(scene, reach_m, power["min"], power["max"], read_gain(gain), gain["shared"], *weights)
    _check(problem)
    return problem


def _check(problem: Problem) -> None:
    scene, longest = problem.scene, problem.unit_m
    check_limit("transmitters", scene.goal.count or 0, "/count")
    check_limit("transmitters", len(scene.existing) / 2, "/existing")
    if scene.candidates is None:
        check_limit("transmitters", scene.goal.budget or 0, "/budget")
    if np.any(problem.existing_mw < 0):
        raise InputError(f"Point {problem.existing_mw.argmin() + 1} has a negative power_mw.", "/existing")
    check_limit("transmitters", len(scene.pinned), "/pinned")
    pinned_mw = scene.pinned.setting("power_mw")
    if (outside := (pinned_mw < problem.least_mw) | (pinned_mw > problem.most_mw)).any():
        raise InputError(f"Point {outside.argmax() + 1} has a power_mw outside the scenario's range.", "/pinned")
    if not _RANGES_M[0] <= longest <= _RANGES_M[1]:
        raise InputError(
            f"The greatest power would reach {longest:.3g} m, which is not between 1 mm and 10,000 km. "
            "Check the units: powers are milliwatts, and gains are ratios.",
            "/threshold_mw",
        )
