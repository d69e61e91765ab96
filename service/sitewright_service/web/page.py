"""The page and its assets, which hold nobody's data and so need no key."""

from urllib.parse import urlsplit

from flask import Blueprint, Response, render_template
from xstatic.pkg.leaflet import BASE_DIR

from sitewright.exports import palette
from sitewright.exports.order import FORMATS, OFFERED
from sitewright.files.options import READ_OPTIONS_HELP
from sitewright_service.api.context import db
from sitewright_service.settings import Settings

blueprint = Blueprint("page", __name__, static_folder="static", static_url_path="/static", template_folder="templates")
leaflet = Blueprint("leaflet", __name__, static_folder=BASE_DIR, static_url_path="/static/leaflet")

_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"
# Leaflet cancels a tile by giving it an empty picture, as data.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self' data:"
)


@blueprint.get("/")
def index() -> Response:
    url, credit = _tiles(db().settings)
    tiles = urlsplit(url or "")
    policy = f"{_POLICY} {tiles.scheme}://{tiles.netloc}" if tiles.netloc else _POLICY
    config = {
        "palette": {name.lower(): colour for name, colour in vars(palette).items() if name.isupper()},
        "formats": {name: FORMATS[name] for name in OFFERED},
        "upload_options": list(READ_OPTIONS_HELP.items()),
        "tile_url": url,
        "tile_credit": credit,
    }
    return Response(render_template("index.html", config=config), headers={"Content-Security-Policy": policy})


def _tiles(settings: Settings) -> tuple[str | None, str | None]:
    if settings.tile_url == "none":
        return None, None
    return (settings.tile_url, settings.tile_credit) if settings.tile_url else _STREET_MAP
