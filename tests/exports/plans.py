import io

import numpy as np
from PIL import Image

from sitewright.engine.local import run_locally
from sitewright.exports.download import export


def towers(points, columns=("x", "y", "weight"), **fields):
    demand = {"points": points, "columns": list(columns)}
    return {"kind": "towers", "demand": demand, "radius_m": 100, "count": 2, **fields}


def scored(scenario, sites):
    """The scenario and result of a given plan."""
    return run_locally(scenario, {"solver": "evaluate", "sites": sites})


def content(run, *choices):
    return export(*run, *choices).content


def share_of(colour, data):
    """The share of the picture that is close to a colour."""
    pixels = np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), dtype=np.int16)
    return (np.abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 40).mean()
