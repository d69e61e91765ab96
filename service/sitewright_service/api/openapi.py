"""The OpenAPI document, and Swagger UI served from local files."""

from http import HTTPStatus
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import flask
import flask_smorest
from marshmallow import fields

from sitewright.arrays import Json
from sitewright.engine.request import Switch
from sitewright.kinds import NAMES
from sitewright_service.schemas.kinds import scenario_json_schema
from sitewright_service.schemas.problems import MEDIA_TYPE, ProblemSchema
from sitewright_service.store.tables import ACTIVE, STATUSES

_CONFIG = {
    "API_TITLE": "Sitewright",
    "OPENAPI_VERSION": "3.1.0",
    "OPENAPI_URL_PREFIX": "/",
    "OPENAPI_SWAGGER_UI_PATH": "/docs",
    "OPENAPI_SWAGGER_UI_URL": "/docs/",
    "OPENAPI_SWAGGER_UI_CONFIG": {"validatorUrl": None},
}
_RETRY = {"Retry-After": {"description": "With 429 and 503, in seconds.", "schema": {"type": "integer"}}}
_SIGNED = {
    "webhook-id": "The same for each attempt at one event.",
    "webhook-timestamp": "Seconds since 1970.",
    "webhook-signature": "As Standard Webhooks lays down.",
}


class Api(flask_smorest.Api):
    def __init__(self, app: flask.Flask) -> None:
        app.config.update(_CONFIG, API_VERSION=version("sitewright"))
        hooks = {f"{noun}Ended": _webhook(noun) for noun in ("run", "surrogate")}
        app.config["API_SPEC_OPTIONS"] = {"security": [{"key": []}, {}], "webhooks": hooks}
        super().__init__(app)
        assets = str(files("flask_swagger_ui") / "dist")
        app.register_blueprint(flask.Blueprint("docs", __name__, static_folder=assets, static_url_path="/docs"))
        self.ma_plugin.converter.add_attribute_function(_switch_or_settings)
        self.spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
        kinds = {f"{name.title()}Scenario": scenario_json_schema(name) for name in NAMES}
        for name, schema in kinds.items():
            self.spec.components.schema(name, schema)
        self.spec.components.schema("Scenario", {"oneOf": [{"$ref": f"#/components/schemas/{n}"} for n in kinds]})

    def _register_responses(self) -> None:
        for name, description in (("DEFAULT_ERROR", "A problem"), (HTTPStatus(422).name, "Invalid input")):
            response = {"description": description, "content": {MEDIA_TYPE: {"schema": ProblemSchema}}}
            self.spec.components.response(name, response | {"headers": _RETRY if name == "DEFAULT_ERROR" else {}})

    def _register_error_handlers(self) -> None:
        """The app has its own."""


def _webhook(noun: str) -> Json:
    members = {
        "type": {"type": "string", "enum": [f"{noun}.{status}" for status in STATUSES if status not in ACTIVE]},
        "timestamp": {"type": "string", "format": "date-time"},
        "data": {"$ref": f"#/components/schemas/{noun.title()}"},
    }
    body = {"application/json": {"schema": {"type": "object", "properties": members, "required": list(members)}}}
    header = {"in": "header", "required": True, "schema": {"type": "string"}}
    return {
        "post": {
            "operationId": f"{noun}_ended",
            "summary": f"Sent to a {noun}'s `webhook_url` when it ends",
            "parameters": [header | {"name": name, "description": text} for name, text in _SIGNED.items()],
            "requestBody": {"required": True, "content": body},
            "responses": {"2XX": {"description": "Delivered."}, "410": {"description": "Send it no more."}},
        }
    }


def _switch_or_settings(_: Any, field: fields.Field, ret: Json) -> Json:
    if isinstance(field, Switch):
        ret["anyOf"].insert(0, {"type": "boolean"})
    return {}
