"""The route that gives an owner's webhook secret."""

from marshmallow import fields

from sitewright.arrays import Json
from sitewright_service.api.context import db, owner
from sitewright_service.api.inputs import Blueprint
from sitewright_service.schemas.records import Reply
from sitewright_service.store import outbox

blueprint = Blueprint("webhooks", __name__, url_prefix="/v1/webhooks", description="Calls made when jobs end.")


class SecretSchema(Reply):
    secret = fields.String(required=True)


@blueprint.get("/secret")
@blueprint.response(200, SecretSchema)
def get_webhook_secret() -> Json:
    """Get the secret that signs your webhooks, as Standard Webhooks defines it"""
    return {"secret": outbox.secret(db(), owner())}
