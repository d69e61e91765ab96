"""CSV in the scenario's own CRS, safe to open in a spreadsheet."""

import codecs
import json
import re
from typing import Any

from sitewright.exports.chosen import Chosen
from sitewright.exports.layers import read_layer
from sitewright.exports.order import Order

# Where `;` or a tab separates a spreadsheet's lists, each of them begins a cell, and so does a new line.
_FORMULA = re.compile(r"^(?=[\t\r\n])|(?:^|(?<=[;\t\r\n]))(?=\s*\"*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def write(plan: Chosen, order: Order) -> bytes:
    """A point's place follows its id. A line is given by the ids of its ends alone."""
    layer = read_layer(plan, order.layer or "sites")
    first, *others = (name if re.fullmatch(r"\w+", name) else _text(name) for name in layer.columns)
    parts = [",".join([first, *("x", "y") * (not layer.lines), *others]).encode() + b"\r\n"]
    for rows in layer.batches(layer.places[:, 0, : 0 if layer.lines else 2]):
        lines = (",".join(map(_cell, (name, *place, *values))) + "\r\n" for place, name, *values in rows)
        parts.append("".join(lines).encode())
    # Excel needs the mark to read UTF-8, and scripts trip over it, so it is there only when it matters.
    mark = b"" if all(part.isascii() for part in parts) else codecs.BOM_UTF8
    return b"".join([mark, *parts])


def _cell(value: Any) -> str:
    if type(value) is float:
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        return _text(value)
    if value is None:
        return ""
    return json.dumps(value) if isinstance(value, int | float) else _text(json.dumps(value))


def _text(text: str) -> str:
    """Quoted, and with an apostrophe before whatever a spreadsheet would run as a formula."""
    guarded = text if _NEGATIVE_NUMBER.fullmatch(text) else _FORMULA.sub("'", text)
    return '"' + guarded.replace('"', '""') + '"'
