"""What a plan's access points give at any points: who covers each, and the best level and SINR."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.cancel import check_cancel
from sitewright.errors import InputError
from sitewright.kinds.indoor.problem import Indoor
from sitewright.kinds.kind import WEAKEST_LINK_DB
from sitewright.model.plan import Sites
from sitewright.search.interference.sinr import Received, receive


@dataclass(frozen=True)
class AccessPoints:
    """New sites and then existing ones, on the plane."""

    problem: Indoor
    xy: Floats
    eirp_dbm: Floats
    channel: Ints

    @classmethod
    def of(cls, problem: Indoor, sites: Sites) -> Self:
        """A setting that a site leaves out is its pin's, or else the scenario's."""
        scene, columns = problem.scene, []
        for name, usual in ("eirp_dbm", problem.radio.eirp_dbm if problem.radio else 0.0), ("channel", 1.0):
            pinned = np.append(scene.pinned.setting(name, usual), usual)[sites.pins(scene)]
            given = np.asarray(sites.settings.get(name, pinned), float)
            columns.append(np.append(np.where(np.isnan(given), pinned, given), scene.existing.setting(name, usual)))
        xy = np.vstack([problem.plane.project(sites.xy), problem.existing])
        return cls(problem, xy, columns[0], columns[1].astype(np.int64))

    def reached(self, points: Floats, weak_too: bool = False) -> Iterator[tuple[Ints, Floats]]:
        """For each, the points that it covers and their levels; without `radio`, minus their distances."""
        radio = self.problem.radio
        for place, eirp_dbm in zip(self.xy, self.eirp_dbm, strict=True):
            check_cancel()
            _, rows, power = self.problem.paths(place[None], points, eirp_dbm=np.inf if weak_too else eirp_dbm)
            distance = np.hypot(*(points[rows] - place).T)
            yield rows, eirp_dbm + radio.gain_db(distance, power) if radio else -distance

    def received(self, points: Floats) -> Received:
        assert self.problem.radio is not None
        signals = ((*heard, own) for heard, own in zip(self.reached(points, True), self.channel, strict=True))
        return receive(signals, len(points), self.problem.radio.rule)

    def covering(self, points: Floats) -> tuple[list[Ints], Ints, dict[str, Array]]:
        """The points that each covers, each point's best of them or -1, and columns that describe it."""
        radio, rows = self.problem.radio, []
        best, serving = np.full(len(points), -np.inf), np.full(len(points), -1)
        sinr = {"sinr_db": self.received(points).sinr_db} if radio and radio.interferes else {}
        clear = radio.rule.clears(sinr["sinr_db"]) if radio and sinr else np.ones(len(points), bool)
        for site, (reached, merit) in enumerate(self.reached(points)):
            better = merit > best[reached]
            best[reached[better]], serving[reached[better]] = merit[better], site
            rows.append(reached[clear[reached]])
        best[serving < 0] = np.nan
        return rows, np.where(clear, serving, -1), ({"level_dbm": best} if radio else {"distance_m": -best}) | sinr


def signal_at(problem: Indoor, sites: Sites, xy: Floats, name: str) -> Array:
    senders, points = AccessPoints.of(problem, sites), problem.plane.project(xy)
    if name == "chance":
        return np.where(problem.floor.in_block(points), np.nan, senders.covering(points)[1] >= 0)
    if problem.radio is not None:
        return dict(zip(("site", "level_dbm", "sinr_db"), senders.received(points), strict=True))[name]
    if name != "site":
        raise InputError("Without 'radio' there are no levels. The layers 'server' and 'chance' show sight.", "/layer")
    return senders.covering(points)[1]


def link_rows(problem: Indoor, sites: Sites) -> Iterator[dict[str, Array]]:
    if problem.radio is None:
        raise InputError("Without 'radio' there are no levels to list.", "/layer")
    senders = AccessPoints.of(problem, sites)
    for site, (rows, level_dbm) in enumerate(senders.reached(problem.points, True)):
        kept = level_dbm >= problem.radio.threshold_dbm + WEAKEST_LINK_DB
        losses = {"loss_db": senders.eirp_dbm[site] - level_dbm[kept], "level_dbm": level_dbm[kept]}
        yield {"site": np.full(kept.sum(), site), "demand": rows[kept], **losses, "sigma_db": np.zeros(kept.sum())}
