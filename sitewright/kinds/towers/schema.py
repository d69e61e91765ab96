"""The fields of a towers scenario."""

from sitewright.model.common import ScenarioSchema, about
from sitewright.schema import POSITIVE, Number, Object


class TowersSchema(ScenarioSchema):
    radius_m = Number(required=True, validate=POSITIVE, metadata=about("How far a tower reaches.", primary=True))
    links = Object(metadata=about("Distances from site to demand, in place of geometry.", accepts=["table"]))
