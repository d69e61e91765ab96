"""Tables with a column of lines or polygons in well-known text, as GIS tools and databases export them."""

import re
from dataclasses import replace

import shapely

from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.names import coordinate_pairs
from sitewright.files.options import Options
from sitewright.files.tables.grid import Grid
from sitewright.files.vectors.features import features_dataset

_SHAPE = re.compile(r"(?im)^(?:SRID=(\d+);)?(?=(MULTI)?(LINESTRING|POLYGON) ?[ZM]* ?\()")


def wkt_dataset(grid: Grid, options: Options) -> Dataset | None:
    """None if the table has no such column, or has coordinates of its own."""
    found = next(((name, m) for name in grid.columns if (m := _SHAPE.match(grid.cell(name, 0)))), None)
    if found is None or "x" in options or coordinate_pairs(list(grid.columns)):
        return None
    name, first = found
    cells = _SHAPE.sub("", grid.columns[name]).split("\n")
    geometries = shapely.from_wkt([cell or None for cell in cells], on_invalid="ignore")
    for row in (row for row, cell in enumerate(cells) if cell and geometries[row] is None):
        raise InputError(f"{grid.describe(name, row)}, which is not valid well-known text.")
    others = {other: text.split("\n") for other, text in grid.columns.items() if other != name}
    properties = [{other: values[row] for other, values in others.items()} for row in range(len(grid))]
    dataset = features_dataset(geometries, properties, first[1] and f"EPSG:{first[1]}", options)
    return replace(dataset, warnings=grid.warnings + dataset.warnings)
