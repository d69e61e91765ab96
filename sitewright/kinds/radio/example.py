"""The example, on real terrain, and the tiny runs that compile the kernels."""

import numpy as np

from sitewright.arrays import Floats, Json

_ROWS, _COLUMNS, _EVERY = slice(60, 300), slice(60, 340), 3
_HOMES = 900


def example() -> Json:
    """Homes, which are made up, in the valleys around the Jacksboro fault in Tennessee."""
    origin, cell_deg, heights = _jacksboro()
    rng = np.random.default_rng(5)
    lowness = np.exp(-heights / 120).ravel()
    row, column = np.unravel_index(rng.choice(heights.size, _HOMES, False, lowness / lowness.sum()), heights.shape)
    inside = np.column_stack([column, row]).clip(1, np.array(heights.shape[::-1]) - 2)
    inside = inside + rng.uniform(-0.5, 0.5, (_HOMES, 2))
    homes = zip((origin + inside * cell_deg).round(5).tolist(), rng.geometric(0.05, _HOMES).tolist(), strict=True)
    return {
        "kind": "radio",
        "name": "LTE at the Jacksboro fault (matplotlib's sample terrain)",
        "crs": "EPSG:4326",
        "preset": "lte_800",
        "eirp_dbm": 50,
        "threshold_dbm": -80,
        "count": 5,
        "terrain": {"origin": origin.tolist(), "cell_deg": cell_deg, "heights": heights.tolist()},
        "demand": {"points": [[*xy, people] for xy, people in homes]},
    }


def warm_up_runs() -> list[Json]:
    terrain = {"origin": [0, 0], "cell_m": 1000, "heights": [[0, 40, 0], [30, 90, 10], [0, 20, 0]]}
    points = {"points": [[0, 0], [2000, 100], [300, 1900], [1800, 1700], [900, 200]]}
    scenario = {"kind": "radio", "preset": "lte_800", "eirp_dbm": 20, "terrain": terrain, "demand": points, "count": 2}
    variants: list[Json] = [{"sectors": 2}, {"candidates": points, "shadowing_db": 6}]
    variants += [{"sectors": 2, "min_sinr_db": 3}, {"model": "p1812"}, {"model": "itm"}]
    variants += [{"candidates": points, "capacity": 2, "backhaul": {"gateways": {"points": [[0, 9]]}, "range_m": 2500}}]
    return [{"scenario": scenario | variant, "iterations": 12} for variant in variants]


def _jacksboro() -> tuple[Floats, float, Floats]:
    """Part of the elevation model that matplotlib ships, thinned: its south-west node, cell and heights."""
    from matplotlib.cbook import get_sample_data

    with np.load(str(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))) as sample:
        heights, cell, west, south = sample["elevation"][::-1], sample["dx"], sample["xmin"], sample["ymax"]
    origin = np.array([west, south]) + (np.array([_COLUMNS.start, _ROWS.start]) + 0.5) * cell
    return origin.round(6), round(float(cell) * _EVERY, 8), heights[_ROWS, _COLUMNS][::_EVERY, ::_EVERY]
