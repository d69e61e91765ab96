"""Builders of scenarios, and a reference evaluator on shapely's segment tests."""

import numpy as np
import shapely


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(geometry)}


def wall(*points, **properties):
    return feature(shapely.LineString(points), **properties)


def scenario(*features, **fields):
    return {"kind": "indoor", "obstacles": {"type": "FeatureCollection", "features": list(features)}, **fields}


def points(rows):
    return {"points": np.asarray(rows, dtype=float).tolist()}


def places(result):
    return np.array([[s["x"], s["y"]] for s in result["plan"]["sites"] if not s["existing"]]).reshape(-1, 2)


def metrics(result):
    return result["plan"]["metrics"]


def random_shapes(rng, count=8, size=40):
    """Lines with joints, turned blocks, and concave polygons with holes."""
    shapes = []
    for number in range(count):
        centre = rng.uniform(0, size, 2)
        if number % 3 == 0:
            shapes.append(shapely.LineString(centre + rng.normal(0, 7, (4, 2))))
        elif number % 3 == 1:
            block = shapely.box(*centre, *(centre + rng.uniform(0.01, 9, 2)))
            shapes.append(shapely.affinity.rotate(block, rng.uniform(0, 90)))
        else:
            turns = np.linspace(0, 2 * np.pi, 9)[:-1]
            rim = centre + rng.uniform(3, 8, (8, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
            shapes.append(shapely.Polygon(rim).difference(shapely.Point(centre).buffer(2, 2)))
    return shapes


def paths(sites, demand):
    pairs = np.stack(np.broadcast_arrays(np.asarray(sites)[:, None], np.asarray(demand)[None]), axis=2)
    return shapely.linestrings(pairs.astype(float))


def sight(shapes, sites, demand):
    """Which site sees which point."""
    return ~np.any([shapely.intersects(paths(sites, demand), shape) for shape in shapes], axis=0)


def outside(shapes, xy):
    return xy[~np.any([shapely.intersects_xy(shape, *xy.T) for shape in shapes], axis=0)]


def rooms(across=3, **fields):
    """A row of sealed rooms, each 10 m square."""
    walls = [wall((10 * n, 0), (10 * n, 10)) for n in range(1, across)]
    return scenario(*walls, area={"bounds": [0, 0, 10 * across, 10]}, demand={"grid_m": 1}, **fields)
