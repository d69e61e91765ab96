"""Changes to a layout: fill it greedily, aim it, or remove a few neighbours and replace them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sitewright.arrays import Ints
from sitewright.kinds.sensors.auto.aiming import aimed
from sitewright.kinds.sensors.auto.layout import Layout
from sitewright.kinds.sensors.auto.matrix import AimMatrix
from sitewright.kinds.sensors.auto.parameters import PARAMETERS
from sitewright.kinds.sensors.search_data import Pose
from sitewright.search.budget import Budget
from sitewright.search.context import Search


@dataclass(frozen=True)
class Operators:
    """Keeps layouts within the budget, and adds no sensor once they detect `enough`."""

    matrix: AimMatrix
    search: Search
    budget: Budget
    enough: float

    def filled(self, layout: Layout, rows: Ints | None = None, noise: float = 0.0) -> Layout:
        """Greedily, from all or some rows of the matrix. With `noise`, gains are blurred and costs may count less."""
        matrix, rng = self.matrix, self.search.rng
        rows, sparse = (np.arange(len(matrix.spot)), matrix.sparse) if rows is None else (rows, matrix.sparse[rows])
        spots, costs = matrix.spot[rows], self.budget.costs(matrix.spot[rows])
        cost_power = rng.random() if noise and rng.random() < PARAMETERS.spendthrift_chance else 1.0
        appeal = np.exp(noise * rng.standard_normal(len(rows))) / np.maximum(costs, 1e-30) ** cost_power
        appeal[np.isin(spots, np.array(layout.spots, dtype=int), kind="table")] = 0
        total = layout.targets.weight.sum()
        while layout.value < self.enough and not self.search.stop():
            appeal[costs > self.budget.left(layout.spots)] = 0
            if not appeal.any():
                break
            gains = sparse @ (layout.residual[matrix.rows] * matrix.scale / total).astype(np.float32)
            merit = np.where(gains > PARAMETERS.worthwhile, gains * appeal, 0)
            if not merit.any():
                break
            layout = layout.plus([matrix.pose(rows[merit.argmax()])])
            appeal[spots == spots[merit.argmax()]] = 0
        return layout

    def perturbed(self, layout: Layout) -> Layout:
        rng, data = self.search.rng, self.matrix.data
        if not len(layout):
            return turned(self.filled(layout, noise=0.1), self.search)
        group = _around(layout.poses, int(rng.integers(len(layout))))
        unlisted = data.problem.scene.candidates is None or len(data.spots) > 2 * len(self.matrix.spots)
        if rng.random() < PARAMETERS.move_chances[unlisted] and (moved := self._moved(layout, group[0])):
            return aimed(
                layout.minus(group[:3]),
                [moved, *(layout.poses[r] for r in group[1:3])],
                PARAMETERS.aim_steps,
                self.search,
            )
        gone = [group[0], *rng.permutation(group[1:])[: rng.choice(4, p=PARAMETERS.removals)].tolist()]
        gone = [row for row in gone if not layout.poses[row].pinned]
        grown = self.filled(layout.minus(gone), self._shortlist(layout.poses[group[0]]), rng.uniform(*PARAMETERS.noise))
        stayed = [row - sum(other < row for other in gone) for row in group if row not in gone]
        free = [*stayed, *range(len(layout) - len(gone), len(grown))]
        return aimed(grown.minus(free), [grown.poses[row] for row in free], PARAMETERS.aim_steps, self.search)

    def _shortlist(self, pose: Pose) -> Ints | None:
        """The matrix's rows for the spots nearest a pose and for some others, or None for all."""
        matrix = self.matrix
        if len(matrix.spots) <= PARAMETERS.shortlist:
            return None
        near = matrix.spots[matrix.tree.query(pose.space, PARAMETERS.shortlist // 2)[1]]
        wanted = np.append(near, self.search.rng.choice(matrix.spots, PARAMETERS.shortlist // 4))
        return np.flatnonzero(np.isin(matrix.spot, wanted, kind="table"))

    def _moved(self, layout: Layout, row: int) -> Pose | None:
        """The pose at a spot nearby or, with no candidates, a random step away; None if that is not allowed."""
        data, rng, pose = self.matrix.data, self.search.rng, layout.poses[row]
        scene = data.problem.scene
        if pose.pinned:
            return None
        if scene.candidates is None:
            step = data.problem.nearby_m * 10 ** rng.uniform(-2.5, -0.3, 1)
            xy = scene.frame.travel(pose.xy[None], rng.uniform(0, 360, 1), step)[0]
            return data.pose_at(xy, pose.azimuth, pose.tilt)
        spot = data.spots.tree.query(pose.space, [rng.integers(min(PARAMETERS.near_spots, len(data.spots))) + 1])[1][0]
        extra = np.diff(self.budget.costs([pose.spot, spot]))[0]
        if spot in layout.spots or extra > self.budget.left(layout.spots):
            return None
        return data.pose(spot, pose.azimuth, pose.tilt)


def turned(layout: Layout, search: Search) -> Layout:
    """Every sensor aimed once, in groups of neighbours."""
    waiting = len(layout)
    while waiting and not search.stop():
        group = _around(layout.poses[:waiting], 0)
        layout = aimed(layout.minus(group), [layout.poses[row] for row in group], 2 * PARAMETERS.aim_steps, search)
        waiting -= len(group)
    return layout


def _around(poses: Sequence[Pose], row: int) -> list[int]:
    """The row, and then those of its nearest neighbours."""
    space = np.array([pose.space for pose in poses])
    apart = np.linalg.norm(space - space[row], axis=1)
    apart[row] = -1
    return np.argsort(apart)[: PARAMETERS.neighbours].tolist()
