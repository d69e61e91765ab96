"""The signal over an area, from the evaluator's own code: as values on a grid, and as colours with a legend."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np
import shapely
from PIL import Image

from sitewright.arrays import Array, Floats, Json
from sitewright.errors import InputError
from sitewright.exports import palette
from sitewright.exports.chosen import Chosen
from sitewright.exports.order import Order
from sitewright.geo.region import outline
from sitewright.limits import check_limit
from sitewright.threads import in_threads

_COLUMN = {"level": "level_dbm", "sinr": "sinr_db", "server": "site", "chance": "chance"}
_CELLS_A_BATCH = 30_000
_PATHS_A_BATCH = 600_000
_USUAL_CELLS_ACROSS = 500
_MOST_SERVERS_NAMED = 12


@dataclass(frozen=True)
class Grid:
    """`corner` is the upper left one, and `step` the width and height of a cell."""

    corner: Floats
    step: Floats
    columns: int
    rows: int

    @classmethod
    def over(cls, bounds: Floats, step: Floats) -> "Grid":
        """Its lines are multiples of the step, so that maps of one place lie on each other."""
        low, high = np.floor(bounds[0] / step + 1e-9), np.ceil(bounds[1] / step - 1e-9)
        shape = np.maximum(high - low, 1)
        check_limit("map_cells", shape.prod(), "/cell_m")
        return cls(np.array([low[0], low[1] + shape[1]]) * step, step, int(shape[0]), int(shape[1]))

    @classmethod
    def filling(cls, bounds: Floats, across: int = _USUAL_CELLS_ACROSS) -> "Grid":
        size = bounds[1] - bounds[0]
        shape = np.maximum(np.round(size / size.max() * across), 2)
        return cls(np.array([bounds[0, 0], bounds[1, 1]]), size / shape, int(shape[0]), int(shape[1]))

    @property
    def bounds(self) -> Floats:
        return self.corner + np.array([[0, -self.rows], [self.columns, 0]]) * self.step

    def centres(self, cells: Array | None = None) -> Floats:
        row, column = np.divmod(np.arange(self.rows * self.columns) if cells is None else cells, self.columns)
        return self.corner + np.column_stack([column + 0.5, -row - 0.5]) * self.step


@dataclass(frozen=True)
class Heat:
    """`rgba` runs from the top row down. `legend` has a `label` and a `colour` for each class."""

    rgba: Array
    title: str
    legend: list[Json]


def layers_of(plan: Chosen) -> list[str]:
    """The maps that it has, the most telling first."""
    signal = plan.scenario.kind.signal
    if signal is None or not signal.mappable(plan.problem):
        return []
    return ["server", "chance"] if signal.threshold_dbm(plan.problem) is None else list(_COLUMN)


def shown_layer(plan: Chosen, order: Order) -> str | None:
    return order.layer if order.layer in _COLUMN else next(iter(layers_of(plan)), None)


def mapped_area(plan: Chosen) -> Floats:
    """Points, in the scenario's CRS, that a map must hold: the demand, the sites and any `area`."""
    area = plan.scene.region.area
    border = np.empty((0, 2)) if area is None else shapely.get_coordinates(outline(area))
    return np.vstack([plan.scene.demand.xy, plan.xy, border])


def usual_cell_m(span_m: float) -> float:
    """A round size that gives 200 to 500 cells across."""
    least = (span_m or 1_000.0) / _USUAL_CELLS_ACROSS
    power = 10.0 ** math.floor(math.log10(least))
    return power * min(step for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def sample(plan: Chosen, layer: str, grid: Grid, to_scenario: Callable[[Floats], Floats]) -> Array:
    """The layer at each cell's centre, from the top row down; NaN, or a server of -1, where there is none."""
    signal, cells = plan.scenario.kind.signal, grid.rows * grid.columns
    if signal is None:
        raise InputError(f"Only radio and indoor plans have a signal map, not {plan.scenario.kind.name}.", "/layer")
    values = np.empty(cells, np.int32 if layer == "server" else np.float32)
    size, placed = int(np.clip(_PATHS_A_BATCH / (len(plan.sites) + 1), 2_000, _CELLS_A_BATCH)), plan.placed

    def fill(start: int) -> None:
        rows = np.arange(start, min(start + size, cells))
        found = signal.at(plan.problem, placed, to_scenario(grid.centres(rows)), _COLUMN[layer])
        values[rows] = found if layer == "server" else np.where(np.isfinite(found), found, np.nan)

    in_threads(fill, range(0, cells, size))
    return values.reshape(grid.rows, grid.columns)


def heat(plan: Chosen, layer: str, grid: Grid, to_scenario: Callable[[Floats], Floats]) -> Heat:
    values = sample(plan, layer, grid, to_scenario)
    if layer == "server":
        colours = [colour for colour, _ in zip(cycle(palette.SERVERS), plan.sites, strict=False)]
        named = zip(plan.sites if len(colours) <= _MOST_SERVERS_NAMED else [], colours, strict=False)
        return Heat(_painted(colours, values), "Best server", [{"label": s["id"], "colour": c} for s, c in named])
    title, edges, scale = _classes(plan, layer)
    classes = np.where(np.isnan(values), -1, np.digitize(values * scale, edges))
    labels = [f"under {edges[0]:g}", *(f"{a:g} to {b:g}" for a, b in pairwise(edges)), f"{edges[-1]:g} and over"]
    legend = [{"label": label, "colour": colour} for label, colour in zip(labels, palette.SIGNAL, strict=True)]
    return Heat(_painted(palette.SIGNAL, classes), title, legend[::-1])


def _classes(plan: Chosen, layer: str) -> tuple[str, list[float], float]:
    """The colours turn from orange to blue at the second edge, which is where coverage begins."""
    if layer == "chance":
        return "Chance of coverage, %", [10, 50, 75, 90, 99], 100
    if layer == "sinr":
        needed = plan.result.get("assumptions", {})
        least = needed.get("min_sinr_db", needed.get("radio", {}).get("min_sinr_db")) or 0
        return "SINR, dB", [least + step for step in (-5, 0, 5, 10, 20)], 1
    assert plan.scenario.kind.signal is not None
    threshold = plan.scenario.kind.signal.threshold_dbm(plan.problem) or 0
    return "Level, dBm", [round(threshold + step, 1) for step in (-10, 0, 10, 20, 30)], 1


def _painted(colours: Sequence[str], classes: Array) -> Array:
    """A class of -1 is clear."""
    table = [[*bytes.fromhex(colour[1:]), 255] for colour in colours]
    return np.array([*table, [0, 0, 0, 0]], np.uint8)[classes]


def png_bytes(rgba: Array) -> bytes:
    out = io.BytesIO()
    Image.fromarray(rgba).save(out, "PNG", compress_level=3)
    return out.getvalue()
