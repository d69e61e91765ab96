"""Reads a scenario's `antenna` and `sectors` into a radiation pattern."""

from collections.abc import Mapping
from typing import Any

from marshmallow.validate import Range

from sitewright.errors import InputError, within
from sitewright.model.sources import ReferenceSchema, Sources, expect, is_reference
from sitewright.propagation.patterns import Pattern, measured_pattern, sector_pattern
from sitewright.schema import Choice, Number, Schema, load

_SHAPES = ("omni", "sector")


class _NamedSchema(Schema):
    antenna = Choice(_SHAPES)


class _SectorSchema(Schema):
    type = Choice(["sector"])
    beamwidth_deg = Number(load_default=65.0, validate=Range(1, 360))
    vertical_beamwidth_deg = Number(load_default=65.0, validate=Range(1, 180))
    front_to_back_db = Number(load_default=30.0, validate=Range(0, 100))
    gain_dbi = Number(load_default=8.0, validate=Range(-100, 100))


def read_antenna(fields: Mapping[str, Any], sources: Sources, warnings: list[str]) -> tuple[Pattern | None, int]:
    """The pattern, which is None for an omni, and the number of sectors."""
    spec = fields.get("antenna", "sector" if fields.get("sectors", 1) > 1 else "omni")
    if spec in ("omni", {"type": "omni"}):
        if fields.get("sectors", 1) > 1:
            raise InputError("An omni antenna has one sector. Set 'antenna' to 'sector'.", "/sectors")
        return None, 1
    if "links" in fields:
        name = "antenna" if "antenna" in fields else "sectors"
        raise InputError("The losses in 'links' include the antennas, so none can be given.", f"/{name}")
    if isinstance(spec, str):
        load(_NamedSchema, {"antenna": spec})
    with within("/antenna"):
        if is_reference(spec):
            return _measured(spec, fields.get("frequency_mhz"), sources, warnings), fields.get("sectors", 1)
        shape = load(_SectorSchema, {} if spec == "sector" else spec)
    shape.pop("type", None)
    return sector_pattern(**shape), fields.get("sectors", 3)


def _measured(spec: Mapping[str, Any], mhz: float | None, sources: Sources, warnings: list[str]) -> Pattern:
    dataset = expect(sources.dataset(load(ReferenceSchema(exclude=["crs"]), spec)), "antenna")
    details = dataset.meta["details"]
    warnings.extend(dataset.warnings)
    if mhz and details["frequency_mhz"] and not 0.8 < details["frequency_mhz"] / mhz < 1.25:
        warnings.append(f"The antenna was measured at {details['frequency_mhz']:g} MHz, but is used at {mhz:g} MHz.")
    return measured_pattern(dataset.arrays["horizontal"], dataset.arrays["vertical"], details["gain_dbi"])
