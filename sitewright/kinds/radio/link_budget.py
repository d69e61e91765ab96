"""The link budget: a scenario's own figures over those of its preset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sitewright.errors import InputError
from sitewright.kinds.radio.schema import PRESETS
from sitewright.propagation.diffraction import Medium, effective_radius_km
from sitewright.propagation.models import Model
from sitewright.propagation.patterns import Pattern

_DEFAULTS = {"height_m": 30.0, "receiver_height_m": 1.5, "noise_dbm": -97.0, "shadowing_db": 0.0, "clutter_m": 0.0}
_ONLY_FOR = {
    "environment": ("hata", "cost231"),
    "line_of_sight": ("3gpp_rma", "3gpp_uma", "3gpp_umi"),
    "polarization": ("terrain",),
    "delta_n": ("terrain",),
    "clutter_m": ("terrain",),
}
_IN_TABLE = ("frequency_mhz", "height_m", "receiver_height_m", "terrain")


@dataclass(frozen=True)
class LinkBudget:
    model: Model
    medium: Medium
    eirp_dbm: float
    threshold_dbm: float
    height_m: float
    receiver_height_m: float
    noise_dbm: float
    shadowing_db: float
    clutter_m: float


def read_link_budget(fields: Mapping[str, Any], pattern: Pattern | None, warnings: list[str]) -> LinkBudget:
    given = {**_DEFAULTS, **PRESETS.get(fields.get("preset", ""), {}), **fields}
    if "power_dbm" in fields:
        if "eirp_dbm" in fields:
            raise InputError("Give either 'eirp_dbm' or 'power_dbm', not both.", "/power_dbm")
        given["eirp_dbm"] = fields["power_dbm"] + (pattern.gain_dbi if pattern else 0)
    name = given.get("model") or _fitting_model(given)
    _check_needs(name, given)
    warnings.extend(_idle(name, fields))
    mhz = given.get("frequency_mhz", 0.0)
    model = Model(name, mhz, given.get("environment", "urban"), given.get("line_of_sight", False))
    medium = Medium(
        mhz / 1000, effective_radius_km(given.get("delta_n", 45)), given.get("polarization") != "horizontal"
    )
    return LinkBudget(model, medium, **{key: given[key] for key in ("eirp_dbm", "threshold_dbm", *_DEFAULTS)})


def _fitting_model(given: Mapping[str, Any]) -> str:
    if "links" in given or "terrain" in given:
        return "table" if "links" in given else "terrain"
    mhz = given.get("frequency_mhz", 0)
    return "hata" if mhz <= 1500 else "cost231" if mhz <= 2000 else "3gpp_uma"


def _check_needs(model: str, given: Mapping[str, Any]) -> None:
    for name in ("frequency_mhz", "eirp_dbm", "threshold_dbm")[model == "table" :]:
        if name not in given:
            raise InputError(f"Give {name!r}, or a 'preset': {', '.join(PRESETS)}.", f"/{name}")
    if (data := {"table": "links", "terrain": "terrain"}.get(model)) and data not in given:
        raise InputError(f"The model {model!r} needs {data!r}.", f"/{data}")
    if "links" in given and model != "table":
        raise InputError(f"Only the model 'table' reads 'links', not {model!r}.", "/links")


def _idle(model: str, fields: Mapping[str, Any]) -> list[str]:
    """Warnings for fields that the model has no use for."""
    idle = [name for name, models in _ONLY_FOR.items() if model not in models]
    idle += _IN_TABLE if model == "table" else ()
    found = [f"{name!r} has no effect on the loss with the model {model!r}." for name in idle if name in fields]
    if "terrain" in fields and model not in ("terrain", "table"):
        found.append(f"With the model {model!r}, hills do not block a path. Use the model 'terrain' for that.")
    return found
