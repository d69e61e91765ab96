"""Numerical helpers that the compiled models share."""

import math
from typing import Any

import numpy as np

from sitewright.compiled import inner_kernel, instruction

Single = np.float32

_LOW = 2**31 - 1


@instruction
def larger(_: Any, a: Any, b: Any) -> Any:
    """`max` for finite numbers. Unlike the built-in, it lets the loop around it be vectorised."""

    def emit(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *pair, flags=("fast",)), *pair, flags=("fast",))

    return a(a, a), emit


@inner_kernel
def ranked(value: Single, number: int) -> np.int64:
    """A whole number that sorts as `value` does, and among equals puts the lowest `number` on top.

    A loop that takes the largest of these is vectorised, which one that keeps the place of its maximum is not.
    """
    bits = np.int64(np.float32(value).view(np.int32))
    return (bits ^ (bits >> 31 & _LOW)) << 32 | (_LOW - number)


@inner_kernel
def unranked(rank: np.int64) -> tuple[float, int]:
    bits = rank >> 32
    return np.float64(np.int32(bits ^ (bits >> 31 & _LOW)).view(np.float32)), _LOW - (rank & _LOW)  # type: ignore[return-value]


@inner_kernel
def deviate(share: float) -> float:
    """The normal deviate that this share exceeds, by the rational approximation that both P.1812 and ITM prescribe."""
    if share == 0.5:
        return 0.0
    t = math.sqrt(-2 * math.log(max(min(share, 1 - share), 1e-6)))
    z = t - ((0.010328 * t + 0.802853) * t + 2.515516698) / (((0.001308 * t + 0.189269) * t + 1.432788) * t + 1)
    return z if share < 0.5 else -z
