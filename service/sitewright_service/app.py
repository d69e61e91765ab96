"""The Flask app."""

from flask import Flask, Response

from sitewright_service import web
from sitewright_service.api import (
    datasets,
    health,
    kinds,
    metrics,
    results,
    runs,
    scenarios,
    studies,
    surrogates,
    trials,
    webhooks,
)
from sitewright_service.api.access import check_access
from sitewright_service.api.context import Service
from sitewright_service.api.openapi import Api
from sitewright_service.api.problems import explain


def create_app(service: Service) -> Flask:
    app = Flask("sitewright", static_folder=None)
    app.extensions["sitewright"] = service
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.url_map.merge_slashes = False
    app.before_request(metrics.start_clock)
    app.before_request(check_access)
    app.after_request(metrics.record)
    app.after_request(_no_sniffing)
    app.register_error_handler(Exception, explain)
    api = Api(app)
    for resource in (datasets, scenarios, runs, results, surrogates, studies, trials, kinds, webhooks, health, metrics):
        api.register_blueprint(resource.blueprint)
    web.register(app, api)
    return app


def _no_sniffing(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
