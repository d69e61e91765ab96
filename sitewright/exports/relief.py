"""A backdrop's terrain as a shaded image."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from sitewright.arrays import Array, Floats
from sitewright.exports import palette
from sitewright.exports.projection import Projection
from sitewright.exports.signal_map import Grid

_PIXELS = 900


@dataclass(frozen=True)
class Relief:
    """`rgba` runs from the top row down, and is clear where nothing is known. `heights_m` is lowest and highest."""

    rgba: Array
    heights_m: tuple[float, float]


def relief(surface: Callable[[Floats], Floats] | None, projection: Projection, bounds: Floats) -> Relief | None:
    if surface is None:
        return None
    grid = Grid.filling(bounds, _PIXELS)
    values = np.asarray(surface(projection.unproject(grid.centres())), dtype=float).reshape(grid.rows, grid.columns)
    if np.isnan(values).all():
        return None
    return _terrain(values, grid.step.max() * projection.metres_a_unit(bounds[:, 1]).mean())


def ramp(colours: tuple[str, ...], shares: Floats) -> Floats:
    """Red, green and blue from 0 to 255, for shares from 0 to 1 along evenly spaced colours."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    at = np.linspace(0, 1, len(stops))
    return np.stack([np.interp(np.nan_to_num(shares), at, channel) for channel in stops.T], axis=-1)


def _terrain(heights: Floats, pixel_m: float) -> Relief:
    """Tinted by height and lit from the north-west, with gentle slopes exaggerated so that they show."""
    low, high = float(np.nanmin(heights)), float(np.nanmax(heights))
    facing = gaussian_filter(np.nan_to_num(np.add(*np.gradient(heights, pixel_m))), 2)
    light = 0.95 + 0.15 * np.tanh(facing / (2 * facing.std() + 0.02))
    tint = ramp(palette.LOW_TO_HIGH, (heights - low) / (high - low or 1))
    rgba = np.dstack([(tint * light[..., None]).clip(0, 255), 255 * ~np.isnan(heights)])
    return Relief(rgba.astype(np.uint8), (low, high))
