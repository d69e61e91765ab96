"""Fills numba's cache before the tests, on two cores."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from sitewright.engine.warm_up import warm_up
from sitewright.kinds import NAMES

if __name__ == "__main__":
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(warm_up, ([name] for name in NAMES)))
