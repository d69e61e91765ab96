"""Generated scenarios: a valley to watch, and tiny runs that reach every kernel."""

import numpy as np

from sitewright.arrays import Json

# East and north in kilometres, then height in metres and width in kilometres.
_HILLS = [
    (1.5, 2, 420, 1.1),
    (4.2, 6.6, 520, 1.3),
    (8.3, 2.2, 460, 1.2),
    (8.6, 7, 300, 0.9),
    (5, 1, 260, 0.7),
    (1, 6, 280, 0.8),
]


def example() -> Json:
    east, north = np.meshgrid(np.linspace(0, 10, 41), np.linspace(0, 8, 33))
    hills = sum(rise * np.exp(-((east - x) ** 2 + (north - y) ** 2) / width**2) for x, y, rise, width in _HILLS)
    ripples = 45 * np.sin(2.1 * east + np.sin(1.3 * north)) * np.cos(1.7 * north)
    return {
        "kind": "sensors",
        "name": "Fire watch in a valley",
        "terrain": {"origin": [0, 0], "cell_m": 250, "heights": np.rint(300 + hills + ripples).astype(int).tolist()},
        "area": {"bounds": [0, 0, 10_000, 8_000]},
        "demand": {"grid_m": 250},
        "target_height_m": 5,
        "height_m": 20,
        "sensor": {"range_m": 4_500, "pan_deg": 45, "tilt_deg": 25},
        "count": 6,
    }


def warm_up_runs() -> list[Json]:
    scenario = {
        "kind": "sensors",
        "terrain": {"origin": [0, 0], "cell_m": 100, "heights": [[0, 0, 0], [0, 30, 0], [0, 0, 0]]},
        "demand": {"points": [[10, 20], [190, 30], [100, 180], [30, 150]]},
        "candidates": {"points": [[0, 0], [200, 0], [100, 100], [0, 200]]},
        "sensor": {"range_m": 200},
        "count": 2,
    }
    paper = {"population": 6, "generations": 2, "surrogate": True}
    return [
        {"scenario": scenario, "iterations": 3},
        {"scenario": scenario, "solver": "spbil_slpso", "iterations": 3, "options": paper},
        {"scenario": scenario, "solver": "evaluate", "sites": [[0, 0]]},
    ]
