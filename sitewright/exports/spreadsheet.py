"""CSV that is safe to open in a spreadsheet."""

import codecs
import json
import re
from collections.abc import Iterable
from typing import Any

# Where `;` or a tab separates a spreadsheet's lists, each of them begins a cell, and so does a new line.
_FORMULA = re.compile(r"^(?=[\t\r\n])|(?:^|(?<=[;\t\r\n]))(?=\s*\"*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def csv_bytes(header: Iterable[str], batches: Iterable[Iterable[Iterable[Any]]]) -> bytes:
    parts = [",".join(name if re.fullmatch(r"\w+", name) else _text(name) for name in header).encode() + b"\r\n"]
    parts += ["".join(",".join(map(_cell, row)) + "\r\n" for row in rows).encode() for rows in batches]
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
