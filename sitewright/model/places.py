"""Telling which points stand at the same place."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sitewright.arrays import Array, Floats, Ints
from sitewright.geo.frame import EDGE_M, Frame
from sitewright.model.points import Points

SAME_PLACE_M = 0.01


def nearest_within(frame: Frame, xy: Floats, ids: Array | None, among: Points, metres: float = SAME_PLACE_M) -> Ints:
    """For each of `xy` the nearest row of `among` within `metres`, or -1. Of several, one with its id wins."""
    if not (len(xy) and len(among)):
        return np.full(len(xy), -1)
    space, here = frame.to_space(among.xy), frame.to_space(xy)
    gap, nearest = KDTree(space).query(here)
    found = np.where(gap <= metres + EDGE_M, nearest, -1)
    if ids is None:
        return found
    rows = {name: row for row, name in enumerate(among.names().tolist())}
    named = np.array([rows.get(name, -1) for name in ids.tolist()])
    return np.where((named >= 0) & (np.linalg.norm(space[named] - here, axis=1) <= metres + EDGE_M), named, found)


def masts(frame: Frame, xy: Floats) -> Ints:
    """A number for each point, from 0, which it shares with those at its place."""
    places, inverse = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    pairs = KDTree(frame.to_space(np.column_stack([places.real, places.imag]))).query_pairs(
        SAME_PLACE_M, output_type="ndarray"
    )
    if not len(pairs):
        return inverse
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(places), len(places)))
    return connected_components(graph, directed=False)[1][inverse]
