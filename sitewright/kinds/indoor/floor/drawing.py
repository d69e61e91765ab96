"""Floor plans drawn with polygons and lines."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from sitewright.arrays import Array, Bools, Floats, Ints, Json
from sitewright.errors import InputError
from sitewright.geo.frame import Frame
from sitewright.kinds.indoor.floor.layers import on_level, with_materials
from sitewright.kinds.indoor.floor.materials import loss_db
from sitewright.model.areas import read_shapes
from sitewright.model.sources import Sources

# Rooms are often drawn a little over the outline.
_ENCLOSED = 0.9


@dataclass(frozen=True)
class Drawing:
    """What becomes a `Floor`, still in the scenario's CRS. `outline` is the building's edge, where it is known."""

    shapes: Array
    loss_db: Floats
    solid: Bools
    outline: shapely.Geometry | None = None

    def __add__(self, other: "Drawing") -> "Drawing":
        shapes, loss, solid = (np.append(getattr(self, n), getattr(other, n)) for n in ("shapes", "loss_db", "solid"))
        return Drawing(shapes, loss, solid, other.outline if self.outline is None else self.outline)


BLANK = Drawing(np.empty(0, dtype=object), np.empty(0), np.empty(0, dtype=bool))


def read_drawing(
    spec: Mapping[str, Any], default_db: float, mhz: float | None, frame: Frame, sources: Sources, warnings: list[str]
) -> Drawing:
    """With `mhz`, the materials' losses are those at that frequency."""
    features, every = read_shapes(
        {k: v for k, v in spec.items() if k not in ("level", "materials")}, frame, sources, warnings
    )
    described = with_materials(every, spec.get("materials", {}), warnings)
    rows = [row for row in on_level(every, spec.get("level")) if described[row] is not None]
    features, properties = features[rows], [described[row] or {} for row in rows]
    losses = np.array([_feature_loss(row + 1, own, default_db, mhz) for row, own in zip(rows, properties, strict=True)])
    outline, outer = None, _enclosing(features)
    if outer is not None and np.isnan(loss_db(properties[outer], np.nan)):
        outline, features[outer] = features[outer], shapely.boundary(features[outer])
        warnings.append(
            f"Obstacle {rows[outer] + 1} encloses all the others, so it is read as the outline: an outer wall around "
            "open floor. To keep it solid, give it the material 'opaque'."
        )
    shapes, feature = _single(features)
    drawn = shapely.get_dimensions(shapes) > 0
    if not drawn.all():
        warnings.append(f"{np.sum(~drawn)} points among the obstacles are left out, as a point blocks nothing.")
    return Drawing(shapes[drawn], losses[feature[drawn]], np.isinf(losses[feature[drawn]]), outline)


def _feature_loss(number: int, properties: Json, default_db: float, mhz: float | None) -> float:
    try:
        return loss_db(properties, default_db, mhz)
    except InputError as error:
        raise InputError(f"Feature {number}: {error}") from None


def _enclosing(features: Array) -> int | None:
    """The polygon that all other features lie in, if there are any others."""
    areas = shapely.area(features)
    if len(features) < 2 or not areas.any():
        return None
    outer = int(areas.argmax())
    others = np.delete(features, outer)
    shapely.prepare(features[outer])
    strays = others[~shapely.covers(features[outer], others)]
    if not shapely.intersects(features[outer], strays).all():
        return None
    within = shapely.intersection(strays, features[outer])
    filled = shapely.area(strays) > 0
    size, inside = (np.where(filled, shapely.area(g), shapely.length(g)) for g in (strays, within))
    copied = np.delete(areas, outer).max() > _ENCLOSED * areas[outer]
    return outer if (inside >= _ENCLOSED * size).all() and not copied else None


def _single(features: Array) -> tuple[Array, Ints]:
    """Collections taken apart, and the feature that each piece came from."""
    feature = np.arange(len(features))
    while (shapely.get_type_id(features) >= shapely.GeometryType.MULTIPOINT).any():
        features, parent = shapely.get_parts(features, return_index=True)
        feature = feature[parent]
    kept = ~shapely.is_empty(features)
    return features[kept], feature[kept]
