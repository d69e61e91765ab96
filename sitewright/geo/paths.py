"""Kernels for the ground path between two rows `a` and `b` of `Terrain.places`.

They make no call to a projection. On the grid, the geodesic is taken as the parabola
(1 - t) a + t b + t (1 - t) bend, which leaves and arrives in the geodesic's own directions.
"""

import math
from typing import Any

import numpy as np
from numba import carray, njit, types
from numba.core.cgutils import alloca_once
from numba.extending import intrinsic

from sitewright.arrays import Array, Floats
from sitewright.compiled import inlined, inner_kernel, lean_kernel
from sitewright.geo.terrain import (
    COLUMN,
    COLUMN_EAST,
    COLUMN_NORTH,
    EAST_X,
    EAST_Y,
    NORTH_X,
    NORTH_Y,
    NORTH_Z,
    ROW,
    ROW_EAST,
    ROW_NORTH,
    X,
    Y,
    Z,
)

_BATCH = 64
_ROUNDING = 0.01


@lean_kernel
def ground_distance(a: Floats, b: Floats, curvature: float) -> float:
    """Metres along the ellipsoid, true to 2 cm at 100 km."""
    chord = math.sqrt((b[X] - a[X]) ** 2 + (b[Y] - a[Y]) ** 2 + (b[Z] - a[Z]) ** 2)
    return chord if curvature == 0 else 2 * math.asin(min(1.0, chord * curvature / 2)) / curvature


@lean_kernel
def bearing(a: Floats, b: Floats) -> float:
    """Degrees clockwise from true north, at `a`."""
    east, north = _offset(a, b)
    return math.degrees(math.atan2(east, north))


@lean_kernel
def elevation(distance: float, height_a: float, height_b: float, curvature: float) -> float:
    """Degrees above the horizontal at which `b` is seen from `a`, for heights above sea level."""
    across, up = sight_vector(distance, height_a, height_b, curvature)
    return math.degrees(math.atan2(up, across))


@lean_kernel
def sight_vector(distance: float, height_a: float, height_b: float, curvature: float) -> tuple[float, float]:
    """The horizontal and vertical part, at `a`, of the straight line to `b`."""
    if curvature == 0:
        return distance, height_b - height_a
    radius, angle = 1 / curvature + height_b, distance * curvature
    return radius * math.sin(angle), height_b - height_a - 2 * radius * math.sin(angle / 2) ** 2


@lean_kernel
def bend(a: Floats, b: Floats) -> tuple[float, float]:
    east_a, north_a = _offset(a, b)
    east_b, north_b = _offset(b, a)
    column = east_a * a[COLUMN_EAST] + north_a * a[COLUMN_NORTH] + east_b * b[COLUMN_EAST] + north_b * b[COLUMN_NORTH]
    row = east_a * a[ROW_EAST] + north_a * a[ROW_NORTH] + east_b * b[ROW_EAST] + north_b * b[ROW_NORTH]
    # Only at a pole or on a grid's seam, where the rates mean nothing, does the bend outgrow the path.
    sound = abs(column) + abs(row) <= 4 * (abs(b[COLUMN] - a[COLUMN]) + abs(b[ROW] - a[ROW]))
    return (column / 2, row / 2) if sound else (0.0, 0.0)


@lean_kernel
def profile_size(a: Floats, b: Floats) -> int:
    """The samples that put one in each row or column crossed, both ends included; at least 3."""
    return max(3, math.ceil(max(abs(b[COLUMN] - a[COLUMN]), abs(b[ROW] - a[ROW])) - _ROUNDING) + 1)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=True)  # type: ignore[call-overload]
def profile(heights: Array, a: Floats, b: Floats, out: Floats) -> None:
    """Fill `out` with the ground at equal steps from `a` to `b`, both included. It needs room for two or more.

    Paths taken in the order of their bearing find more of the grid in the processor's cache.
    """
    rows, columns = heights.shape
    flat, width, one = heights.reshape(-1), np.uint64(columns), np.uint64(1)
    bend_u, bend_v = bend(a, b)
    u0, u1, u2 = np.float32(a[COLUMN]), np.float32(b[COLUMN] - a[COLUMN] + bend_u), np.float32(bend_u)
    v0, v1, v2 = np.float32(a[ROW]), np.float32(b[ROW] - a[ROW] + bend_v), np.float32(bend_v)
    step, batch = np.float32(1 / (len(out) - 1)), carray(_stack_floats(), _BATCH)  # type: ignore[call-arg]
    for first in range(0, len(out), _BATCH):
        for i in range(_BATCH):
            t = np.float32(np.int32(first + i)) * step
            column, across = _cell(u0 + t * (u1 - t * u2), columns)
            row, along = _cell(v0 + t * (v1 - t * v2), rows)
            at = np.uint64(np.uint32(row * columns + column))
            near = flat[at] + across * (flat[at + one] - flat[at])
            far = flat[at + width] + across * (flat[at + width + one] - flat[at + width])
            batch[i] = near + along * (far - near)
        for i in range(min(_BATCH, len(out) - first)):
            out[np.uint64(first + i)] = batch[i]


@inlined
def height_at(heights: Array, a: Floats, b: Floats, bent: tuple[float, float], t: float) -> float:
    """The ground at the share `t` of the way from `a` to `b`. `bent` is the path's `bend`."""
    bend_u, bend_v = bent
    column, across = _cell(np.float32(a[COLUMN] + t * (b[COLUMN] - a[COLUMN] + (1 - t) * bend_u)), heights.shape[1])
    row, along = _cell(np.float32(a[ROW] + t * (b[ROW] - a[ROW] + (1 - t) * bend_v)), heights.shape[0])
    left, right, first, second = np.uint32(column), np.uint32(column + 1), np.uint32(row), np.uint32(row + 1)
    near = heights[first, left] + across * (heights[first, right] - heights[first, left])
    far = heights[second, left] + across * (heights[second, right] - heights[second, left])
    return near + along * (far - near)


@inner_kernel
def cell_at(cells: Array, a: Floats, b: Floats, bent: tuple[float, float], t: float) -> int:
    """The value of the cell at the share `t` of the way, or 0 off the grid. `bent` is the path's `bend`."""
    column = a[COLUMN] + 0.5 + t * (b[COLUMN] - a[COLUMN] + (1 - t) * bent[0])
    row = a[ROW] + 0.5 + t * (b[ROW] - a[ROW] + (1 - t) * bent[1])
    inside = 0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]
    return cells[np.uint32(row), np.uint32(column)] if inside else np.uint8(0)  # type: ignore[return-value]


@njit(cache=True, nogil=True, fastmath=True)
def _cell(position: np.float32, nodes: int) -> tuple[np.int32, np.float32]:
    position = min(max(position, np.float32(0)), np.float32(nodes - 1))
    cell = min(np.int32(position), np.int32(nodes - 2))
    return cell, position - np.float32(cell)


@intrinsic
def _stack_floats(_: Any) -> Any:
    """Room on the stack, which the compiler knows not to overlap the grid; only then does it vectorise the reads."""

    def allocate(context: Any, builder: Any, *_: Any) -> Any:
        return alloca_once(builder, context.get_value_type(types.float32), _BATCH)

    return types.CPointer(types.float32)(), allocate


@lean_kernel
def _offset(a: Floats, b: Floats) -> tuple[float, float]:
    """Metres east and north of the chord from `a` to `b`, on the plane that touches the earth at `a`."""
    x, y, z = b[X] - a[X], b[Y] - a[Y], b[Z] - a[Z]
    return x * a[EAST_X] + y * a[EAST_Y], x * a[NORTH_X] + y * a[NORTH_Y] + z * a[NORTH_Z]
