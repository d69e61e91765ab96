"""A floor's obstacles as single polygons and lines, on the plane in metres."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from sitewright.arrays import Array, Bools, Floats
from sitewright.kinds.indoor.floor.rays import TOUCH_M, Walls


@dataclass(frozen=True)
class Floor:
    """`loss_db` is infinite for an opaque shape. Nothing stands in or on a `solid` one."""

    shapes: Array
    loss_db: Floats
    solid: Bools

    @cached_property
    def walls(self) -> Walls:
        filled = shapely.get_dimensions(self.shapes) == 2
        rings, polygon = shapely.get_rings(shapely.orient_polygons(self.shapes[filled]), return_index=True)
        loss_db = np.concatenate([self.loss_db[filled][polygon], self.loss_db[~filled]])
        polygon = np.concatenate([polygon, np.full(np.sum(~filled), -1)])
        xy, line = shapely.get_coordinates(np.concatenate([rings, self.shapes[~filled]]), return_index=True)
        edge = (line[:-1] == line[1:]) & (xy[:-1] != xy[1:]).any(axis=1)
        owner = line[:-1][edge]
        return Walls(np.hstack([xy[:-1], xy[1:]])[edge], 10 ** (-loss_db[owner] / 10), polygon[owner].astype(np.int64))

    def in_block(self, xy: Floats) -> Bools:
        """Which points are in or on a solid polygon."""
        return shapely.intersects_xy(self._blocks, xy[:, 0], xy[:, 1])

    def in_solid(self, xy: Floats) -> Bools:
        """As `in_block`, and with the points on a solid line, or a rounding error from an edge."""
        hit = self.in_block(xy)
        rest = np.flatnonzero(~hit)
        # More point objects at once would set off the garbage collector, which takes longer than the test.
        for rows in np.array_split(rest, 1 + len(rest) // 500) if self.solid.any() else ():
            near = self._edges.query(shapely.points(xy[rows]), "dwithin", 2 * TOUCH_M)[0]
            hit[rows[near]] = True
        return hit

    @cached_property
    def _blocks(self) -> shapely.Geometry:
        blocks = shapely.disjoint_subset_union_all(self.shapes[self.solid & (shapely.get_dimensions(self.shapes) == 2)])
        shapely.prepare(blocks)
        return blocks

    @cached_property
    def _edges(self) -> shapely.STRtree:
        ends = Floor(self.shapes[self.solid], self.loss_db[self.solid], self.solid[self.solid]).walls.ends
        return shapely.STRtree(shapely.linestrings(ends.reshape(-1, 2, 2)))
