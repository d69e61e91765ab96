"""Which features of a drawing are this floor's walls, by their `level` and their `layer`."""

import re
from collections.abc import Mapping
from typing import Any

from sitewright.arrays import Json
from sitewright.errors import InputError, unknown, within
from sitewright.files.names import key, listed
from sitewright.files.tables.table import spell
from sitewright.kinds.indoor.floor.materials import MATERIALS_DB, material_db

_LEVELS = ("level", "floor", "storey", "story", "floorlevel", "floornumber", "levelid", "floorid", "ordinal", "etage")
_SPELLINGS = {"glaz": "glass", "window": "glass", "gypsum": "drywall", "timber": "wood", "steel": "metal"}


def on_level(properties: list[Json], wanted: Any) -> list[int]:
    """The rows of the level, and those that name none. A feature may be on several, as in "0;1"."""
    levels = [next((_levels(v) for name, v in row.items() if key(name) in _LEVELS), set()) for row in properties]
    known = sorted(set().union(*levels))
    if wanted is None and len(known) > 1 and not set.intersection(*filter(None, levels)):
        raise InputError(f"The plan has several levels: {listed(known, 30)}. Choose one with 'level'.", "/level")
    if wanted is None:
        return list(range(len(properties)))
    if len(chosen := _levels(wanted)) != 1 or not chosen <= set(known):
        raise InputError(
            f"The plan has no level {str(wanted)[:50]!r}. Its levels are: {listed(known, 30) or 'none'}.", "/level"
        )
    return [row for row, own in enumerate(levels) if not own or chosen <= own]


def with_materials(properties: list[Json], materials: Any, warnings: list[str]) -> list[Json | None]:
    """`materials` gives each layer a material, a loss in dB, or "none" to leave it out. A layer that it does not
    list takes a material that its name mentions."""
    layers = [
        next((spell(v) for name, v in row.items() if key(name) == "layer" and v is not None), "") for row in properties
    ]
    known = {layer.casefold(): layer for layer in layers if layer}
    if not isinstance(materials, Mapping):
        raise InputError("Must be an object with a material for each layer.", "/materials")
    given: dict[str, Json | None] = {}
    for layer, material in materials.items():
        with within("/materials"):
            if str(layer).casefold() not in known:
                raise InputError(unknown("layer", str(layer), known.values()))
            given[known[layer.casefold()]] = _stated(material)
    bare = {layer for layer, row in zip(layers, properties, strict=True) if len(row) == 1} - given.keys()
    if guessed := {layer: material for layer in sorted(bare) if (material := _mentioned(layer))}:
        taken = ", ".join(f"{layer!r} as {material}" for layer, material in list(guessed.items())[:20])
        warnings.append(f"Layers are taken by their names: {taken}. To choose, give 'materials' beside the plan.")
    given |= {layer: {"material": material} for layer, material in guessed.items()}
    return [
        (own := given.get(layer, row)) and (row | own) if layer in given else row
        for layer, row in zip(layers, properties, strict=True)
    ]


def _levels(value: Any) -> set[str]:
    parts = value if isinstance(value, list) else re.split("[;,]", "" if value is None else spell(value))
    return {re.sub(r"^\+|\.0+$", "", spell(part).strip()) for part in parts} - {""}


def _stated(material: Any) -> Json | None:
    if material in (None, "none"):
        return None
    if isinstance(material, str):
        material_db(material)
    return {"material": material, "loss_db": None} if isinstance(material, str) else {"loss_db": material}


def _mentioned(layer: str) -> str | None:
    names = {key(name): name for name in sorted(MATERIALS_DB, key=len, reverse=True)} | _SPELLINGS
    return next((name for spelling, name in names.items() if spelling in key(layer)), None)
