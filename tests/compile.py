"""Fills numba's cache before the tests, on two cores."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from sitewright.engine.warm_up import warm_up
from sitewright.kinds import NAMES, find_kind


def compile_kind(name):
    for solver in find_kind(name).solvers:
        warm_up(name, solver)


if __name__ == "__main__":
    compile_kind(NAMES[0])  # with it comes the covering core, which the others share
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(compile_kind, NAMES[1:]))
