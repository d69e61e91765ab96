"""Random numbers for compiled loops: SplitMix64, whose whole state is one array cell."""

import numpy as np

from sitewright.arrays import Array
from sitewright.compiled import lean_kernel


def new_rng_state(rng: np.random.Generator) -> Array:
    return rng.integers(2**63, size=1).astype(np.uint64)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


@lean_kernel
def uniform(rng_state: Array) -> float:
    """Strictly between 0 and 1."""
    rng_state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = rng_state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64(z >> np.uint64(12)) + 0.5) * 2.0**-52


@lean_kernel
def below(rng_state: Array, count: int) -> int:
    return int(uniform(rng_state) * count)
