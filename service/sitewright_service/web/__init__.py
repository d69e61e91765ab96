"""The web page: plain ES modules under static/, and the routes that only they need."""

from flask import Flask
from flask_smorest import Api

from sitewright_service.web import drafts, maps, page


def register(app: Flask, api: Api) -> None:
    app.register_blueprint(page.blueprint)
    app.register_blueprint(page.leaflet)
    api.register_blueprint(maps.blueprint)
    api.register_blueprint(drafts.blueprint)
