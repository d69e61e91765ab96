"""The building in an image that has blank paper around it."""

import numpy as np
from scipy import ndimage

from sitewright.arrays import Bools

_WIDEST_DOOR_M = 2.5
_MOST_PIXELS = 1_500
# Of the box around all that is drawn, the least that must be rooms; and of the largest building, the least for another.
_ROOMS, _ANNEX = 0.25, 0.05
# The least share of an outline that is drawn. Racks or desks on an open floor have more gaps than a wall has doors.
_WALLED = 0.7


def building(ink: Bools, cell_m: float) -> tuple[Bools, int] | None:
    """The blocks of pixels inside the outer wall, and their side; or None if the image is all floor.

    Outdoors is what a disc as wide as a door can sweep from the edge of the paper.
    """
    side = -(-max(ink.shape) // _MOST_PIXELS)
    ink = np.pad(ink, [(0, -size % side) for size in ink.shape])
    ink = np.asarray(ink.reshape(len(ink) // side, side, -1, side).any(axis=(1, 3)))
    if not ink.any() or np.concatenate([ink[0], ink[-1], ink[:, 0], ink[:, -1]]).mean() > 0.5:
        return None
    radius = min(_WIDEST_DOOR_M / 2 / (cell_m * side), min(ink.shape) / 8)
    rim = int(radius) + 2
    free, _ = ndimage.label(ndimage.distance_transform_edt(~np.pad(ink, rim)) > radius)
    inside = (ndimage.distance_transform_edt(free != free[0, 0]) > radius)[rim:-rim, rim:-rim]
    parts, count = ndimage.label(inside)
    rooms = np.bincount(parts[~ink], minlength=count + 1) * (np.arange(count + 1) > 0)
    inside = (rooms > _ANNEX * rooms.max())[parts]
    drawn = np.ptp(np.argwhere(ink), axis=0).prod()
    if rooms.max() <= _ROOMS * drawn or inside.mean() >= 0.98:
        return None
    edge = inside & ~ndimage.binary_erosion(inside, border_value=1)
    return (inside, side) if ink[edge].mean() >= _WALLED else None
