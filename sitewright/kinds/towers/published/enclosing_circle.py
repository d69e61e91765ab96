"""The local step of the hybrid annealing: move a tower to take in more points without losing any."""

import numpy as np

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import inner_kernel, kernel
from sitewright.geo.strips import Strips, near
from sitewright.search.rng import below

Circle = tuple[float, float, float]  # x, y and the square of the radius


@kernel
def widened(index: Strips, others: Ints, x: float, y: float, radius: float, rng_state: Array) -> tuple[float, float]:
    """The paper's Algorithm 2: try each point within two radii, in random order, and keep it if the smallest
    circle around it and those already held is no wider than `radius`. Returns that circle's centre.

    `others` counts the other towers that serve each point. Points that they serve are left to them.
    """
    rows = np.empty(len(index.points) + 1, np.int32)
    rows = rows[: near(index, x, y, 0.0, 2 * radius, rows)]
    rows = rows[others[rows] == 0]
    count = len(rows)
    points, held, circle = np.empty((count + 1, 2)), 0, (0.0, 0.0, -1.0)
    for n in range(count):
        other = n + below(rng_state, count - n)
        rows[n], rows[other] = rows[other], rows[n]
    for outside in range(2):
        for row in rows:
            points[held, 0], points[held, 1] = index.points[row, 0] - x, index.points[row, 1] - y
            if (points[held, 0] ** 2 + points[held, 1] ** 2 > radius**2) == outside:
                trial = circle if _inside(circle, points[held]) else _with_one(points, held)
                if not outside or trial[2] <= radius**2:
                    circle, held = trial, held + 1
    return x + circle[0], y + circle[1]


@inner_kernel
def _with_one(points: Floats, i: int) -> Circle:
    """The smallest circle around the points up to i that has point i on its rim (Welzl 1991)."""
    circle = (points[i, 0], points[i, 1], 0.0)
    for j in range(i):
        if not _inside(circle, points[j]):
            x, y = (points[i, 0] + points[j, 0]) / 2, (points[i, 1] + points[j, 1]) / 2
            circle = (x, y, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2)
            for k in range(j):
                if not _inside(circle, points[k]):
                    circle = _through(points[i], points[j], points[k])
    return circle


@inner_kernel
def _through(a: Floats, b: Floats, c: Floats) -> Circle:
    bx, by, cx, cy = b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]
    twice, bb, cc = 2 * (bx * cy - by * cx), bx * bx + by * by, cx * cx + cy * cy
    x, y = (cy * bb - by * cc) / twice, (bx * cc - cx * bb) / twice
    return a[0] + x, a[1] + y, x * x + y * y


@inner_kernel
def _inside(circle: Circle, point: Floats) -> bool:
    return (point[0] - circle[0]) ** 2 + (point[1] - circle[1]) ** 2 <= circle[2] * (1 + 1e-12)
