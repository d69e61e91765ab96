"""A set of aimed sensors and the weight that it detects. A change costs only the views of the sensors changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.kinds.sensors.detection import SUREST, chances
from sitewright.kinds.sensors.search_data import Pose
from sitewright.kinds.sensors.targets import Targets
from sitewright.search.budget import Budget


@dataclass(frozen=True)
class Layout:
    """`log_miss` is the logarithm of each target's chance of being missed, and `parts` each pose's share in it."""

    targets: Targets
    log_miss: Floats
    poses: tuple[Pose, ...] = ()
    parts: tuple[Floats, ...] = ()

    @classmethod
    def of(cls, targets: Targets, poses: Sequence[Pose] = ()) -> Self:
        return cls(targets, np.zeros(len(targets))).plus(poses)

    def __len__(self) -> int:
        return len(self.poses)

    @property
    def spots(self) -> list[int]:
        return [pose.spot for pose in self.poses]

    @cached_property
    def residual(self) -> Floats:
        """The weight that each target has yet to give."""
        return self.targets.weight * np.exp(self.log_miss)

    @cached_property
    def value(self) -> float:
        return float(self.targets.weight.sum() - self.residual.sum())

    def plus(self, poses: Sequence[Pose]) -> Self:
        log_miss, sensor = self.log_miss.copy(), self.targets.sensor
        parts = [np.log1p(-SUREST * chances(pose.view, sensor, pose.azimuth, pose.tilt)) for pose in poses]
        for pose, part in zip(poses, parts, strict=True):
            log_miss[pose.view.points] += part
        return type(self)(self.targets, log_miss, (*self.poses, *poses), (*self.parts, *parts))

    def minus(self, rows: Sequence[int]) -> Self:
        """The poses that stay keep their order."""
        log_miss, poses, parts = self.log_miss.copy(), list(self.poses), list(self.parts)
        for row in sorted(rows, reverse=True):
            log_miss[poses.pop(row).view.points] -= parts.pop(row)
        return type(self)(self.targets, log_miss, tuple(poses), tuple(parts))

    def trimmed(self, budget: Budget) -> Self:
        """Without the sensors that give least for their cost; a large excess goes a part at a time."""
        layout = self
        while (excess := -budget.left(layout.spots)) > 0 and not all(pose.pinned for pose in layout.poses):
            costs = budget.costs(layout.spots)
            order = np.argsort(np.divide(layout.losses(), costs, out=np.full(len(costs), np.inf), where=costs > 0))
            order = order[[not layout.poses[row].pinned for row in order]]
            layout = layout.minus(order[: max(1, int(np.searchsorted(np.cumsum(costs[order]), excess / 4)))].tolist())
        return layout

    def losses(self) -> Floats:
        """What would be lost without each pose."""
        return np.array([self._loss(pose.view.points, part) for pose, part in zip(self.poses, self.parts, strict=True)])

    def _loss(self, points: Ints, part: Floats) -> float:
        return float(self.residual[points] @ np.expm1(-part))
