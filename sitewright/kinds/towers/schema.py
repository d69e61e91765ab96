"""The fields of a towers scenario."""

from sitewright.model.common import about
from sitewright.model.network import NetworkRulesSchema
from sitewright.schema import POSITIVE, Number, Object


class TowersSchema(NetworkRulesSchema):
    radius_m = Number(required=True, validate=POSITIVE, metadata=about("How far a tower reaches.", primary=True))
    links = Object(metadata=about("Distances from site to demand, in place of geometry.", accepts=["table"]))
