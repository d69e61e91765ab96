"""The link budget: a scenario's own figures over those of its preset."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.kinds.radio.schema import PRESETS
from sitewright.propagation.patterns import Pattern

_IN_TABLE = ("frequency_mhz", "height_m", "receiver_height_m")


@dataclass(frozen=True)
class LinkBudget:
    """`eirp_dbm` is that of the scenario's own antenna. `shadowing_db` is None if it was not given."""

    eirp_dbm: float
    threshold_dbm: float
    power_dbm: float | None = None
    height_m: float = 30.0
    receiver_height_m: float = 1.5
    noise_dbm: float = -97.0
    shadowing_db: float | None = None
    reliability: float | None = None


def with_preset(own: Mapping[str, Any]) -> Json:
    return {**PRESETS.get(own.get("preset", ""), {}), **own}


def read_link_budget(own: Mapping[str, Any], pattern: Pattern | None, warnings: list[str]) -> LinkBudget:
    given, listed = with_preset(own), "links" in own or own.get("model") == "table"
    if "power_dbm" in own:
        if "eirp_dbm" in own:
            raise InputError("Give either 'eirp_dbm' or 'power_dbm', not both.", "/power_dbm")
        given["eirp_dbm"] = own["power_dbm"] + (pattern.gain_dbi if pattern else 0)
    for name in ("frequency_mhz", "eirp_dbm", "threshold_dbm")[listed:]:
        if name not in given:
            raise InputError(f"Give {name!r}, or a 'preset': {', '.join(PRESETS)}.", f"/{name}")
    idle = [name for name in _IN_TABLE if listed and name in own]
    warnings.extend(f"{name!r} has no effect on the loss with the model 'table'." for name in idle)
    return LinkBudget(**{field.name: given[field.name] for field in fields(LinkBudget) if field.name in given})
