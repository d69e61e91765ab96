"""The fields of an indoor scenario."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, validate, validates_schema

from sitewright.kinds.indoor.floor.materials import MATERIALS_DB
from sitewright.model.common import ScenarioSchema, about
from sitewright.schema import NOT_NEGATIVE, POSITIVE, Choice, Number, Object, Schema, Text

_DBM = validate.Range(min=-300, max=300)
_SIMULATED = ("obstacles", "radius_m", "radio", "wall_material", "wall_loss_db", "target_coverage")


class RadioSchema(Schema):
    frequency_mhz = Number(required=True, validate=validate.Range(min=1, max=1e9))
    eirp_dbm = Number(required=True, validate=_DBM)
    threshold_dbm = Number(required=True, validate=_DBM)

    @validates_schema
    def _some_range(self, data: Mapping[str, Any], **_: Any) -> None:
        if data["threshold_dbm"] >= data["eirp_dbm"]:
            raise ValidationError("Must be below 'eirp_dbm'. It is usually negative, such as -67.", "threshold_dbm")


class IndoorSchema(ScenarioSchema):
    demand = Object(metadata=about("Who or what to cover. Absent: the whole floor.", accepts=["points"]))
    obstacles = Object(metadata=about("The floor plan.", primary=True, accepts=["shapes", "image"]))
    wall_material = Choice(MATERIALS_DB, metadata=about("What obstacles are made of unless they say.", primary=True))
    wall_loss_db = Number(validate=NOT_NEGATIVE, metadata=about("The loss of obstacles that state none."))
    radius_m = Number(validate=POSITIVE, metadata=about("The furthest that a site reaches."))
    radio = fields.Nested(RadioSchema, metadata=about("The link budget. Absent: line of sight.", primary=True))
    beta = Number(load_default=0.0, validate=NOT_NEGATIVE, metadata=about("Sites stay beta x diagonal / count apart."))
    surrogate = Text(metadata=about("A trained model of one site's coverage, in place of obstacles."))

    @validates_schema
    def _consistent(self, data: Mapping[str, Any], **_: Any) -> None:
        if "wall_material" in data and "wall_loss_db" in data:
            raise ValidationError("Give either 'wall_material' or 'wall_loss_db'.", "wall_loss_db")
        for name in _SIMULATED if "surrogate" in data else ():
            if name in data:
                raise ValidationError("Cannot go with 'surrogate', which only predicts single sites.", name)
        if not data.keys() & {"obstacles", "surrogate", "radius_m", "radio"}:
            raise ValidationError("Give the floor plan, or a 'surrogate'.", "obstacles")
