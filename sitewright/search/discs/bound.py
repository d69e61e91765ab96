"""A Lagrangian bound on plans anywhere, for cases too large to list every circle.

For any multipliers 0 <= p <= w, no plan of k sites covers more than sum(w - p) + k x (the most of p that one circle
holds). A circle centred in a square is inside the circle at the square's middle widened by half the diagonal, so
splitting the squares that hold most closes in on that from above. Seen from above, points only come closer
together, so the flat view is safe on the globe too.

A few circles hold far more than the rest. Scaling p down within just those, until none holds more than some price,
costs their excess once and not k times.
"""

import numpy as np

from sitewright.arrays import Floats, Ints
from sitewright.compiled import inlined, kernel
from sitewright.geo.reach import estimate_pairs
from sitewright.geo.strips import Strips, first_from, index_points
from sitewright.search.discs.parameters import PARAMETERS
from sitewright.search.discs.search_data import SearchData
from sitewright.search.stop import Stop
from sitewright.threads import in_threads

_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 2


def circle_prices(data: SearchData, multipliers: Floats, stop: Stop) -> tuple[Floats, Floats]:
    """Pairs of a free weight and a price: no plan covers more than the one, and the other for each of its sites."""
    radius, positive, free = data.possible, multipliers > 0, float((data.weight - multipliers).sum())
    if not positive.any() or not np.isfinite(radius):
        return np.array([free]), np.array([multipliers.sum()])
    index = index_points(data.index.points[positive] * [1, 1, 0], 2 * radius / PARAMETERS.strips_a_radius)
    own = multipliers[positive][index.order]
    squares, held = _heavy_squares(index, np.append(0, np.cumsum(own)), radius, stop)
    squares, held = _merged(squares, held + 1e-9 * own.sum(), radius / PARAMETERS.marked_a_radius)
    # The heaviest circle at each point, of as many as there is time for.
    marked = min(
        len(held) - 1,
        int(PARAMETERS.marked_points / (estimate_pairs(index, squares[:50] * [1, 1, 0], radius) / 50 + 200)),
    )
    rows = _in_order(np.arange(marked), squares, radius)
    heaviest = _heaviest(index, squares[rows], held[rows], radius).astype(float)
    prices = np.linspace(max(held[marked], PARAMETERS.heavy * held[0]), held[0], 20)
    return np.array([free + own @ (1 - price / np.maximum(heaviest, price)) for price in prices]), prices


def _heavy_squares(index: Strips, sums: Floats, radius: float, stop: Stop) -> tuple[Floats, Floats]:
    """Squares that hold every useful place, and the most that a circle in each holds. The heavy ones are small."""
    squares = _first_squares(index.points[:, :2], radius)
    held, finest = _held(index, sums, squares, radius), radius / PARAMETERS.halves_a_radius
    while not stop():
        fine = squares[:, 2] <= finest
        rows: Ints = np.flatnonzero(~fine & (held > PARAMETERS.heavy * held[fine].max(initial=0)))
        if not len(rows) or len(held) > PARAMETERS.most_squares:
            break
        splits = min(max(PARAMETERS.splits_a_round, len(held) // 30), len(rows))
        rows = _in_order(rows[np.argpartition(-held[rows], splits - 1)[:splits]], squares, radius)
        parents = np.repeat(squares[rows], 4, axis=0)
        parts = np.column_stack([parents[:, :2] + np.tile(_QUARTERS, (splits, 1)) * parents[:, 2:], parents[:, 2] / 2])
        found = in_threads(lambda some: _held(index, sums, some, radius), np.array_split(parts, 1 + splits // 500))
        squares, held = (
            np.vstack([np.delete(squares, rows, axis=0), parts]),
            np.concatenate([np.delete(held, rows), *found]),
        )
        stop.tick()
    return squares, held


def _merged(squares: Floats, held: Floats, side: float) -> tuple[Floats, Floats]:
    """From the heaviest down. Those smaller than `side`, which is that of one of their forebears, become that one."""
    order = np.argsort(-held, kind="stable")
    squares, small = squares[order], squares[order, 2] < side / 2
    squares[small] = np.column_stack(
        [(np.floor(squares[small, :2] / side) + 0.5) * side, np.full(small.sum(), side / 2)]
    )
    first = np.sort(np.unique(squares[:, :2] @ [1, 1j], return_index=True)[1])
    return squares[first], held[order[first]]


def _in_order(rows: Ints, squares: Floats, radius: float) -> Ints:
    """Each near to the one before, whose stretches of the strips are then nearly its own."""
    return rows[np.lexsort([squares[rows, 0], squares[rows, 1] // (radius / 8)])]


def _first_squares(points: Floats, radius: float) -> Floats:
    """Rows of x, y and half the side, that together hold every place within `radius` of a point."""
    cells = np.unique(np.floor(points / radius) @ [1, 1j])
    cells = np.unique(cells[:, None] + [x + 1j * y for x in (-1, 0, 1) for y in (-1, 0, 1)])
    return np.column_stack([cells.real + 0.5, cells.imag + 0.5, np.full(len(cells), 0.5)]) * radius


@kernel
def _held(index: Strips, sums: Floats, squares: Floats, radius: float) -> Floats:
    """The multipliers' total within `radius` of each square, or a little more."""
    held, last = np.zeros(len(squares)), _cursors(index)
    for n in range(len(squares)):
        for strip in range(*_strips(index, squares[n], radius)):
            left, right = _stretch(index, strip, squares[n], radius, last)
            held[n] += sums[right] - sums[left]
    return held


@kernel
def _heaviest(index: Strips, squares: Floats, held: Floats, radius: float) -> Floats:
    heaviest, last = np.zeros(len(index.points), np.float32), _cursors(index)
    for n in range(len(squares)):
        most = np.float32(held[n] * (1 + 1e-6))
        for strip in range(*_strips(index, squares[n], radius)):
            for point in range(*_stretch(index, strip, squares[n], radius, last)):
                heaviest[np.uint64(point)] = max(heaviest[np.uint64(point)], most)
    return heaviest


@inlined
def _strips(index: Strips, square: Floats, radius: float) -> tuple[int, int]:
    y, far, strips = square[1] - index.bottom, square[2] + radius, len(index.starts) - 1
    return int(min(max((y - far) / index.height, 0.0), strips)), int(
        min(max((y + far) / index.height + 1, 0.0), strips)
    )


@kernel
def _cursors(index: Strips) -> Ints:
    return np.repeat(index.starts, 2)


@inlined
def _stretch(index: Strips, strip: int, square: Floats, radius: float, last: Ints) -> tuple[int, int]:
    """The strip's points that may be within `radius` of the square, as it counts at its widest."""
    gap = max(abs(index.bottom + (strip + 0.5) * index.height - square[1]) - index.height / 2 - square[2], 0.0)
    width, at = (square[2] + np.sqrt(max(radius**2 - gap**2, 0.0))) * (1 + 1e-9), np.uint64(2 * strip)
    left = last[at] = _first_near(index, strip, last[at], square[0] - width)
    right = last[at + np.uint64(1)] = _first_near(index, strip, last[at + np.uint64(1)], square[0] + width)
    return left, right


@inlined
def _first_near(index: Strips, strip: int, at: int, x: float) -> int:
    """As `first_from`, for an answer that is likely to be about `at`."""
    low, high, points = index.starts[strip], index.starts[strip + 1], index.points
    first, end = max(at - 3, low), min(at + 3, high)
    if (first > low and points[np.uint64(first - 1), 0] >= x) or (end < high and points[np.uint64(end), 0] < x):
        return first_from(points, low, high, x)
    found = first
    for row in range(first, end):
        found += points[np.uint64(row), 0] < x
    return found
