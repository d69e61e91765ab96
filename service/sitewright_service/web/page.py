"""The page and its assets, which hold nobody's data and so need no key."""

from urllib.parse import urlsplit

from flask import Blueprint, Response, render_template

from sitewright.arrays import Json
from sitewright.exports import palette
from sitewright.exports.order import FORMATS, OFFERED
from sitewright.files.options import READ_OPTIONS_HELP
from sitewright_service.api.context import db
from sitewright_service.settings import Settings

blueprint = Blueprint("page", __name__, static_folder="static", static_url_path="/static", template_folder="templates")

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self'"
)


@blueprint.get("/")
def index() -> Response:
    settings = db().settings
    tiles = urlsplit(settings.tile_url or "")
    policy = f"{_POLICY} {tiles.scheme}://{tiles.netloc}" if tiles.netloc else _POLICY
    return Response(
        render_template("index.html", config=_config(settings)), headers={"Content-Security-Policy": policy}
    )


def _config(settings: Settings) -> Json:
    return {
        "palette": {name.lower(): colour for name, colour in vars(palette).items() if name.isupper()},
        "formats": OFFERED[:4],
        "layers": FORMATS["csv"].layers[:3],
        "upload_options": list(READ_OPTIONS_HELP.items()),
        "tile_url": settings.tile_url,
        "tile_credit": settings.tile_credit,
    }
