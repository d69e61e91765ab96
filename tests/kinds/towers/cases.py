"""Generated cases, and answers to them found without the product."""

from itertools import combinations

import numpy as np
import pyproj


def towers(points, radius_m, **fields):
    return {"kind": "towers", "demand": {"points": np.asarray(points).tolist()}, "radius_m": radius_m, **fields}


def planted(clusters, users, seed, radius=70.0):
    """Clusters more than two radii apart, each inside one circle, so that `clusters` towers cover everyone."""
    rng, centres = np.random.default_rng(seed), np.empty((0, 2))
    while len(centres) < clusters:
        centre = rng.uniform(0, 4.5 * radius * np.sqrt(clusters), 2)
        if (np.linalg.norm(centres - centre, axis=1) > 2 * radius).all():
            centres = np.vstack([centres, centre])
    offsets = radius * np.sqrt(rng.random(users)) * np.exp(2j * np.pi * rng.random(users))
    points = centres[np.arange(users) % clusters] + np.column_stack([offsets.real, offsets.imag])
    return towers(points, radius, count=clusters)


def distances(sites, points, crs=None):
    """Every site against every point, on the plane or by geodesic."""
    sites, points = np.reshape(sites, (-1, 2)), np.asarray(points)[:, :2]
    if crs is None:
        return np.linalg.norm(sites[:, None] - points, axis=2)
    system = pyproj.CRS(crs)
    degrees = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True).transform
    a, b = np.repeat(sites, len(points), axis=0), np.tile(points, (len(sites), 1))
    return system.get_geod().inv(*degrees(*a.T), *degrees(*b.T))[2].reshape(len(sites), -1)


def crossings(points, radius):
    """The points, and the centres of all circles through two of them: some best plan uses only these."""
    centres = [p[:2] for p in points]
    for a, b in combinations(np.asarray(points)[:, :2], 2):
        gap = np.linalg.norm(b - a)
        if 0 < gap <= 2 * radius:
            across = np.array([a[1] - b[1], b[0] - a[0]]) / gap * np.sqrt(radius**2 - gap**2 / 4)
            centres += [(a + b) / 2 + across, (a + b) / 2 - across]
    return np.array(centres)


def best_weight(covers, weight, count):
    rows = np.unique(covers, axis=0)
    return max(rows[list(s)].any(axis=0) @ weight for s in combinations(range(len(rows)), min(count, len(rows))))


def places(result, existing=False):
    return np.array([[s["x"], s["y"]] for s in result["plan"]["sites"] if s["existing"] == existing]).reshape(-1, 2)
