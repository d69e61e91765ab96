"""Seeded scenarios, and a plain second implementation of the link budget to hold the product against."""

import numpy as np
from scipy.stats import norm

from sitewright.engine.local import open_scenario
from sitewright.engine.report import score
from sitewright.engine.sites import read_sites
from sitewright.model.plan import Outcome

BUDGET = {"frequency_mhz": 900, "eirp_dbm": 20, "threshold_dbm": -72, "height_m": 30, "receiver_height_m": 1.5}
SECTOR = {"beamwidth_deg": 65, "vertical_beamwidth_deg": 10}


def flat(seed, points=60, masts=0, **fields):
    """Free space on a plane, with a range of about a kilometre."""
    rng = np.random.default_rng(seed)
    demand = np.column_stack([rng.uniform(0, 5000, (points, 2)), rng.integers(0, 10, points)])
    demand[0, 2] = 5
    scenario = {"kind": "radio", "model": "free_space", **BUDGET, "demand": {"points": demand.tolist()}}
    if masts:
        rows = np.column_stack([rng.uniform(0, 5000, (masts, 2)), rng.integers(1, 5, masts)])
        scenario["candidates"] = {"points": rows.tolist(), "columns": ["x", "y", "cost"]}
    return scenario | ({} if fields.keys() & {"target_coverage", "budget"} else {"count": 3}) | fields


def hills(seed, nodes=150, cell_m=100):
    """Rolling ground over 15 km."""
    rng = np.random.default_rng(seed)
    x, y = np.meshgrid(*[np.arange(nodes) * cell_m] * 2)
    waves = rng.normal(0, 1 / 900, (8, 2))
    heights = 400 + sum(35 * np.sin(a * x + b * y + rng.uniform(0, 6)) for a, b in waves)
    return {"origin": [0, 0], "cell_m": cell_m, "heights": heights.round(1).tolist()}


def levels(scenario, x, y, aims=None):
    """One site's level at each point of a `flat` scenario, a row a sector."""
    east, north = (np.array(scenario["demand"]["points"])[:, :2] - [x, y]).T
    drop = scenario["height_m"] - scenario["receiver_height_m"]
    metres = np.sqrt(east**2 + north**2 + drop**2)
    level = scenario["eirp_dbm"] - 20 * np.log10(4 * np.pi * metres * scenario["frequency_mhz"] * 1e6 / 299_792_458)
    if aims is None:
        return level[None]
    azimuth, tilt = np.array(aims, dtype=float).T[:, :, None]
    across = (np.degrees(np.arctan2(east, north)) - azimuth + 180) % 360 - 180
    up = -np.degrees(np.arcsin(drop / metres)) - tilt
    return level - np.minimum(12 * (across / 65) ** 2 + 12 * (up / 10) ** 2, 30)


def chances(scenario, x, y, aims=None):
    margin = levels(scenario, x, y, aims).max(axis=0) - scenario["threshold_dbm"]
    sigma = scenario.get("shadowing_db")
    return norm.cdf(margin / sigma) if sigma else 1.0 * (margin >= 0)


def covered(scenario, rows):
    weight = np.array(scenario["demand"]["points"])[:, 2]
    return weight @ (1 - np.prod(1 - np.reshape(rows, (-1, len(weight))), axis=0))


def evaluation(scenario, sites):
    loaded = open_scenario(scenario)
    return score(loaded.kind, loaded.problem, Outcome(read_sites(sites, loaded))).evaluation
