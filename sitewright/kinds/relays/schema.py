"""The fields of a relays scenario."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.model.common import ScenarioSchema, about
from sitewright.schema import NOT_NEGATIVE, Number, Schema, Whole


class WeightsSchema(Schema):
    cost = Number(load_default=0.1, validate=NOT_NEGATIVE)
    energy = Number(load_default=0.3, validate=NOT_NEGATIVE)
    coverage = Number(load_default=0.6, validate=NOT_NEGATIVE)

    @validates_schema
    def _something_to_gain(self, data: Mapping[str, Any], **_: Any) -> None:
        if not data["energy"] + data["coverage"]:
            raise ValidationError("Give 'energy' or 'coverage' a weight above 0, or no relay is of any use.")


class RelaysSchema(ScenarioSchema):
    needs_goal = False

    radius_m = Number(required=True, validate=validate.Range(min=1e-3), metadata=about("Radio range.", primary=True))
    weights = fields.Nested(WeightsSchema, metadata=about("What cost, energy and coverage count in the objective."))
    max_count = Whole(validate=validate.Range(min=1), metadata=about("The most relays. Absent: one a sensor."))

    @validates_schema
    def _count_fits(self, data: Mapping[str, Any], **_: Any) -> None:
        if "max_count" in data and data.get("count", 0) > data["max_count"]:
            raise ValidationError(f"Must not be above 'max_count', which is {data['max_count']}.", "count")
