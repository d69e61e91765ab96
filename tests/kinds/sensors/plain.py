"""Seeded scenarios, and the model written out plainly, with sight by dense sampling."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.special import expit

from tests.geo.grounds import hills

SENSOR = {"range_m": 900, "range_slope": 0.01, "pan_deg": 40, "pan_slope": 0.15, "tilt_deg": 20, "tilt_slope": 0.2}


def seeded(seed, targets=40, spots=6, **fields):
    rng = np.random.default_rng(seed)
    demand = rng.uniform([0, 0, 0, 2], [1500, 1500, 3, 150], (targets, 4))
    sites = np.column_stack([rng.uniform(0, 1500, (spots, 2)), rng.integers(1, 5, spots)])
    return {
        "kind": "sensors",
        "terrain": {"origin": [0, 0], "cell_m": 100, "heights": hills(seed, (16, 16), 30).tolist()},
        "demand": {"columns": ["x", "y", "weight", "height_m"], "points": demand.tolist()},
        "candidates": {"columns": ["x", "y", "cost"], "points": sites.tolist()},
        "sensor": SENSOR,
        "height_m": 15,
    } | fields


def weights(scenario):
    return np.array(scenario["demand"]["points"])[:, 2]


def detection(scenario, x, y, azimuth, tilt, height_m=15):
    """A chance for each target; the angles may be columns, which gives a row for each."""
    axis, sensor, demand = np.arange(16) * 100.0, scenario["sensor"], np.array(scenario["demand"]["points"])
    ground = RegularGridInterpolator((axis, axis), np.array(scenario["terrain"]["heights"]).T)
    eye = np.array([x, y, ground([x, y])[0] + height_m])
    offset = np.column_stack([demand[:, :2], ground(demand[:, :2]) + demand[:, 3]]) - eye
    line = eye + np.linspace(0, 1, 1500)[:, None, None] * offset
    clear = (line[..., 2] >= ground(line[..., :2])).all(axis=0)
    pan = (np.degrees(np.arctan2(offset[:, 0], offset[:, 1])) - azimuth + 180) % 360 - 180
    lift = np.degrees(np.arctan2(offset[:, 2], np.hypot(offset[:, 0], offset[:, 1]))) - tilt
    near = 1 - expit(sensor["range_slope"] * (np.linalg.norm(offset, axis=1) - sensor["range_m"]))
    return clear * near * _member(pan, sensor, "pan") * _member(lift, sensor, "tilt")


def _member(angle, sensor, name):
    half, slope = sensor[f"{name}_deg"], sensor[f"{name}_slope"]
    return expit(slope * (angle + half)) - expit(slope * (angle - half))
