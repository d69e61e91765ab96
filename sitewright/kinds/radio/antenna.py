"""Reads a scenario's `antenna`, `antennas` and `sectors` into radiation patterns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from marshmallow.validate import Range

from sitewright.arrays import Array, Bools, Ints
from sitewright.errors import InputError, unknown, within
from sitewright.kinds.radio.stations import Stations
from sitewright.model.sources import ReferenceSchema, Sources, expect, is_reference
from sitewright.propagation.patterns import OMNI, Pattern, measured_pattern, sector_pattern
from sitewright.schema import Choice, Number, Schema, load

_SHAPES = ("omni", "sector")


class _SectorSchema(Schema):
    type = Choice(["sector"])
    beamwidth_deg = Number(load_default=65.0, validate=Range(1, 360))
    vertical_beamwidth_deg = Number(load_default=65.0, validate=Range(1, 180))
    front_to_back_db = Number(load_default=30.0, validate=Range(0, 100))
    gain_dbi = Number(load_default=8.0, validate=Range(-100, 100))


@dataclass(frozen=True)
class Antennas:
    """The scenario's own pattern, which has no name, and then those of `antennas`. None is an omni.

    A new site has so many `sectors`.
    """

    patterns: tuple[Pattern | None, ...]
    names: tuple[str, ...]
    sectors: int
    described: Any

    @cached_property
    def stacked(self) -> Any:
        """A Pattern whose members have a row for each antenna, as kernels take them."""
        return Pattern._make(map(np.array, zip(*(pattern or OMNI for pattern in self.patterns), strict=True)))

    def scaled(self, factor: float) -> "Antennas":
        """With every loss off the axis so many times as deep."""
        scaled = (
            p and Pattern(p.horizontal * factor, p.vertical * factor, p.deepest_db * factor, p.gain_dbi)
            for p in self.patterns
        )
        return replace(self, patterns=tuple(scaled))

    def directional(self, stations: Stations) -> Bools:
        return np.array([pattern is not None for pattern in self.patterns])[stations.antenna]

    def rows(self, names: Array) -> Ints:
        """Whatever the case, and the spaces around them."""
        known = {_plain(name): row for row, name in enumerate(self.names)}
        given, first, inverse = np.unique(names, return_index=True, return_inverse=True)
        for name, row in zip(given.tolist(), first, strict=True):
            if _plain(name) not in known:
                raise InputError(f"Point {row + 1}: {unknown('antenna', name, self.names[1:])} Add it to 'antennas'.")
        return np.array([known[_plain(name)] for name in given], dtype=np.int64)[inverse]

    def column(self, stations: Stations) -> dict[str, Array]:
        names = np.array([None, *self.names[1:]], dtype=object)
        return {"antenna": names[stations.antenna]} if stations.antenna.any() else {}


def read_antennas(fields: Mapping[str, Any], sources: Sources, warnings: list[str]) -> Antennas:
    mhz, types = fields.get("frequency_mhz"), fields.get("antennas", {})
    spec = fields.get("antenna", "sector" if fields.get("sectors", 1) > 1 else "omni")
    with within("/antenna"):
        patterns = [_pattern(spec, mhz, sources, warnings)]
    if patterns[0] is None and fields.get("sectors", 1) > 1:
        raise InputError("An omni antenna has one sector. Set 'antenna' to 'sector'.", "/sectors")
    if "links" in fields and (patterns[0] or types):
        name = next(name for name in ("antennas", "antenna", "sectors") if name in fields)
        raise InputError("The losses in 'links' include the antennas, so none can be given.", f"/{name}")
    if len({"", *map(_plain, types)}) <= len(types):
        raise InputError("The names must differ by more than case and spaces, and none may be empty.", "/antennas")
    for name, own in types.items():
        with within(f"/antennas/{name.replace('~', '~0').replace('/', '~1')}"):
            patterns.append(_pattern(own, mhz, sources, warnings))
    usual = 1 if patterns[0] is None or is_reference(spec) else 3
    return Antennas(tuple(patterns), ("", *types), fields.get("sectors", usual), _described(spec, patterns[0]))


def _described(spec: Any, pattern: Pattern | None) -> Any:
    if pattern is None or is_reference(spec):
        return "omni" if pattern is None else {"type": "measured", "gain_dbi": pattern.gain_dbi}
    return {"type": "sector"} | load(_SectorSchema, {} if spec == "sector" else spec)


def _plain(name: str) -> str:
    return name.strip().casefold()


def _pattern(spec: Any, mhz: float | None, sources: Sources, warnings: list[str]) -> Pattern | None:
    if spec in ("omni", {"type": "omni"}):
        return None
    if isinstance(spec, str) and spec not in _SHAPES:
        raise InputError(unknown("antenna", spec, _SHAPES))
    if is_reference(spec):
        return _measured(spec, mhz, sources, warnings)
    shape = load(_SectorSchema, {} if spec == "sector" else spec)
    shape.pop("type", None)
    return sector_pattern(**shape)


def _measured(spec: Mapping[str, Any], mhz: float | None, sources: Sources, warnings: list[str]) -> Pattern:
    dataset = expect(sources.dataset(load(ReferenceSchema(exclude=["crs"]), spec)), "antenna")
    details = dataset.meta["details"]
    warnings.extend(dataset.warnings)
    if mhz and details["frequency_mhz"] and not 0.8 < details["frequency_mhz"] / mhz < 1.25:
        warnings.append(f"The antenna was measured at {details['frequency_mhz']:g} MHz, but is used at {mhz:g} MHz.")
    return measured_pattern(dataset.arrays["horizontal"], dataset.arrays["vertical"], details["gain_dbi"])
