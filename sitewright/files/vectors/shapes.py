"""Geometries of a `shapes` dataset, stored as WKB in one byte array, with their properties in `meta`."""

from collections.abc import Sequence

import numpy as np
import shapely

from sitewright.arrays import Array, Json
from sitewright.files.dataset import Dataset


def shapes_dataset(geometries: Sequence[shapely.Geometry] | Array, properties: list[Json]) -> Dataset:
    blobs = shapely.to_wkb(geometries, output_dimension=2)
    return Dataset(
        type="shapes",
        count=len(blobs),
        arrays={"wkb": np.frombuffer(b"".join(blobs), np.uint8), "ends": np.cumsum([len(b) for b in blobs])},
        meta={"properties": properties},
        bounds=shapely.total_bounds(geometries).tolist(),
        columns=list(dict.fromkeys(name for row in properties for name in row)),
    )


def geometries(dataset: Dataset) -> Array:
    blobs = np.split(dataset.arrays["wkb"], dataset.arrays["ends"][:-1])
    return shapely.from_wkb([blob.tobytes() for blob in blobs])


def properties(dataset: Dataset) -> list[Json]:
    return dataset.meta["properties"]
