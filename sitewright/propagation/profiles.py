"""The profile of a path: its ground and clutter, sampled so that the size of the terrain's cells matters little."""

import math
from typing import NamedTuple

import numpy as np

from sitewright.arrays import Array, Flag, Floats
from sitewright.compiled import inner_kernel, lean_kernel
from sitewright.geo.paths import bend, cell_at, height_at, profile, profile_size
from sitewright.geo.terrain import GROUND, PLACE_COLUMNS

# As in ITU-R P.452-18, no clutter stands this near to an antenna.
CLEARING_M = 50.0
FINE_STEP_M, COARSE_STEP_M = 10.0, 125.0
# Only the terrain's cells can ask for more steps than this.
MOST_STEPS = 2048
_FEWEST_STEPS = 8


class Surface(NamedTuple):
    """The terrain's heights, the land cover's cells, and the height of each class. Class 0 holds where no other does.

    With land cover, a row of places has its place on the terrain and then that on the land cover.
    """

    heights: Array
    cells: Array
    class_m: Array
    step_m: float


class Profile(NamedTuple):
    """Room for a profile: km from the mast, the ground, the top of the clutter, and the class of land cover."""

    along: Floats
    ground: Floats
    top: Floats
    classes: Array


def room_for(surface: Surface) -> Profile:
    size = max(*surface.heights.shape, MOST_STEPS) + 64
    along, ground, top = np.empty((3, size), np.float32)
    return Profile(along, ground, top, np.zeros(size, np.uint8))


@lean_kernel
def profile_steps(surface: Surface, a: Floats, b: Floats, metres: float) -> int:
    """At least one for each cell of the terrain, and for each `step_m`."""
    return max(profile_size(a, b) - 1, min(math.ceil(metres / surface.step_m - 1e-6), MOST_STEPS), _FEWEST_STEPS)


@inner_kernel
def sample(surface: Surface, a: Floats, b: Floats, metres: float, steps: int, edges: Flag, room: Profile) -> Profile:
    """The profile at equal steps. With `edges` it has two more points, where the clutter begins and ends."""
    # Points this near to the edge of a clearing count as on it, which keeps the order of the points strict.
    clear = int(CLEARING_M * steps / metres - 1e-3) + 1
    extra = int(edges and metres > 2 * CLEARING_M and (len(surface.class_m) > 1 or surface.class_m[0] > 0))
    size = steps + 1 + 2 * extra
    along, ground, top, classes = room.along[:size], room.ground[:size], room.top[:size], room.classes[:size]
    inner, step = along[extra : size - extra], np.float32(metres / 1000 / steps)
    profile(surface.heights, a, b, ground[extra : size - extra])
    for i in range(len(inner)):
        inner[i] = np.float32(np.int32(i)) * step
    if extra:
        for i in range(clear):
            along[i], ground[i] = along[i + 1], ground[i + 1]
            along[size - 1 - i], ground[size - 1 - i] = along[size - 2 - i], ground[size - 2 - i]
        for point, share in (clear, CLEARING_M / metres), (size - 1 - clear, 1 - CLEARING_M / metres):
            along[point], ground[point] = share * metres / 1000, height_at(surface.heights, a, b, bend(a, b), share)
    _cover(surface, a, b, Profile(along, ground, top, classes))
    for i in range(1, min(clear, size - 1)):
        top[i], top[size - 1 - i] = ground[i], ground[size - 1 - i]
    return Profile(along, ground, top, classes)


@inner_kernel
def _cover(surface: Surface, a: Floats, b: Floats, path: Profile) -> None:
    along, ground, top, classes = path
    if len(surface.class_m) == 1:
        height = surface.class_m[0]
        for i in range(len(top)):
            top[i] = ground[i] + height
        return
    a, b = a[PLACE_COLUMNS:], b[PLACE_COLUMNS:]
    bent, scale = bend(a, b), 1 / along[-1]
    for i in range(len(top)):
        classes[i] = cell_at(surface.cells, a, b, bent, along[i] * scale)
        top[i] = ground[i] + surface.class_m[classes[i]]
    classes[-1] = b[GROUND]
    top[-1] = ground[-1] + surface.class_m[classes[-1]]
