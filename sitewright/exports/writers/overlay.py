"""The signal map as the web page lays it under a plan."""

import json
from base64 import b64encode

from sitewright.exports.chosen import Chosen
from sitewright.exports.drawing import draw
from sitewright.exports.order import Order
from sitewright.exports.signal_map import Grid, heat, png_bytes


def write(plan: Chosen, order: Order) -> bytes:
    drawing = draw(plan)
    shown = heat(plan, order.layer or "level", Grid.filling(drawing.bounds, 400), drawing.projection.unproject)
    image = {"png": b64encode(png_bytes(shown.rgba)).decode(), "bounds": drawing.bounds.tolist()}
    return json.dumps(image | {"title": shown.title, "legend": shown.legend}).encode()
