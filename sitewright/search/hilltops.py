"""Sites to consider when a scenario names none: the highest allowed ground in each block of a grid."""

import numpy as np
import shapely

from sitewright.arrays import Floats, Ints
from sitewright.geo.terrain import Terrain
from sitewright.model.scene import Scene

_PROBES = 40_000
_CLIMBS = 4
_COMPASS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]])


def hilltops(scene: Scene, terrain: Terrain, most: int, margin_m: float = 0.0) -> Floats:
    """Up to `most` points, spread over the area, or else over the demand and `margin_m` around it.

    The result is empty if no allowed point has known ground.
    """
    probes, step = _probes(scene, margin_m, int(min(_PROBES, 100 * most) + 4 * most))
    heights = allowed_ground(scene, terrain, scene.plane.unproject(probes))
    probes, heights = probes[heights > -np.inf], heights[heights > -np.inf]
    if not len(probes):
        return probes
    side = step * np.sqrt(len(probes) / most)
    while len(tops := _highest_in_blocks(probes, heights, side)) > most:
        side *= max(1.03, np.sqrt(len(tops) / most))
    return np.unique(scene.plane.unproject(_climb(scene, terrain, probes[tops], heights[tops], step)), axis=0)


def allowed_ground(scene: Scene, terrain: Terrain, xy: Floats) -> Floats:
    """The ground's height where a new site may stand, and minus infinity elsewhere."""
    ground = terrain.ground(xy)
    return np.where(scene.frame.holds(xy) & scene.region.allows(xy) & ~np.isnan(ground), ground, -np.inf)


def _probes(scene: Scene, margin_m: float, count: int) -> tuple[Floats, float]:
    """A lattice on the plane and its step, with some demand and a point in each part of the area, however small."""
    low, high = scene.extent() + (np.array([[-margin_m], [margin_m]]) if scene.region.area is None else 0)
    size = high - low
    step = max(np.sqrt(size.prod() / count), size.max() / count, 1e-3)
    east, north = np.meshgrid(*(np.linspace(low[i], high[i], int(size[i] / step) + 1) for i in (0, 1)))
    known = [scene.demand.xy[:: 1 + 10 * len(scene.demand) // count]]
    if scene.region.area is not None:
        free = scene.region.area.difference(scene.region.keep_out or shapely.Polygon())
        known.append(shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(free))))
    return np.vstack([np.column_stack([east.ravel(), north.ravel()]), scene.plane.project(np.vstack(known))]), step


def _highest_in_blocks(probes: Floats, heights: Floats, side: float) -> Ints:
    """On level ground, the probe nearest the block's middle."""
    block, within = np.divmod((probes - probes.min(axis=0)) / side, 1)
    key = block[:, 0] * (block[:, 1].max() + 1) + block[:, 1]
    order = np.lexsort([np.abs(within - 0.5).sum(axis=1), -heights.round(3), key])
    return order[np.diff(key[order], prepend=-1) != 0]


def _climb(scene: Scene, terrain: Terrain, points: Floats, heights: Floats, step: float) -> Floats:
    """From the probes to the summits that lie between them."""
    for _ in range(_CLIMBS):
        step /= 2
        tries = points[:, None] + step * _COMPASS
        ground = allowed_ground(scene, terrain, scene.plane.unproject(tries.reshape(-1, 2))).reshape(len(points), -1)
        higher = ground.max(axis=1) > heights + 1e-3
        points = np.where(higher[:, None], tries[np.arange(len(points)), ground.argmax(axis=1)], points)
        heights = np.where(higher, ground.max(axis=1), heights)
    return points
