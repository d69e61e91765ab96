"""Standard test functions on the unit cube, each with its least value."""

import numpy as np

_A = np.array(
    [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]]
)
_P = np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def branin(x):
    """0.39789"""
    a, b = 15 * x[0] - 5, 15 * x[1]
    return (b - 5.1 / 4 / np.pi**2 * a**2 + 5 / np.pi * a - 6) ** 2 + 10 * (1 - 1 / 8 / np.pi) * np.cos(a) + 10


def hartmann(x):
    """-3.32237"""
    return -np.array([1, 1.2, 3, 3.2]) @ np.exp(-(_A * (x - _P / 1e4) ** 2).sum(axis=1))


def zdt1(x):
    """A hypervolume of 0.8767"""
    g = 1 + 9 * np.mean(x[1:])
    return x[0], g * (1 - np.sqrt(x[0] / g))


def gramacy(x):
    """A cost, and two constraints that must not be above 0. 0.5998"""
    wave = 1.5 - x[0] - 2 * x[1] - 0.5 * np.sin(2 * np.pi * (x[0] ** 2 - 2 * x[1]))
    return x[0] + x[1], wave, x[0] ** 2 + x[1] ** 2 - 1.5


def hypervolume(costs, corner=1.1):
    volume, top = 0.0, corner
    for a, b in sorted(map(tuple, costs)):
        if b < top:
            volume, top = volume + (corner - a) * (top - b), b
    return volume
