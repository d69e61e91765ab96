import numpy as np

UNIFORM = {"distribution": "uniform", "low": 0.5, "high": 1.5}
NORMAL = {"distribution": "normal", "mean": 1, "std": 0.4}
SAMPLES = {"distribution": "samples", "values": [0.3, 0.8, 0.8, 1.1, 1.7]}


def square(side=120, **fields):
    """The paper's setting, whose other values are the defaults."""
    area = {"bounds": [0, 0, side, side]}
    return {"kind": "robust", "area": area, "demand": {"grid_m": 10}, "max_overlap": 0.3} | fields


def candidates(count, seed=0):
    rng = np.random.default_rng(seed)
    rows = np.column_stack([rng.uniform(0, 120, (count, 2)), rng.integers(1, 5, count)])
    return {"points": rows.tolist(), "columns": ["x", "y", "cost"]}


def metrics(result):
    return result["plan"]["metrics"]
