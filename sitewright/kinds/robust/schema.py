"""The fields of a robust scenario."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.kinds.kind import SiteSchema
from sitewright.model.common import ScenarioSchema, about
from sitewright.schema import NOT_NEGATIVE, POSITIVE, SHARE, Choice, Flag, Number, Schema

_TAKES = {"uniform": ("low", "high"), "normal": ("mean", "std"), "samples": ("values",)}
_MOST_VALUES = 100_000


class GainSchema(Schema):
    distribution = Choice(_TAKES, load_default="uniform")
    low = Number(validate=NOT_NEGATIVE, metadata=about("The least gain, if uniform."))
    high = Number(validate=POSITIVE, metadata=about("The greatest gain, if uniform."))
    mean = Number(validate=POSITIVE, metadata=about("The mean gain, if normal."))
    std = Number(validate=NOT_NEGATIVE, metadata=about("The gain's deviation, if normal."))
    values = fields.List(
        Number(validate=NOT_NEGATIVE), validate=validate.Length(1, _MOST_VALUES), metadata=about("The samples.")
    )
    shared = Flag(load_default=True, metadata=about("Whether one draw holds for all transmitters."))

    @validates_schema
    def _fits_distribution(self, data: Mapping[str, Any], **_: Any) -> None:
        name, wanted = data["distribution"], _TAKES[data["distribution"]]
        if faults := sorted((data.keys() - {"distribution", "shared"}) ^ set(wanted)):
            detail = f"The distribution {name!r} takes {' and '.join(map(repr, wanted))}, and nothing else."
            raise ValidationError({fault: [detail] for fault in faults})
        if name == "uniform" and data["low"] > data["high"]:
            raise ValidationError("Must not be under 'low'.", "high")
        if name == "samples" and not any(data["values"]):
            raise ValidationError("Must hold a gain above 0.", "values")


class PowerSchema(Schema):
    min = Number(required=True, validate=NOT_NEGATIVE)
    max = Number(required=True, validate=POSITIVE)

    @validates_schema
    def _ordered(self, data: Mapping[str, Any], **_: Any) -> None:
        if data["min"] > data["max"]:
            raise ValidationError("Must not be under 'min'.", "max")


class RobustSchema(ScenarioSchema):
    wavelength_m = Number(load_default=0.125, validate=POSITIVE, metadata=about("Of the carrier.", primary=True))
    threshold_mw = Number(
        load_default=1e-7, validate=POSITIVE, metadata=about("The least power that a receiver needs.", primary=True)
    )
    receiver_gain = Number(load_default=1.0, validate=POSITIVE, metadata=about("As a ratio, not in decibels."))
    power_mw = fields.Nested(
        PowerSchema, load_default={"min": 0.5, "max": 2.5}, metadata=about("What a new site may send.", primary=True)
    )
    gain = fields.Nested(
        GainSchema,
        load_default={"distribution": "uniform", "low": 0.5, "high": 1.5, "shared": True},
        metadata=about("The transmitters' uncertain gain, as a ratio."),
    )
    omega = Number(
        load_default=3.0,
        validate=NOT_NEGATIVE,
        metadata=about("How much the deviation counts.", title="Weight of deviation"),
    )
    alpha = Number(
        load_default=0.0,
        validate=validate.Range(-20, 20),
        metadata=about("From -2, to save power, to 2, for steady coverage.", title="Steadiness", primary=True),
    )
    max_overlap = Number(load_default=1.0, validate=SHARE, metadata=about("The most overlap allowed, from 0 to 1."))


class RobustSiteSchema(SiteSchema):
    power_mw = Number(validate=NOT_NEGATIVE)
