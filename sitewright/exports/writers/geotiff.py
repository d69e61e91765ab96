"""A signal map as a GeoTIFF: in the scenario's CRS, or in UTM if that is in degrees."""

import json
import warnings

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning

from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import to_wgs84
from sitewright.exports.order import Order
from sitewright.exports.signal_map import Grid, mapped_area, sample, usual_cell_m
from sitewright.model.scene import Scene

_UNITS = {"level": "dBm", "sinr": "dB"}


def write(plan: Chosen, order: Order) -> bytes:
    """A server is a position in the plan's `sites`, from 0. The tag `sites` lists their ids."""
    frame, layer, area = plan.scene.frame, order.layer or "level", mapped_area(plan)
    crs = _utm(plan.scene) if frame.geographic else frame.name
    area, unit_m = (frame.to_crs(area, crs), 1.0) if crs and frame.geographic else (area, frame.unit_m)
    bounds = np.array([area.min(axis=0), area.max(axis=0)])
    cell_m = order.cell_m or usual_cell_m(np.ptp(bounds, axis=0).max() * unit_m)
    grid = Grid.over(bounds, np.full(2, cell_m / unit_m))
    values = sample(plan, layer, grid, lambda xy: frame.from_crs(xy, crs) if crs and frame.geographic else xy)
    transform = rasterio.Affine(grid.step[0], 0, grid.corner[0], 0, -grid.step[1], grid.corner[1])
    shape = {"width": grid.columns, "height": grid.rows, "count": 1, "dtype": values.dtype}
    packing = {"nodata": -1 if layer == "server" else np.nan, "compress": "deflate", "zlevel": 1, "tiled": True}
    with rasterio.MemoryFile() as memory, warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        with memory.open(driver="GTiff", crs=crs, transform=transform, **shape, **packing) as image:
            image.write(values, 1)
            image.descriptions, image.units = [layer], [_UNITS.get(layer, "")]
            if layer == "server":
                image.update_tags(sites=json.dumps([site["id"] for site in plan.sites]))
        return memory.read()


def _utm(scene: Scene) -> str:
    """Or, where UTM ends, the polar grid that goes with it."""
    lon, lat = to_wgs84(scene.frame, scene.plane.centre)[0]
    zone = int((lon + 180) // 6) % 60 + 1 if -80 <= lat <= 84 else 61
    return f"EPSG:{(32_600 if lat >= 0 else 32_700) + zone}"
