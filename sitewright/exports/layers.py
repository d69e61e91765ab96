"""The tables of points that a plan can be exported as."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sitewright.arrays import Array, Floats, Json
from sitewright.exports.chosen import Chosen
from sitewright.geo.frame import Frame

LAYERS = ("sites", "demand", "uncovered")
_BATCH = 20_000


@dataclass(frozen=True)
class Layer:
    """`xy` is in `frame`, and the first of `columns` is `id`. `metrics` are those of the whole plan."""

    name: str
    title: str
    frame: Frame
    xy: Floats
    columns: Mapping[str, Array]
    metrics: Json

    def batches(self, xy: Floats) -> Iterator[Iterator[tuple[Any, ...]]]:
        """Rows of x, y and the columns as plain values, None where unknown; in batches, to bound the memory."""
        columns = [xy[:, 0], xy[:, 1], *self.columns.values()]
        for start in range(0, len(xy), _BATCH):
            yield zip(*(_plain(column[start : start + _BATCH]) for column in columns), strict=True)


def read_layer(plan: Chosen, name: str) -> Layer:
    if name == "sites":
        xy, columns = plan.xy, _site_columns(plan.sites)
    else:
        rows = plan.uncovered if name == "uncovered" else slice(None)
        xy, columns = plan.scene.demand.xy[rows], {key: values[rows] for key, values in _demand_columns(plan).items()}
    return Layer(name, plan.title, plan.scene.frame, xy, columns, plan.metrics)


def to_wgs84(frame: Frame, xy: Floats) -> Floats:
    """Longitude from -180 to 180, and latitude."""
    lon, lat = frame.to_crs(xy, "EPSG:4326").T
    return np.column_stack([np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat])


def _site_columns(sites: list[Json]) -> dict[str, Array]:
    names = dict.fromkeys(["id", "existing", *(name for site in sites for name in site if name not in ("x", "y"))])
    return {name: np.fromiter((site.get(name) for site in sites), dtype=object, count=len(sites)) for name in names}


def _demand_columns(plan: Chosen) -> dict[str, Array]:
    demand, evaluation = plan.scene.demand, plan.evaluation
    columns = {"id": demand.names(), "weight": demand.weight, "served": evaluation.served.astype(float)}
    columns |= {} if evaluation.serving is None else {"site": evaluation.serving}
    columns |= dict(evaluation.demand_columns)
    if "site" in columns:
        columns["site"] = np.array([*(site["id"] for site in plan.sites), None], dtype=object)[columns["site"]]
    return columns


def _plain(column: Array) -> list[Any]:
    if column.dtype.kind == "f":
        return np.where(np.isfinite(column), column.astype(object), np.array(None)).tolist()
    return column.tolist()
