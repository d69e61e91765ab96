"""Builders of scenarios, and a reference evaluator on all distances."""

import numpy as np
from scipy.spatial.distance import cdist


def scenario(sensors, **fields):
    return {"kind": "relays", "demand": points(sensors), "radius_m": 40, **fields}


def points(rows):
    return {"points": np.asarray(rows, dtype=float).tolist()}


def scattered(count, side, seed=0):
    return np.random.default_rng(seed).uniform(0, side, (count, 2))


def places(result):
    return np.array([[s["x"], s["y"]] for s in result["plan"]["sites"] if not s["existing"]]).reshape(-1, 2)


def metrics(result):
    return result["plan"]["metrics"]


def objective(sensors, relays):
    nearest = cdist(sensors, relays).min(axis=1)
    return 0.1 * len(relays) / len(sensors) + 0.3 * nearest.mean() / 40 - 0.6 * np.mean(nearest <= 40)
