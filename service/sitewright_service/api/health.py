"""Routes for liveness and readiness probes."""

from pathlib import Path

from marshmallow import fields
from werkzeug.exceptions import ServiceUnavailable

from sitewright.arrays import Json
from sitewright_service.api.context import db, service
from sitewright_service.api.inputs import Blueprint
from sitewright_service.schemas.records import Reply
from sitewright_service.settings import SetupError
from sitewright_service.store.revisions import check_current

blueprint = Blueprint("health", __name__, description="Liveness and readiness.")


class HealthSchema(Reply):
    status = fields.String(required=True)


@blueprint.get("/healthz")
@blueprint.doc(security=[])
@blueprint.response(200, HealthSchema)
def healthz() -> Json:
    """Whether the process answers"""
    return {"status": "ok"}


@blueprint.get("/readyz")
@blueprint.doc(security=[])
@blueprint.response(200, HealthSchema)
def readyz() -> Json:
    """Whether the database answers and is up to date, and the kernels are loaded"""
    try:
        check_current(db())
    except SetupError as error:
        raise ServiceUnavailable(str(error)) from None
    settings = db().settings
    if not (service().warm and (settings.broker_url or Path(settings.ready_file).is_file())):
        raise ServiceUnavailable("Kernels are being loaded.")
    return {"status": "ok"}
