"""A map of a plan, with a title, a scale bar and a legend."""

import io
import math
import threading
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from sitewright.arrays import Floats
from sitewright.exports import palette
from sitewright.exports.chosen import Chosen
from sitewright.exports.drawing import Drawing, draw
from sitewright.exports.order import Order
from sitewright.exports.signal_map import Grid, heat, shown_layer
from sitewright.exports.writers.png_layers import (
    paint_demand,
    paint_ground,
    paint_network,
    paint_signal,
    paint_sites,
    printable,
)
from sitewright.model.scene import Rules

_DPI = 140
_WIDTH_IN, _SIDE_IN, _TITLE_IN, _LEGEND_IN = 10.0, 0.25, 0.85, 1.15

# Figures share matplotlib's font and text caches.
_ONE_AT_A_TIME = threading.Lock()


def write(plan: Chosen, order: Order) -> bytes:
    """Under a signal map, only the demand that is left uncovered is drawn."""
    drawing, layer = draw(plan), shown_layer(plan, order) if order.mapped else None
    shown = plan.uncovered if layer or order.layer == "uncovered" else plan.scene.demand.weight > 0
    inches, view = _view(drawing.bounds)
    signal = layer and heat(plan, layer, Grid.filling(view), drawing.projection.unproject)
    out = io.BytesIO()
    with _ONE_AT_A_TIME:
        figure, axes = _sheet(inches, view)
        keys = paint_ground(axes, drawing, view)
        keys = paint_demand(axes, drawing, plan, shown, view)[-1 if signal else 0 :] + keys
        keys = paint_sites(axes, drawing, plan) + paint_network(axes, drawing, plan) + keys
        keys += paint_signal(axes, signal, view) if signal else []
        _scale_bar(axes, drawing, view)
        _captions(figure, plan, keys)
        figure.savefig(out, format="png", metadata={"Software": "Sitewright"})
    return out.getvalue()


def _view(bounds: Floats) -> tuple[Floats, Floats]:
    """The inches of a map with one scale on both axes, and the corners of the ground that it shows."""
    size, width = bounds[1] - bounds[0], _WIDTH_IN - 2 * _SIDE_IN
    inches = np.array([width, width * np.clip(size[1] / size[0], 0.45, 1.1)])
    return inches, bounds.mean(axis=0) + np.outer([-0.5, 0.5], inches * (size / inches).max())


def _sheet(inches: Floats, view: Floats) -> tuple[Figure, Axes]:
    width, height = inches[0], inches[1] + _TITLE_IN + _LEGEND_IN
    figure = Figure(figsize=(_WIDTH_IN, height), dpi=_DPI, facecolor="white")
    axes = figure.add_axes((_SIDE_IN / _WIDTH_IN, _LEGEND_IN / height, width / _WIDTH_IN, inches[1] / height))
    axes.set(xlim=view[:, 0], ylim=view[:, 1], xticks=[], yticks=[], facecolor=palette.LAND)
    axes.spines[:].set_color("#c9cfd8")
    return figure, axes


def _scale_bar(axes: Axes, drawing: Drawing, view: Floats) -> None:
    """True at the middle of the map."""
    unit_m = float(drawing.projection.metres_a_unit(view.mean(axis=0))[1])
    width = view[1, 0] - view[0, 0]
    most = width * unit_m / 5
    power = 10 ** math.floor(math.log10(most))
    metres = power * max(step for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    above: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "bbox_transform": axes.transAxes}
    look: dict[str, Any] = {"size_vertical": width / 350, "sep": 3, "label_top": True, "frameon": False}
    axes.add_artist(AnchoredSizeBar(axes.transData, metres / unit_m, label, borderpad=0.4, **above, **look))


def _captions(figure: Figure, plan: Chosen, keys: list[Artist]) -> None:
    left, height = _SIDE_IN / _WIDTH_IN, figure.get_figheight()
    figure.text(left, 1 - 0.38 / height, printable(plan.title, 70), size=15, weight="bold", parse_math=False)
    figure.text(left, 1 - 0.67 / height, _summary(plan), size=10.5, color="#4a5361")
    corner = (left, (_LEGEND_IN - 0.08) / height)
    figure.legend(handles=keys, loc="upper left", bbox_to_anchor=corner, ncols=5, frameon=False, fontsize=9.5)


def _summary(plan: Chosen) -> str:
    built = sum(site["existing"] for site in plan.sites)
    new = len(plan.sites) - built
    parts = [f"{new:,} new site{'' if new == 1 else 's'}" + (f" and {built:,} existing" if built else "")]
    if (coverage := plan.metrics.get("coverage")) is not None:
        percent = 100 if math.isclose(coverage, 1) else min(round(100 * coverage, 1), 99.9)
        parts.append(f"{percent:g} % of the demand covered")
    if plan.scene.rules != Rules() and (left := plan.metrics.get("worst_failure_coverage")) is not None:
        parts.append(f"{100 * left:.1f} % after the worst failure")
    return "  ·  ".join([*parts, f"{len(plan.scene.demand):,} demand points"])
