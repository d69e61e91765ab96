"""A Lagrangian bound on plans anywhere, for cases too large to list every circle.

For any multipliers 0 <= p <= w, no plan of k sites covers more than sum(w - p) + k x (the most of p that one circle
holds). A circle centred in a square is inside the circle at the square's middle widened by half the diagonal, so
splitting the squares that hold most closes in on that from above. Seen from above, points only come closer
together, so the flat view is safe on the globe too.
"""

import numpy as np

from sitewright.arrays import Floats
from sitewright.compiled import kernel
from sitewright.geo.strips import Strips, first_from, index_points
from sitewright.search.discs.parameters import PARAMETERS
from sitewright.search.discs.search_data import SearchData
from sitewright.search.stop import Stop

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 2


def heaviest_circle(data: SearchData, multipliers: Floats, stop: Stop) -> float:
    """No circle holds more than this total of `multipliers`."""
    radius, positive = data.possible, multipliers > 0
    if not positive.any() or not np.isfinite(radius):
        return float(multipliers.sum())
    index = index_points(data.index.points[positive] * [1, 1, 0], 2 * radius / PARAMETERS.strips_a_radius)
    sums = np.append(0, np.cumsum(multipliers[positive][index.order]))
    squares = _first_squares(index.points[:, :2], radius)
    held = _held(index, sums, squares, radius)
    while not stop() and squares[held.argmax(), 2] > radius / (4 * PARAMETERS.strips_a_radius):
        splits = min(PARAMETERS.splits_a_round, len(held))
        split = held >= max(np.partition(held, -splits)[-splits], 0)
        parents = np.repeat(squares[split], 4, axis=0)
        parts = np.column_stack(
            [parents[:, :2] + np.tile(_QUARTERS, (split.sum(), 1)) * parents[:, 2:], parents[:, 2] / 2]
        )
        squares, held = np.vstack([squares[~split], parts]), np.append(held[~split], _held(index, sums, parts, radius))
        stop.tick()
    return float(held.max() + 1e-9 * sums[-1])


def _first_squares(points: Floats, radius: float) -> Floats:
    """Rows of x, y and half the side, that together hold every place within `radius` of a point."""
    cells = np.unique(np.floor(points / radius) @ [1, 1j])
    cells = np.unique(cells[:, None] + [x + 1j * y for x in (-1, 0, 1) for y in (-1, 0, 1)])
    return np.column_stack([cells.real + 0.5, cells.imag + 0.5, np.full(len(cells), 0.5)]) * radius


@kernel
def _held(index: Strips, sums: Floats, squares: Floats, radius: float) -> Floats:
    """The multipliers' total within `radius` of each square, or a little more: every strip counts at its widest."""
    held, strips = np.zeros(len(squares)), len(index.starts) - 1
    for n in range(len(squares)):
        x, y, half = squares[n, 0], squares[n, 1] - index.bottom, squares[n, 2]
        first = int(min(max((y - half - radius) / index.height, 0.0), strips))
        for strip in range(first, int(min(max((y + half + radius) / index.height + 1, 0.0), strips))):
            gap = max(abs((strip + 0.5) * index.height - y) - index.height / 2 - half, 0.0)
            width = (half + np.sqrt(max(radius**2 - gap**2, 0.0))) * (1 + 1e-9)
            left = first_from(index.points, index.starts[strip], index.starts[strip + 1], x - width)
            held[n] += sums[first_from(index.points, left, index.starts[strip + 1], x + width)] - sums[left]
    return held
