"""A generated sensor field, and tiny runs that reach every kernel."""

import numpy as np

from sitewright.arrays import Floats, Json


def example() -> Json:
    """Soil sensors along two banks of a river and in three orchards."""
    rng = np.random.default_rng(7)
    east = rng.uniform(0, 800, 140)
    banks = np.column_stack([east, 250 + 90 * np.sin(east / 130) + rng.choice([-35, 35], 140) + rng.normal(0, 12, 140)])
    orchards = np.repeat([[150, 110], [430, 440], [640, 370]], 35, axis=0) + rng.normal(0, 38, (105, 2))
    return _scenario(np.vstack([banks, orchards])) | {"name": "Relays for soil sensors", "count": 36}


def warm_up_runs() -> list[Json]:
    places = np.random.default_rng(0).uniform(0, 150, (12, 2))
    tiny = _scenario(places)
    listed = tiny | {"candidates": tiny["demand"]}
    scenarios = (tiny, listed | {"count": 3}, tiny | {"target_coverage": 0.9}, listed | {"target_coverage": 0.9})
    swarm = {"scenario": tiny, "options": {"particles": 4}, "iterations": 2}
    return [
        *({"scenario": scenario, "iterations": 10} for scenario in scenarios),
        *(swarm | {"solver": name} for name in ("greedy_pso", "pso")),
    ]


def _scenario(sensors: Floats) -> Json:
    return {"kind": "relays", "demand": {"points": sensors.round(1).tolist()}, "radius_m": 40}
