"""The fields that choose and set a path loss model, and their reader."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow import fields
from marshmallow.validate import OneOf, Range

from sitewright.arrays import Json
from sitewright.errors import InputError, unknown
from sitewright.geo.frame import Frame
from sitewright.model.common import about
from sitewright.model.land_cover import read_land_cover
from sitewright.model.sources import Sources
from sitewright.model.terrain import read_terrain, skip_off_terrain
from sitewright.propagation.hata import ENVIRONMENTS
from sitewright.propagation.itm import GROUNDS
from sitewright.propagation.itm.variability import BROADCAST, CLIMATES, MODES, SINGLE_MESSAGE
from sitewright.propagation.models import HATA, MODELS, PROFILED, TR38901
from sitewright.propagation.path_loss import DELTA_N, WITH_TERMINAL, PathLoss
from sitewright.schema import Choice, Flag, Number, Object, Schema, Whole, load

_QUANTILE = Range(0.01, 0.99)
_ON_PROFILE = {"polarization": "vertical", "clutter_m": 0.0}
_SHARES = {"time_share": 0.5, "location_share": 0.5}
# Each model's own fields, with their defaults.
_SETTINGS: dict[str, Json] = {
    **{name: {"environment": "urban"} for name in HATA},
    **{name: {"line_of_sight": False} for name in TR38901},
    "terrain": _ON_PROFILE | {"delta_n": DELTA_N},
    "p1812": _ON_PROFILE | _SHARES | {"delta_n": DELTA_N, "refractivity": 325.0, "location_sigma_db": 5.5},
    "itm": _ON_PROFILE
    | _SHARES
    | {"confidence": 0.5, "climate": "continental_temperate", "ground": "average", "refractivity": 301.0, "mdvar": 12},
}


class PathLossSchema(Schema):
    model = Choice(MODELS, metadata=about("Path loss; by default the one that fits the data.", primary=True))
    terrain = Object(metadata=about("Ground heights.", primary=True, accepts=["raster"]))
    skip_off_terrain = skip_off_terrain()
    land_cover = Object(metadata=about("Classes of trees and buildings, with their 'legend'.", accepts=["raster"]))
    environment = Choice(ENVIRONMENTS, metadata=about("For 'hata' and 'cost231'; urban by default."))
    line_of_sight = Flag(metadata=about("For the 3GPP models; false by default."))
    polarization = Choice(["vertical", "horizontal"], metadata=about("For models on terrain; vertical by default."))
    clutter_m = Number(validate=Range(0, 1000), metadata=about("For models on terrain: trees' or buildings' height."))
    delta_n = Number(validate=Range(0, 150), metadata=about("For 'terrain' and 'p1812': N-units a km; 45 by default."))
    refractivity = Number(validate=Range(250, 400), metadata=about("At sea level: 325 for 'p1812', 301 for 'itm'."))
    time_share = Number(validate=_QUANTILE, metadata=about("For 'p1812' and 'itm': when the loss is no higher; 0.5."))
    location_share = Number(validate=_QUANTILE, metadata=about("For 'p1812' and 'itm': where it is no higher; 0.5."))
    location_sigma_db = Number(validate=Range(0, 50), metadata=about("For 'p1812': the spread of locations; 5.5."))
    confidence = Number(validate=_QUANTILE, metadata=about("For 'itm': the share of situations; 0.5 by default."))
    climate = Choice(CLIMATES, metadata=about("For 'itm'; continental_temperate by default."))
    ground = fields.Raw(metadata=about(f"For 'itm': {', '.join(GROUNDS)}, or permittivity and conductivity_s_per_m."))
    mdvar = Whole(validate=OneOf(MODES), metadata=about("For 'itm': NTIA's mode of variability."))


class _GroundSchema(Schema):
    permittivity = Number(required=True, validate=Range(1.1, 100))
    conductivity_s_per_m = Number(required=True, validate=Range(1e-6, 100))


def read_path_loss(given: Mapping[str, Any], frame: Frame, sources: Sources, warnings: list[str]) -> PathLoss:
    """`given` is a scenario's fields, with those of its preset."""
    name = given.get("model") or _fitting_model(given)
    _check_needs(name, given)
    terrain, cover = read_terrain(given.get("terrain"), frame, sources, warnings), None
    if "land_cover" in given and name != "table":
        cover = read_land_cover(given["land_cover"], frame, sources, warnings)
    mhz, settings = float(given.get("frequency_mhz", 0.0)), _settings(name, given)
    path_loss = PathLoss(name, mhz, terrain, "terrain" in given, cover, settings)
    warnings.extend([*_idle(path_loss, given), *_doubts(path_loss, given)])
    return path_loss


def _fitting_model(given: Mapping[str, Any]) -> str:
    if given.keys() & {"links", "terrain", "land_cover"}:
        return "table" if "links" in given else "terrain"
    mhz = given.get("frequency_mhz", 0)
    return "hata" if mhz <= 1500 else "cost231" if mhz <= 2000 else "3gpp_uma"


def _check_needs(name: str, given: Mapping[str, Any]) -> None:
    if name == "table" and "links" not in given:
        raise InputError("The model 'table' needs 'links'.", "/links")
    if name != "table" and "links" in given:
        raise InputError(f"Only the model 'table' reads 'links', not {name!r}.", "/links")
    if name in PROFILED and not given.keys() & {"terrain", "land_cover"}:
        raise InputError(f"The model {name!r} needs 'terrain'.", "/terrain")
    if name == "p1812" and given.get("time_share", 0) > 0.5:
        raise InputError("The model 'p1812' takes a share of time from 0.01 to 0.5.", "/time_share")


def _settings(name: str, given: Mapping[str, Any]) -> Json:
    settings = {key: given.get(key, default) for key, default in _SETTINGS.get(name, {}).items()}
    if name == "itm":
        settings["ground"] = _ground(settings["ground"])
        if "mdvar" not in given and settings["location_share"] != 0.5:
            settings["mdvar"] = BROADCAST
    return settings


def _ground(spec: Any) -> Json:
    if not isinstance(spec, str):
        return load(_GroundSchema, spec, "/ground")
    if spec not in GROUNDS:
        raise InputError(unknown("ground", spec, GROUNDS), "/ground")
    return dict(zip(("permittivity", "conductivity_s_per_m"), GROUNDS[spec], strict=True))


def _idle(path_loss: PathLoss, given: Mapping[str, Any]) -> Iterator[str]:
    """Warnings for fields that the model has no use for."""
    name, settings = path_loss.name, path_loss.settings
    idle = [key for own in _SETTINGS.values() for key in own if key not in settings]
    idle += ["terrain", "land_cover"] * (name == "table")
    for key in dict.fromkeys(idle):
        if key in given:
            yield f"{key!r} has no effect on the loss with the model {name!r}."
    if (mode := settings.get("mdvar")) is not None:
        unused = {"time_share": mode % 10 == SINGLE_MESSAGE, "location_share": mode % 20 != BROADCAST}
        yield from (
            f"{key!r} has no effect with 'mdvar' {mode}." for key in unused if unused[key] and settings[key] != 0.5
        )
    if "terrain" in given and name not in (*PROFILED, "table"):
        yield f"With the model {name!r}, hills do not block a path. Use the model 'terrain' for that."
    if path_loss.land_cover and name not in WITH_TERMINAL:
        yield f"The model {name!r} has clutter in its formula, so the heights in 'land_cover' have no effect on it."


def _doubts(path_loss: PathLoss, given: Mapping[str, Any]) -> Iterator[str]:
    if path_loss.name in PROFILED and not path_loss.cluttered and "measurements" not in given:
        yield (
            "This plan is hopeful: it takes the ground as bare, and real levels among trees and buildings can be 20 dB "
            "lower. Give 'land_cover', 'clutter_m' or 'measurements'."
        )
    if path_loss.settings.get("location_share", 0.5) != 0.5 and given.get("shadowing_db"):
        yield "'location_share' and 'shadowing_db' both allow for the spread over locations, so it counts twice."
