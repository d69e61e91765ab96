"""The tables of points or lines that a plan can be exported as."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sitewright.arrays import Array, Floats, Json
from sitewright.errors import InputError
from sitewright.exports.chosen import Chosen
from sitewright.exports.site_tables import backhaul_links, sector_rows, site_rows
from sitewright.files.names import key
from sitewright.geo.frame import Frame
from sitewright.limits import check_limit

_BATCH = 20_000


@dataclass(frozen=True)
class Layer:
    """`places[row]` is one point, or the two ends of a line, in `frame`. `metrics` are those of the whole plan."""

    name: str
    title: str
    frame: Frame
    places: Floats
    columns: Mapping[str, Array]
    metrics: Json

    @property
    def lines(self) -> bool:
        return self.places.shape[1] == 2

    def on_earth(self) -> Floats:
        """`places` in WGS84."""
        return to_wgs84(self.frame, self.places.reshape(-1, 2)).reshape(self.places.shape)

    def batches(self, places: Floats) -> Iterator[Iterator[tuple[Any, ...]]]:
        """Rows of the place and the columns as plain values, None where unknown; in batches, to bound the memory."""
        for start in range(0, len(places), _BATCH):
            rows = slice(start, start + _BATCH)
            yield zip(places[rows].tolist(), *(_plain(column[rows]) for column in self.columns.values()), strict=True)


def read_layer(plan: Chosen, name: str) -> Layer:
    if name == "sites":
        places, columns = plan.xy[:, None], _columns(site_rows(plan), "id", "existing")
    elif name == "cells":
        sites, rows = sector_rows(plan)
        places, columns = plan.xy[sites, None], _columns(rows, "id", "site")
    elif name == "backhaul":
        places, rows = backhaul_links(plan)
        columns = _columns(rows, "from", "to", "length_m", "hops")
    elif name == "links":
        places, columns = _links(plan)
    else:
        kept = plan.uncovered if name == "uncovered" else slice(None)
        places = plan.scene.demand.xy[kept, None]
        columns = {key: values[kept] for key, values in _demand_columns(plan).items()}
    return Layer(name, plan.title, plan.scene.frame, places, columns, plan.metrics)


def to_wgs84(frame: Frame, xy: Floats) -> Floats:
    """Longitude from -180 to 180, and latitude."""
    if not len(xy):
        return xy
    lon, lat = frame.to_crs(xy, "EPSG:4326").T
    return np.column_stack([np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat])


def _columns(rows: Sequence[Json], *leading: str) -> dict[str, Array]:
    names = dict.fromkeys([*leading, *(name for row in rows for name in row if name not in ("x", "y"))])
    return {name: np.fromiter((row.get(name) for row in rows), dtype=object, count=len(rows)) for name in names}


def _demand_columns(plan: Chosen) -> dict[str, Array]:
    demand, evaluation = plan.scene.demand, plan.evaluation
    columns = {"id": demand.names(), "weight": demand.weight, "served": evaluation.served.astype(float)}
    columns |= {} if evaluation.serving is None else {"site": evaluation.serving}
    columns |= dict(evaluation.demand_columns)
    if "site" in columns:
        columns["site"] = plan.ids[columns["site"]]
    columns = {**columns, **{name: values for name, values in demand.extras.items() if name not in columns}}
    taken = {"x", "y", *map(key, columns)}
    return columns | {f"own_{name}" if key(name) in taken else name: own for name, own in demand.own().items()}


def _links(plan: Chosen) -> tuple[Floats, dict[str, Array]]:
    signal, names = plan.scenario.kind.signal, ("site", "demand", "loss_db", "level_dbm", "sigma_db")
    if signal is None or signal.links is None:
        raise InputError(f"A plan of the kind {plan.scenario.kind.name!r} has no levels to list.", "/layer")
    batches, count = [dict.fromkeys(names, np.empty(0, np.int64))], 0
    for batch in signal.links(plan.problem, plan.placed):
        check_limit("link_rows", count := count + len(batch["site"]), "/layer")
        batches.append(dict(batch))
    columns = {name: np.concatenate([batch[name] for batch in batches]) for name in names}
    site, point, demand = columns["site"], columns["demand"], plan.scene.demand
    named = {"site": plan.ids[site], "demand": demand.names().astype(object)[point]}
    return np.stack([plan.xy[site], demand.xy[point]], axis=1), columns | named


def _plain(column: Array) -> list[Any]:
    if column.dtype.kind == "f":
        return np.where(np.isfinite(column), column.astype(object), np.array(None)).tolist()
    return column.tolist()
