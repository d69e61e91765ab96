"""CSV in the scenario's own CRS."""

from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import read_layer
from sitewright.exports.order import Order
from sitewright.exports.spreadsheet import csv_bytes


def write(plan: Chosen, order: Order) -> bytes:
    """A point's place follows its id. A line is given by the ids of its ends alone."""
    layer = read_layer(plan, order.layer or "sites")
    (first, *others), axes = layer.columns, [] if layer.lines else ["x", "y"]
    batches = layer.batches(layer.places[:, 0, : len(axes)])
    return csv_bytes([first, *axes, *others], (((name, *at, *rest) for at, name, *rest in rows) for rows in batches))
