"""Seeded terrain, and rasters written in memory."""

import numpy as np
import rasterio
from scipy.ndimage import gaussian_filter

from sitewright.files.rasters.raster import read_raster
from sitewright.geo.frame import Frame
from sitewright.model.terrain import read_terrain


class OneDataset:
    def __init__(self, dataset):
        self._dataset = dataset

    def dataset(self, reference):
        return self._dataset


def hills(seed, shape=(40, 50), relief=150.0):
    noise = gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 1.5)
    return (600 + relief * noise / noise.std()).astype(np.float32)


def geotiff(heights, transform, crs, scale=1.0, unit=None, **profile):
    bands = heights.reshape(-1, *heights.shape[-2:])
    count, height, width = bands.shape
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", width, height, count, crs, rasterio.Affine(*transform), bands.dtype, **profile) as out:
            out.write(bands)
            out.scales, out.units = [scale] * count, [unit] * count
        return file.read()


def terrain_of(data, crs, warnings=None, filename=None, **fields):
    sources = OneDataset(read_raster(data, filename, {}))
    return read_terrain({"dataset": "d"} | fields, Frame(crs), sources, [] if warnings is None else warnings)


def inline(heights, crs=None, warnings=None, **fields):
    spec = {"origin": [0, 0], "heights": heights} | (fields if "cell_deg" in fields else {"cell_m": 100} | fields)
    return read_terrain(spec, Frame(crs), None, [] if warnings is None else warnings)
