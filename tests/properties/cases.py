"""Small whole-number cases full of ties: points one radius from a border or each other, repeats and zero weights."""

import numpy as np

KINDS = ("towers", "relays", "robust", "indoor", "sensors", "radio")
_WALLS = [[[30, 0], [30, 40]], [[50, 30], [50, 80]]]
_OWN = {
    "towers": {"radius_m": 20},
    "relays": {"radius_m": 20},
    "robust": {"threshold_mw": 4e-7},
    "indoor": {
        "radius_m": 30,
        "area": {"bounds": [0, 0, 80, 80]},
        "obstacles": {"type": "MultiLineString", "coordinates": _WALLS},
    },
    "sensors": {"sensor": {"range_m": 30}, "terrain": {"origin": [0, 0], "cell_m": 40, "heights": [[0] * 3] * 3}},
    "radio": {"model": "free_space", "frequency_mhz": 2400, "eirp_dbm": 0, "threshold_dbm": -67, "height_m": 3},
}


def lattice(rng, count):
    return (10 * rng.integers(0, 9, (count, 2))).tolist()


def tied(kind, seed, listed=True, **goal):
    rng = np.random.default_rng(seed)
    places = lattice(rng, 12)
    weights = [1, *rng.integers(0, 4, 14).tolist()]
    demand = [[*place, weight] for place, weight in zip(places + places[:3], weights, strict=True)]
    scenario = {"kind": kind, **_OWN[kind], "demand": {"points": demand}} | (goal or {"count": 2})
    spots = [spot for spot in lattice(rng, 12) if kind != "indoor" or spot[0] not in (30, 50)][:6]
    return scenario | ({"candidates": {"points": spots + spots[:1]}} if listed else {})
