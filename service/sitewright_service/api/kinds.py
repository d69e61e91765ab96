"""Routes that describe each kind of problem."""

from flask import Response, jsonify

from sitewright.errors import unknown
from sitewright.kinds import NAMES
from sitewright_service.api.inputs import Blueprint
from sitewright_service.schemas.kinds import KindSchema, kind_json
from sitewright_service.schemas.records import page_of
from sitewright_service.store.errors import NotFoundError

blueprint = Blueprint("kinds", __name__, url_prefix="/v1/kinds", description="The problems that can be solved.")


@blueprint.get("")
@blueprint.response(200, page_of(KindSchema))
def list_kinds() -> Response:
    """List each kind with its fields, solvers, fronts and an example"""
    return jsonify(items=[kind_json(name) for name in NAMES], next=None)


@blueprint.get("/<name>")
@blueprint.response(200, KindSchema)
def get_kind(name: str) -> Response:
    """Describe one kind"""
    if name not in NAMES:
        raise NotFoundError(unknown("kind", name, NAMES))
    return jsonify(kind_json(name))
