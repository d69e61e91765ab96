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

_CONFIG = {
    "API_TITLE": "Sitewright",
    "OPENAPI_VERSION": "3.1.0",
    "OPENAPI_URL_PREFIX": "/",
    "OPENAPI_SWAGGER_UI_PATH": "/docs",
    "OPENAPI_SWAGGER_UI_URL": "/docs/",
    "OPENAPI_SWAGGER_UI_CONFIG": {"validatorUrl": None},
    "API_SPEC_OPTIONS": {"security": [{"key": []}, {}]},
}


class Api(flask_smorest.Api):
    def __init__(self, app: flask.Flask) -> None:
        app.config.update(_CONFIG, API_VERSION=version("sitewright"))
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
            self.spec.components.response(name, response)

    def _register_error_handlers(self) -> None:
        """The app has its own."""


def _switch_or_settings(_: Any, field: fields.Field, ret: Json) -> Json:
    if isinstance(field, Switch):
        ret["anyOf"].insert(0, {"type": "boolean"})
    return {}
