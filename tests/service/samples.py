"""Scenarios and tables whose answers are known."""

import numpy as np

# Three clusters too far apart to share a tower, of weights 7, 5 and 3, and a lone point of weight 1.
POINTS = [[0, 0, 4], [10, 0, 3], [500, 500, 2], [500, 510, 3], [900, 0, 3], [0, 900, 1]]
TINY = {"kind": "towers", "name": "Tiny", "demand": {"points": POINTS}, "radius_m": 20, "count": 2}
TINY_CSV = "x,y,weight\n" + "".join(f"{x},{y},{weight}\n" for x, y, weight in POINTS)

# No bound closes on this one, so a run takes all of its time.
_SCATTER = np.random.default_rng(0).uniform(0, 10_000, (1_500, 2)).round().tolist()
ENDLESS = {"kind": "towers", "demand": {"points": _SCATTER}, "radius_m": 650, "count": 70}

STUDY = {
    "name": "Bowl",
    "parameters": {"a": {"low": -1, "high": 1}, "b": {"low": 0, "high": 10, "step": 1}, "c": {"choices": ["p", "q"]}},
    "objectives": {"y": "min"},
}


def bowl(parameters):
    return {"y": parameters["a"] ** 2 + (parameters["b"] - 3) ** 2 + (parameters["c"] == "q")}


RADIO = {"kind": "radio", "preset": "lte_800", "count": 1, "demand": {"points": [[0, 0], [3000, 2000]]}}

PLANE_CSV = "a,b,height\n" + "".join(f"{a},{b},{2 * a - b}\n" for a in range(7) for b in range(7))
PLANE = {"model": "rbf", "inputs": ["a", "b"], "output": "height"}
