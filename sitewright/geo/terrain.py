"""The ground: heights on a grid in any CRS, bilinear between its nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import map_coordinates

from sitewright.arrays import Array, Bools, Floats
from sitewright.errors import InputError
from sitewright.geo.frame import Frame
from sitewright.threads import in_threads

# The columns of a place: where it is on the grid and in space, its local axes, and the cells to a metre along each.
COLUMN, ROW, GROUND, X, Y, Z, EAST_X, EAST_Y, NORTH_X, NORTH_Y, NORTH_Z = range(11)
COLUMN_EAST, ROW_EAST, COLUMN_NORTH, ROW_NORTH, PLACE_COLUMNS = range(11, 16)

_PROBE_M = 1.0
_ROUNDING = 1e-6
_POINTS_A_SLICE = 50_000


@dataclass(frozen=True, eq=False)
class Terrain:
    """`nodes[row, column]` is float32 metres above sea level, NaN in a hole, and at least 2 by 2.

    `locate` turns the scenario's x and y into a fractional column and row. The ground runs level for `margin`
    cells beyond the outer nodes, as a raster's nodes are the centres of its cells. `extent` is for messages.
    """

    frame: Frame
    nodes: Array
    locate: Callable[[Floats], Floats]
    margin: float = 0.0
    extent: str = ""
    fill_holes: bool = False

    @classmethod
    def level(cls, frame: Frame) -> Self:
        """Smooth ground at height 0, everywhere."""
        return cls(frame, np.zeros((2, 2), np.float32), lambda xy: np.full(xy.shape, 0.5))

    @cached_property
    def heights(self) -> Array:
        """What kernels read: the nodes, with each hole bridged from its rim."""
        return _bridged(self.nodes) if self._holed else self.nodes

    @cached_property
    def top(self) -> float:
        return float(self.heights.max())

    @cached_property
    def curvature(self) -> float:
        """One over the earth's mean radius in metres, or 0 on a flat plane."""
        return 0.0 if self.frame.flat else 3 / (2 * self.frame.geod.a + self.frame.geod.b)

    def ground(self, xy: Floats) -> Floats:
        """Metres above sea level; NaN off the grid, and in a hole unless holes are filled."""
        grid = self.locate(xy)
        known = self._on_grid(grid)
        if self._holed and not self.fill_holes:
            nearest = np.rint(grid[known]).clip(0, np.array(self.nodes.shape[::-1]) - 1).astype(np.int64)
            known[known] = ~np.isnan(self.nodes[nearest[:, 1], nearest[:, 0]])
        ground = np.full(len(xy), np.nan)
        ground[known] = map_coordinates(self.heights, grid[known].T[::-1], float, order=1, mode="nearest")
        return ground

    def require(self, xy: Floats, pointer: str = "") -> Floats:
        """`ground`, or an InputError that says which points have none."""
        ground = self.ground(xy)
        if not np.isnan(ground).any():
            return ground
        off = ~self._on_grid(self.locate(xy))
        if off.any():
            advice = "Demand and candidates there can be left out with 'skip_off_terrain'."
            raise InputError(f"{_which(xy, off)} off the terrain, which spans {self.extent}. {advice}", pointer)
        advice = "Remove them, or set 'fill_holes' in 'terrain' to interpolate the ground there."
        raise InputError(f"{_which(xy, np.isnan(ground))} in holes of the terrain. {advice}", pointer)

    def places(self, xy: Floats, pointer: str = "") -> Floats:
        """A row for each point, with all that the kernels in `paths` and `sight` need to know of it."""
        ground, places = self.require(xy, pointer), np.empty((len(xy), PLACE_COLUMNS))

        def fill(first: int) -> None:
            part = slice(first, first + _POINTS_A_SLICE)
            places[part] = places_on(self.frame, self.locate, xy[part], ground[part])

        in_threads(fill, range(0, len(xy), _POINTS_A_SLICE))
        return places

    @cached_property
    def _holed(self) -> bool:
        return bool(np.isnan(self.nodes.min()))

    def _on_grid(self, grid: Floats) -> Bools:
        slack = self.margin + _ROUNDING
        return ((grid >= -slack) & (grid <= np.array(self.nodes.shape[::-1]) - 1 + slack)).all(axis=1)


def places_on(frame: Frame, locate: Callable[[Floats], Floats], xy: Floats, values: Array) -> Floats:
    """Places on the grid of `locate`, with `values` in the column GROUND."""
    space, (east, north) = frame.to_space(xy), _axes(frame, xy)
    # All three take the same road through the projections, so that its small errors cancel.
    here, *probes = (locate(frame.from_space(space + _PROBE_M * step)) for step in (0, east, north))
    rates = [(probe - here) / _PROBE_M for probe in probes]
    return np.ascontiguousarray(np.column_stack([locate(xy), values, space, east[:, :2], north, *rates]))


def span(xy: Floats) -> str:
    (x0, y0), (x1, y1) = xy.min(axis=0), xy.max(axis=0)
    return f"x {x0:.9g} to {x1:.9g}, y {y0:.9g} to {y1:.9g}"


def _which(xy: Floats, faulty: Bools) -> str:
    return f"{faulty.sum():,} of {len(xy):,} points (from point {faulty.argmax() + 1}; {span(xy[faulty])}) lie"


def _axes(frame: Frame, xy: Floats) -> tuple[Floats, Floats]:
    """Unit vectors in space that point east and north."""
    if frame.flat:
        return np.tile([1.0, 0, 0], (len(xy), 1)), np.tile([0, 1.0, 0], (len(xy), 1))
    lon, lat = np.radians(frame.to_lonlat(xy)).T
    east = np.column_stack([-np.sin(lon), np.cos(lon), np.zeros(len(xy))])
    return east, np.column_stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)])


def _bridged(nodes: Array) -> Array:
    """The mean of interpolating along rows first and along columns first."""
    by_rows, by_columns = nodes.copy(), nodes.copy()
    for lines in (by_rows, by_rows.T, by_columns.T, by_columns):
        for line in lines:
            holes = np.isnan(line)
            if holes.any() and not holes.all():
                line[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), line[~holes])
    by_rows += by_columns
    by_rows /= 2
    return by_rows
