"""A scenario's `land_cover`: a raster of class codes, and what each code means."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from marshmallow.validate import Range

from sitewright.arrays import Array, Json
from sitewright.errors import InputError, within
from sitewright.geo.frame import Frame
from sitewright.model.rasters import RasterSchema, mosaic, read_tiles
from sitewright.model.sources import Sources
from sitewright.propagation.clutter import Clutter, LandCover
from sitewright.propagation.legends import CORINE_INDICES, LEGENDS
from sitewright.schema import Choice, Number, Object, Schema, load

Meanings = dict[int, Clutter | None]

_MOST_CLASSES = 255
_LISTED = 12


class _LandCoverSchema(RasterSchema):
    legend = Choice(LEGENDS)
    classes = Object()


class _ClassSchema(Schema):
    height_m = Number(validate=Range(0, 1000))
    loss_db = Number(validate=Range(-100, 300))


def read_land_cover(spec: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> LandCover:
    with within("/land_cover"):
        given, tiles = read_tiles(_LandCoverSchema, spec, "land cover", frame, sources, warnings)
        if "legend" not in given and "classes" not in given:
            raise InputError(f"Give a 'legend' ({', '.join(LEGENDS)}), or 'classes'.", "/legend")
        raster = mosaic([raster for raster, _ in tiles], smooth=False)
        codes, code_of_run, lengths = _runs(raster.values)
        found = _whole(codes[~np.isnan(codes)])
        meanings = _meanings(given, found, warnings)
    classes = tuple(dict.fromkeys([Clutter("none"), *filter(None, map(meanings.get, found))]))
    numbers = np.zeros(len(codes), np.uint8)
    numbers[: len(found)] = [classes.index(meanings[code] or classes[0]) for code in found]
    cells = np.repeat(numbers[code_of_run], lengths).reshape(raster.values.shape)
    return LandCover(cells, classes, raster.locator(frame), raster.extent)


def _runs(values: Array) -> tuple[Array, Array, Array]:
    """The distinct values, NaN last, and each run of equal cells' value and length. Runs are fewer to sort."""
    flat = values.ravel()
    bits = flat.view(f"u{flat.itemsize}")
    starts = np.flatnonzero(np.r_[True, bits[1:] != bits[:-1]])
    codes = np.unique(flat[starts])
    return codes, np.searchsorted(codes, flat[starts]), np.diff(starts, append=len(flat))


def _whole(codes: Array) -> list[int]:
    if (broken := (codes != np.rint(codes)) | np.isinf(codes)).any():
        advice = "If it was resampled, do so again by nearest neighbour."
        raise InputError(f"Land cover is whole class codes, but this raster holds {codes[broken][0]:g}. {advice}")
    if len(codes) > _MOST_CLASSES:
        raise InputError(f"Land cover may have {_MOST_CLASSES} classes, but this raster has {len(codes):,} values.")
    return [int(code) for code in codes]


def _meanings(given: Json, found: list[int], warnings: list[str]) -> Meanings:
    legend = given.get("legend", "")
    meanings, aliases = dict(LEGENDS.get(legend, {})), CORINE_INDICES if legend == "corine" else {}
    with within("/classes"):
        own = _own_classes(given.get("classes", {}))
    for code, figures in own.items():
        code = aliases.get(code, code)
        clutter = meanings.get(code) or Clutter(str(code))
        # Growth that is given to open land is taken as low crops, but a class of the user's own as obstacles.
        meanings[code] = replace(clutter, **figures, obstacles=clutter.obstacles or not meanings.get(code))
    meanings |= {index: meanings[code] for index, code in aliases.items()}
    if strangers := [code for code in found if code not in meanings]:
        where = f"the legend {legend!r}" if legend else "'classes'"
        advice = "Give each a 'height_m' in 'classes'" + ", or choose another legend" * bool(legend)
        raise InputError(f"The raster has codes with no meaning in {where}: {_listed(strangers)}. {advice}.")
    present = {aliases.get(code, code) for code in found}
    if idle := [code for code in own if aliases.get(code, code) not in present]:
        warnings.append(f"These 'classes' are in no cell of the land cover: {_listed(idle)}.")
    return meanings


def _own_classes(classes: Mapping[Any, Any]) -> dict[int, Json]:
    own = {}
    for code, figures in classes.items():
        if not re.fullmatch(r"-?[0-9]{1,15}", str(code)) or int(code) in own:
            raise InputError(f"Each key must be a whole class code, given once, which {str(code)[:50]!r} is not.")
        own[int(code)] = load(_ClassSchema, figures, f"/{code}")
    return own


def _listed(codes: list[int]) -> str:
    more = f" and {len(codes) - _LISTED} more" if len(codes) > _LISTED else ""
    return ", ".join(map(str, codes[:_LISTED])) + more
