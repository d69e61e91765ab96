"""The fields of an indoor scenario."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.kinds.indoor.floor.materials import MATERIALS_DB
from sitewright.kinds.kind import SiteSchema
from sitewright.model.common import about
from sitewright.model.network import CHANNEL, InterferenceSchema, ServiceRulesSchema
from sitewright.schema import NOT_NEGATIVE, POSITIVE, Choice, Flag, Number, Object, Text, Whole

_DBM = validate.Range(min=-300, max=300)
_SIMULATED: tuple[str, ...] = ("obstacles", "radius_m", "radio", "wall_material", "wall_loss_db", "target_coverage")
_SIMULATED += ("preset", "capacity", "redundancy", "min_sinr_db", "channels", "load", "noise_dbm")


_PRESET_FIELDS = ("frequency_mhz", "eirp_dbm", "threshold_dbm", "noise_dbm")
PRESETS = {
    name: dict(zip(_PRESET_FIELDS, values, strict=True))
    for name, values in {
        "wifi_2400": (2437.0, 20.0, -67.0, -94.0),
        "wifi_5000": (5500.0, 23.0, -67.0, -94.0),
        "wifi_6000": (6175.0, 23.0, -67.0, -94.0),
    }.items()
}


class _NetworkSchema(InterferenceSchema):
    """These may stand in `radio` or, as in a radio scenario, beside it."""

    preset = Choice(PRESETS, metadata=about("Wi-Fi in one band, with wall losses for its frequency.", primary=True))
    noise_dbm = Number(validate=_DBM, metadata=about("The receiver's noise, for SINR; -94 by default."))


class RadioSchema(_NetworkSchema):
    frequency_mhz = Number(validate=validate.Range(min=1, max=1e9))
    eirp_dbm = Number(validate=_DBM)
    threshold_dbm = Number(validate=_DBM)
    walls_by_frequency = Flag(metadata=about("Whether materials' losses follow the frequency; true with a preset."))


class IndoorSiteSchema(SiteSchema):
    eirp_dbm = Number(validate=_DBM)
    channel = Whole(validate=CHANNEL)


def radio_fields(given: Mapping[str, Any]) -> Json | None:
    """With the preset's values filled in, or None if covered means in line of sight."""
    beside = {name: given[name] for name in ("preset", "noise_dbm", "min_sinr_db", "load", "channels") if name in given}
    if "radio" not in given and "preset" not in given:
        for name in beside:
            raise InputError("Needs 'radio' or a 'preset', as line of sight has no levels.", f"/{name}")
        return None
    for name in beside.keys() & given.get("radio", {}).keys():
        raise InputError("Is given in 'radio' too. Give it once.", f"/{name}")
    own = beside | given.get("radio", {})
    preset = own.pop("preset", None)
    radio = {"walls_by_frequency": preset is not None, **PRESETS.get(preset, {}), **own}
    if missing := [name for name in _PRESET_FIELDS[:3] if name not in radio]:
        raise InputError._of([{"pointer": f"/radio/{name}", "detail": "Give it, or a 'preset'."} for name in missing])
    if radio["threshold_dbm"] >= radio["eirp_dbm"]:
        raise InputError("Must be below 'eirp_dbm'. It is usually negative, such as -67.", "/radio/threshold_dbm")
    return radio


class IndoorSchema(_NetworkSchema, ServiceRulesSchema):
    demand = Object(metadata=about("Who or what to cover. Absent: the whole floor.", accepts=["points"]))
    obstacles = Object(
        metadata=about(
            "The walls, as a drawing or an image.", title="Floor plan", primary=True, accepts=["shapes", "image"]
        )
    )
    walls = Object(
        metadata=about("Further walls, over the floor plan.", primary=True, accepts=["shapes"], draw="lines")
    )
    wall_material = Choice(
        MATERIALS_DB, metadata=about("What walls are made of unless they say; opaque by default.", primary=True)
    )
    wall_loss_db = Number(validate=NOT_NEGATIVE, metadata=about("The loss of obstacles that state none."))
    radius_m = Number(validate=POSITIVE, metadata=about("The furthest that a site reaches."))
    radio = fields.Nested(RadioSchema, metadata=about("The link budget. Absent: line of sight.", primary=True))
    beta = Number(
        load_default=0.0,
        validate=NOT_NEGATIVE,
        metadata=about("Sites stay this times diagonal / count apart.", title="Spacing"),
    )
    surrogate = Text(metadata=about("A trained model of one site's coverage, in place of obstacles."))

    @validates_schema
    def _consistent(self, data: Mapping[str, Any], **_: Any) -> None:
        if "wall_material" in data and "wall_loss_db" in data:
            raise ValidationError("Give either 'wall_material' or 'wall_loss_db'.", "wall_loss_db")
        for name in _SIMULATED if "surrogate" in data else ():
            if name in data:
                raise ValidationError("Cannot go with 'surrogate', which only predicts single sites.", name)
        if not data.keys() & {"obstacles", "surrogate", "radius_m", "radio", "preset"}:
            raise ValidationError("Give the floor plan, or a 'surrogate'.", "obstacles")
