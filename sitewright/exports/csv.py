"""CSV in the scenario's own CRS, safe to open in a spreadsheet."""

import codecs
import json
import re
from typing import Any

from sitewright.exports.layers import Layer

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def write_csv(layer: Layer) -> bytes:
    _, *others = layer.columns
    parts = [",".join(["id", "x", "y", *others]).encode() + b"\r\n"]
    for rows in layer.batches(layer.xy):
        lines = (",".join(map(_cell, (name, x, y, *values))) + "\r\n" for x, y, name, *values in rows)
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
    """Quoted, and behind an apostrophe if a spreadsheet would run it as a formula."""
    runs = _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text)
    return ("\"'" if runs else '"') + text.replace('"', '""') + '"'
