"""DXF drawings, through GDAL: lines and polygons in metres, each with its `layer`."""

import re
from dataclasses import replace

import numpy as np
import shapely

from sitewright.errors import InputError, unknown
from sitewright.files.dataset import Dataset
from sitewright.files.options import Options
from sitewright.files.units import UNITS_M
from sitewright.files.vectors.features import features_dataset
from sitewright.files.vectors.ogr import alone, read_features
from sitewright.geo.frame import FLAT

_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 14: "dm", 21: "us-ft"}
_NOTES = re.compile("Text|Dimension|Leader|Attribute|AcDbPoint")
# No floor is this many metres across, so a drawing with no unit must be in a smaller one.
_WIDEST_M = 2_000


def read_dxf(text: str, options: Options) -> Dataset:
    with alone("DXF drawing", {".dxf": text.lstrip().encode()}) as path:
        geometries, properties, _ = read_features(path, encoding="UTF-8", force_2d=True)
    notes = np.array([bool(row.get("PaperSpace") or _NOTES.search(row.get("SubClasses") or "")) for row in properties])
    drawn = np.flatnonzero((shapely.get_dimensions(geometries) > 0) & ~notes.astype(bool))
    if not len(drawn):
        raise InputError("The DXF drawing has no line, arc or polygon in its model space.")
    warnings = (
        [f"{left:,} of the drawing's entities are texts, points or notes, and are left out."]
        if (left := len(geometries) - len(drawn))
        else []
    )
    unit_m = _unit_m(text, options, float(np.ptp(shapely.get_coordinates(geometries[drawn]), axis=0).max()), warnings)
    shapes = shapely.transform(geometries[drawn], lambda xy: xy * unit_m)
    dataset = features_dataset(shapes, [{"layer": properties[row]["Layer"]} for row in drawn], FLAT, options)
    details = {"layers": sorted({str(properties[row]["Layer"]) for row in drawn})}
    return replace(dataset, meta={**dataset.meta, "details": details}, warnings=warnings + dataset.warnings)


def _unit_m(text: str, options: Options, size: float, warnings: list[str]) -> float:
    """A drawing that is given a CRS is in that CRS's unit."""
    if "unit" in options:
        if options["unit"] not in UNITS_M:
            raise InputError(unknown("unit", options["unit"], UNITS_M), "/unit")
        return UNITS_M[options["unit"]]
    if options.get("crs", FLAT) != FLAT:
        return 1.0
    stated = re.search(r"\$INSUNITS\s+70\s+(\d{1,3})\s", text)
    if stated and int(stated[1]) in _INSUNITS:
        unit = _INSUNITS[int(stated[1])]
        if not 1 <= size * UNITS_M[unit] <= _WIDEST_M:
            warnings.append(
                f"The drawing is in {unit}, so it is {size * UNITS_M[unit]:.4g} m across. If not, set 'unit'."
            )
        return UNITS_M[unit]
    if size > _WIDEST_M:
        raise InputError(
            f"The drawing states no known unit, and is {size:,.0f} across. Set 'unit', such as mm.", "/unit"
        )
    warnings.append(
        f"The drawing states no known unit, so it is read in metres: {size:.4g} m across. If not, set 'unit'."
    )
    return 1.0
