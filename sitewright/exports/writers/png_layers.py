"""The layers of the PNG map. Each painter returns its entries for the legend."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from sitewright.arrays import Array, Bools, Floats, Json
from sitewright.exports import palette
from sitewright.exports.chosen import Chosen
from sitewright.exports.drawing import Drawing
from sitewright.exports.relief import ramp, relief
from sitewright.exports.signal_map import Heat

_MOST_DOTS = 40_000
_MOST_LABELS = 60
_CELLS_ACROSS = 665
_SERVED = (palette.UNCOVERED, palette.PARTLY, palette.COVERED)
_REGIONS: dict[str, dict[str, Any]] = {
    "obstacles": {"label": "Obstacle", "fc": to_rgba(palette.OBSTACLE, 0.45), "ec": palette.OBSTACLE, "lw": 0.6},
    "area": {"label": "Allowed area", "fc": "none", "ec": palette.AREA, "ls": "--"},
    "keep_out": {"label": "Keep out", "fc": to_rgba(palette.KEEP_OUT, 0.1), "ec": palette.KEEP_OUT, "lw": 0.8},
}


def paint_ground(axes: Axes, drawing: Drawing, view: Floats) -> list[Artist]:
    keys: list[Artist] = []
    if ground := relief(drawing.backdrop.surface, drawing.projection, view):
        _image(axes, ground.rgba, view, zorder=0)
        label = "Terrain, {:,.0f} to {:,.0f} m".format(*ground.heights_m)
        keys.append(Patch(color=palette.TERRAIN, label=label))
    for name, look in _REGIONS.items():
        if rings := drawing.outlines[name]:
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            keys.append(axes.add_artist(PathPatch(path, zorder=3, **look)))
    if walls := drawing.outlines["walls"]:
        keys.append(axes.add_artist(LineCollection(walls, colors=palette.OBSTACLE, lw=1.6, zorder=3, label="Wall")))
    if len(drawing.candidates):
        axes.scatter(
            drawing.candidates[:, 0],
            drawing.candidates[:, 1],
            s=12,
            marker="+",
            color=palette.CANDIDATE,
            lw=0.6,
            zorder=1,
        )
        keys.append(_key("Candidate", "+", palette.CANDIDATE))
    return keys


def paint_demand(axes: Axes, drawing: Drawing, plan: Chosen, shown: Bools, view: Floats) -> list[Artist]:
    xy, weight, served = drawing.demand[shown], plan.scene.demand.weight[shown], plan.evaluation.served[shown]
    if len(xy) > _MOST_DOTS:
        _image(axes, _binned(xy, weight, served, view), view, zorder=2)
    elif len(xy):
        usual = np.clip(45_000 / len(drawing.demand), 2.5, 24)
        sizes = usual * np.clip(weight / weight.mean(), 0.3, 8)
        axes.scatter(xy[:, 0], xy[:, 1], s=sizes, c=ramp(_SERVED, served) / 255, lw=0, alpha=0.85, zorder=2)
    keys = [_key("Covered demand", "o", palette.COVERED), _key("Uncovered demand", "o", palette.UNCOVERED)]
    if ((served > 0.05) & (served < 0.95)).any():
        keys.insert(1, _key("Even chance", "o", palette.PARTLY))
    return keys


def paint_sites(axes: Axes, drawing: Drawing, plan: Chosen) -> list[Artist]:
    built = np.array([site["existing"] for site in plan.sites], dtype=bool)
    size = np.clip(6000 / max(len(built), 1), 10, 80)
    keys = []
    for label, rows, marker, colour in (("New", ~built, "^", palette.SITE), ("Existing", built, "s", palette.EXISTING)):
        if rows.any():
            x, y = drawing.sites[rows].T
            axes.scatter(x, y, s=size, marker=marker, color=colour, ec="white", lw=0.8, zorder=6)
            _circles(axes, drawing.sites[rows], drawing.ranges[rows], colour, aimed=len(drawing.headings) > 0)
            keys.append(_key(f"{label} site", marker, colour))
    if drawing.ranges.any():
        keys.append(_key("Range", "o", palette.SITE, mfc="none", mew=0.7, ms=11))
    if len(drawing.headings):
        angle, (x, y) = np.radians(drawing.headings), drawing.sites[drawing.arrow_sites].T
        look: dict[str, Any] = {"scale": 3.2, "scale_units": "inches", "width": 0.002, "headwidth": 4}
        axes.quiver(x, y, np.sin(angle), np.cos(angle), color=palette.SITE, zorder=5, **look)
        keys.append(_key("Azimuth", "$→$", palette.SITE, mew=0, ms=12))
    return keys


def paint_network(axes: Axes, drawing: Drawing, plan: Chosen) -> list[Artist]:
    """Backhaul, the site whose failure costs most, retuned sites, and labels with build order and load."""
    keys: list[Artist] = []
    if len(drawing.links):
        lines = LineCollection(list(drawing.links), colors=palette.BACKHAUL, lw=1.5, zorder=5, label="Backhaul link")
        keys.append(axes.add_artist(lines))
    worst, retuned = ([name in site for site in plan.sites] for name in ("worst_failure", "was"))
    for label, xy, marker, colour in (
        ("Gateway", drawing.gateways, "D", palette.BACKHAUL),
        ("Worst failure", drawing.sites[worst if len(worst) > 1 else []], "o", palette.KEEP_OUT),
        ("Retuned", drawing.sites[retuned], "s", palette.COMPARED),
    ):
        if len(xy):
            axes.scatter(xy[:, 0], xy[:, 1], s=230, marker=marker, fc="none", ec=colour, lw=1.6, zorder=7)
            keys.append(_key(label, marker, colour, mfc="none", mew=1.6, ms=9))
    named = [row for row, site in enumerate(plan.sites) if not site["existing"] or site.keys() & {"was", "load"}]
    places = {tuple(drawing.sites[row]): plan.sites[row] for row in reversed(named)}
    look: dict[str, Any] = {"size": 7.5, "path_effects": [withStroke(linewidth=2.2, foreground="white")]}
    for (x, y), site in places.items() if len(places) <= _MOST_LABELS else ():
        axes.annotate(_label(site), (x, y), (7, 5), textcoords="offset points", parse_math=False, zorder=8, **look)
    if len(places) <= _MOST_LABELS and any("build_order" in site for site in places.values()):
        keys.append(_key("Build order", "$1.$", "black", mew=0, ms=9))
    return keys


def paint_signal(axes: Axes, signal: Heat, view: Floats) -> list[Artist]:
    _image(axes, signal.rgba * np.array([1, 1, 1, 0.72]) / 255, view, zorder=0.5)
    name, _, unit = signal.title.partition(", ")
    keys = ((printable(key["label"], 20), key["colour"]) for key in signal.legend)
    return [Patch(color=colour, label=f"{name} {label} {unit}".replace("$", r"\$")) for label, colour in keys]


def printable(text: str, most: int) -> str:
    """One line, cut to fit, with a mark for each letter that the bundled font lacks."""
    letters = get_font(findfont(FontProperties(weight="bold"))).get_charmap()
    line = "".join(letter if ord(letter) in letters else "\ufffd" for letter in " ".join(text.split()))
    return line if len(line) <= most else line[: most - 1] + "…"


def _label(site: Json) -> str:
    order = f"{site['build_order']}. " if "build_order" in site else ""
    return order + printable(site["id"], 20) + (f"\nload {site['load']:,.0f}" if "load" in site else "")


def _circles(axes: Axes, centres: Floats, radii: Floats, colour: str, aimed: bool) -> None:
    """An aimed site does not serve all of its circle, which is therefore only dotted."""
    look: dict[str, Any] = {"edgecolors": to_rgba(colour, 0.5), "linewidths": 0.7, "zorder": 4}
    look |= {"facecolors": "none", "linestyles": (0, (2, 5))} if aimed else {"facecolors": to_rgba(colour, 0.035)}
    across = 2 * radii
    axes.add_artist(
        EllipseCollection(across, across, 0, units="xy", offsets=centres, offset_transform=axes.transData, **look)
    )


def _binned(xy: Floats, weight: Floats, served: Floats, view: Floats) -> Array:
    """Cells coloured by the share of their weight that is served, and stronger where there is more of it."""
    size = view[1] - view[0]
    shape = np.array([_CELLS_ACROSS, round(_CELLS_ACROSS * size[1] / size[0])])
    column, row = np.minimum((xy - view[0]) / size * shape, shape - 1).astype(int).T
    cell = row * shape[0] + column
    total, covered = (np.bincount(cell, w, shape.prod()).reshape(shape[::-1]) for w in (weight, weight * served))
    held = total > 0
    strength = held * (0.55 + 0.45 * np.minimum(total / np.quantile(total[held], 0.9), 1))
    return np.dstack([ramp(_SERVED, covered / np.where(held, total, 1)), 255 * strength]).astype(np.uint8)[::-1]


def _image(axes: Axes, rgba: Array, view: Floats, zorder: float) -> None:
    (left, bottom), (right, top) = view
    axes.imshow(rgba, extent=(left, right, bottom, top), aspect="auto", interpolation="nearest", zorder=zorder)


def _key(label: str, marker: str, colour: str, **look: Any) -> Artist:
    return Line2D([], [], ls="none", marker=marker, color=colour, label=label, **look)
