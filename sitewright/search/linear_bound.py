"""A bound on any programme, by a first-order method on its linear relaxation."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sitewright.arrays import Array, Floats, Ints
from sitewright.compiled import inlined, lean_kernel
from sitewright.search.programme import Programme
from sitewright.search.stop import Stop

_STEPS_A_RESTART = 100
_ENTRIES_A_SLICE = 20_000_000


class _Side(NamedTuple):
    """The columns or the rows: their entries, and the gain or the limit of each.

    `now` is drawn back towards `anchor`. `found` is the last step's outcome, and `far` twice as far on.
    """

    starts: Ints
    others: Array
    entries: Floats
    own: Floats
    step: Floats
    anchor: Floats
    now: Floats
    found: Floats
    far: Floats


def linear_bound(model: Programme, enough: float, rounds: int, stop: Stop) -> float:
    """Any multipliers y >= 0 prove the bound upper . y + sum of max(gain - y matrix, 0).

    They come from the primal-dual hybrid gradient method with diagonal steps, in its restarted and reflected Halpern
    form (Lu and Yang 2024), which can be stopped at any moment. It ends early once the bound is down to `enough`.
    """
    matrix = sparse.csr_array(model.matrix)
    x, y = _side(matrix.T.tocsr(), model.gain), _side(matrix, model.upper)
    balance = np.linalg.norm(x.own * x.step**0.5) / (np.linalg.norm(y.own * y.step**0.5) or 1) or 1.0
    best, each = float(model.gain.clip(0).sum()), 1 + _ENTRIES_A_SLICE // (4 * matrix.nnz + 1)
    for _ in range(rounds):
        for done in range(0, _STEPS_A_RESTART, each):
            _iterate(x, y, float(balance), done, min(done + each, _STEPS_A_RESTART))
            if stop():
                break
        best = min(best, float(model.upper @ y.found + (model.gain - y.found @ matrix).clip(0).sum()))
        if best <= enough or stop():
            break
        went = [np.linalg.norm((side.found - side.anchor) / side.step**0.5) for side in (x, y)]
        balance = math.sqrt(balance * went[1] / went[0]) if min(went) > 0 else balance
        for side in x, y:
            side.anchor[:] = side.now[:] = side.found
    return best


def _side(matrix: sparse.csr_array, own: Floats) -> _Side:
    entries = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data.astype(float)
    size = abs(matrix).sum(axis=1)
    step = 1 / np.where(size > 0, size, 1)
    return _Side(*entries, own.astype(float), step, *np.zeros((4, len(own))))


@lean_kernel
def _iterate(x: _Side, y: _Side, balance: float, first: int, end: int) -> None:
    for done in range(first, end):
        pull = 1 / (done + 2)
        for n in range(len(x.own)):
            _move(x, n, min(x.now[n] + x.step[n] / balance * (x.own[n] - _product(x, n, y.now)), 1.0), pull)
        for n in range(len(y.own)):
            _move(y, n, y.now[n] + y.step[n] * balance * (_product(y, n, x.far) - y.own[n]), pull)


@inlined
def _product(side: _Side, n: int, values: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(side.starts[n]), np.uint64(side.starts[n + 1])):
        total += side.entries[entry] * values[side.others[entry]]
    return total


@inlined
def _move(side: _Side, n: int, value: float, pull: float) -> None:
    side.found[n] = max(value, 0.0)
    side.far[n] = 2 * side.found[n] - side.now[n]
    side.now[n] = side.far[n] + pull * (side.anchor[n] - side.far[n])
