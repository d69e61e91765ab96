"""Trees and buildings: classes of land cover, and the loss of a receiver that stands among them (ITU-R P.2108)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sitewright.arrays import Array, Floats, Ints

# P.2108's default.
_STREET_M = 27.0


@dataclass(frozen=True)
class Clutter:
    """A class of land cover. `loss_db` is added for each receiver in it.

    Among `obstacles` a low receiver is reached by diffraction; elsewhere it only lacks height.
    """

    name: str
    height_m: float = 0.0
    loss_db: float = 0.0
    obstacles: bool = False
    water: bool = False


@dataclass(frozen=True, eq=False)
class LandCover:
    """`cells[row, column]` is an index into `classes`, where 0 is no class. `locate` is as for `Terrain`."""

    cells: Array
    classes: tuple[Clutter, ...]
    locate: Callable[[Floats], Floats]
    extent: str

    def at(self, xy: Floats) -> Ints:
        """The class of each point's cell, or 0 off the raster."""
        grid, size = self.locate(xy) + 0.5, np.array(self.cells.shape[::-1])
        inside = ((grid >= -1e-6) & (grid <= size + 1e-6)).all(axis=1)
        column, row = np.clip(grid + 1e-6, 0, size - 1).astype(np.int64).T
        return np.where(inside, self.cells[row, column], 0)


def terminal_db(
    ghz: float, height_m: Floats, clutter_m: Floats, obstacles: Array, street_m: float = _STREET_M
) -> Floats:
    """P.2108, section 3.1: what a terminal at `height_m` loses against one at the top of the clutter.

    Among obstacles it is J(nu) - 6.03, with nu = 0.342 sqrt(f h theta) for the clutter h above the terminal and
    theta degrees up, across a street. Elsewhere it is -(21.8 + 6.2 lg f) lg(height / clutter).
    """
    above = np.maximum(clutter_m - height_m, 0)
    nu = 0.342 * np.sqrt(ghz * above * np.degrees(np.arctan(above / street_m)))
    diffracted = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1) - 6.03
    lower = (21.8 + 6.2 * np.log10(ghz)) * np.log10(1 + above / height_m)
    return np.where(above > 0, np.where(obstacles, diffracted, lower), 0.0)
