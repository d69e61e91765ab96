"""The fields of a radio scenario and of its sites."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, validates_schema
from marshmallow.validate import Length, Range

from sitewright.kinds.kind import SiteSchema
from sitewright.model.common import about
from sitewright.model.network import CHANNEL, InterferenceSchema, NetworkRulesSchema
from sitewright.model.path_loss import PathLossSchema
from sitewright.schema import NOT_NEGATIVE, Choice, Flag, Number, Object, Schema, Whole

MOST_SECTORS = 12
LEVEL = Range(-300, 300)
HEIGHT = Range(0.1, 100_000)
AZIMUTH = Range(-360, 360)
TILT = Range(-90, 90)

_PRESET_FIELDS = ("frequency_mhz", "eirp_dbm", "threshold_dbm", "height_m", "receiver_height_m", "noise_dbm")
PRESETS = {
    name: dict(zip(_PRESET_FIELDS, values, strict=True))
    for name, values in {
        "lte_800": (800.0, 60.0, -85.0, 30.0, 1.5, -97.0),
        "5g_3500": (3500.0, 70.0, -80.0, 25.0, 1.5, -87.0),
        "lora_868": (868.0, 16.0, -127.0, 30.0, 1.5, -117.0),
        "lora_915": (915.0, 22.0, -122.0, 30.0, 1.5, -117.0),
    }.items()
}


class _SpanSchema(Schema):
    @validates_schema
    def _in_order(self, data: Mapping[str, Any], **_: Any) -> None:
        if data["min"] > data["max"]:
            raise ValidationError("Must not be under 'min'.", "max")


def _span(name: str, limits: Range) -> Any:
    return _SpanSchema.from_dict({end: Number(required=True, validate=limits) for end in ("min", "max")}, name=name)


class RetuneSchema(Schema):
    tilt_deg = fields.Nested(_span("TiltSpan", TILT), metadata=about("The tilts allowed; up is positive."))
    eirp_dbm = fields.Nested(_span("PowerSpan", LEVEL), metadata=about("The powers allowed."))
    turn_deg = Number(validate=Range(0, 180), metadata=about("The most that an azimuth may move."))
    channel = Flag(metadata=about("Whether a sector may take another channel."))
    max_changes = Whole(validate=NOT_NEGATIVE, metadata=about("The most sectors that may be touched."))

    @validates_schema
    def _something(self, data: Mapping[str, Any], **_: Any) -> None:
        if not data.keys() - {"max_changes"}:
            raise ValidationError("Say what may change: 'tilt_deg', 'eirp_dbm', 'turn_deg' or 'channel'.")


class MastOptionSchema(Schema):
    height_m = Number(validate=HEIGHT)
    eirp_dbm = Number(validate=LEVEL)
    cost = Number(load_default=0.0, validate=NOT_NEGATIVE)


class RadioSchema(PathLossSchema, InterferenceSchema, NetworkRulesSchema):
    preset = Choice(PRESETS, metadata=about("Typical frequency, power, threshold and heights.", primary=True))
    frequency_mhz = Number(validate=Range(1, 1e6), metadata=about("The carrier frequency.", primary=True))
    eirp_dbm = Number(validate=LEVEL, metadata=about("Power radiated in the best direction.", primary=True))
    power_dbm = Number(validate=LEVEL, metadata=about("In place of eirp_dbm: power into the antenna."))
    threshold_dbm = Number(validate=LEVEL, metadata=about("The weakest level that counts as covered.", primary=True))
    height_m = Number(validate=HEIGHT, metadata=about("Masts, above the ground; 30 by default.", primary=True))
    receiver_height_m = Number(validate=HEIGHT, metadata=about("Receivers, above the ground; 1.5 by default."))
    noise_dbm = Number(validate=LEVEL, metadata=about("The receiver's noise, for SINR; -97 by default."))
    shadowing_db = Number(validate=Range(0, 50), metadata=about("The deviation of log-normal shadowing."))
    reliability = Number(
        validate=Range(0, 1, min_inclusive=False, max_inclusive=False),
        metadata=about("The chance of clearing the threshold from which a point counts as reached."),
    )
    measurements = Object(metadata=about("Measured levels, to calibrate the model.", primary=True, accepts=["points"]))
    links = Object(metadata=about("For the model 'table': site, demand and loss_db.", accepts=["table"]))
    antenna = fields.Raw(metadata=about("'omni', 'sector', a sector's shape, or a pattern.", accepts=["antenna"]))
    sectors = Whole(validate=Range(1, MOST_SECTORS), metadata=about("Antennas on each site.", primary=True))
    antennas = Object(validate=Length(max=1000), metadata=about("An antenna for each name in the column 'antenna'."))
    mast_options = fields.List(
        fields.Nested(MastOptionSchema), validate=Length(1, 20), metadata=about("Each new site takes one of these.")
    )
    retune = fields.Nested(RetuneSchema, metadata=about("What may change on existing sectors."))


class AimSchema(Schema):
    azimuth_deg = Number(required=True, validate=AZIMUTH)
    tilt_deg = Number(load_default=0.0, validate=TILT)
    eirp_dbm = Number(validate=LEVEL)
    channel = Whole(validate=CHANNEL)


class RadioSiteSchema(SiteSchema):
    height_m = Number(validate=HEIGHT)
    eirp_dbm = Number(validate=LEVEL)
    azimuth_deg = Number(validate=AZIMUTH)
    tilt_deg = Number(validate=TILT)
    channel = Whole(validate=CHANNEL)
    sectors = fields.List(fields.Nested(AimSchema), validate=Length(1, MOST_SECTORS))

    @validates_schema
    def _one_aim(self, data: Mapping[str, Any], **_: Any) -> None:
        for name in ("azimuth_deg", "tilt_deg", "eirp_dbm", "channel"):
            if name in data and "sectors" in data and data[name] != data["sectors"][0].get(name, data[name]):
                raise ValidationError("Differs from that of the first of 'sectors'. Give only one of the two.", name)
