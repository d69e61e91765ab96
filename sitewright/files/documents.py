"""JSON documents: scenario files, request bodies and GeoJSON."""

import gc
import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from sitewright.errors import InputError
from sitewright.files.text import decode, unicode_form
from sitewright.limits import check_limit, limit

_SHAPES = bytes.maketrans(b"123456789E+", b"000000000ee")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_SQUARE = bytes.maketrans(b"{}", b"[]")
_ODD_ESCAPE = re.compile(rb"\\u(?:0000|[dD][89a-fA-F])")


class _Repeated:
    """Stands for the value of a key that its object has twice."""


def read_document(path: Path) -> Any:
    return parse_json(read_file(path))


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None


def parse_json(data: bytes) -> Any:
    """Strict JSON in UTF-8, UTF-16 or UTF-32, with only values that can be stored and computed with."""
    return parse_json_text(decode(data, unicode_form(data) or "UTF-8"))


def parse_json_text(text: str) -> Any:
    # An empty list takes 3 bytes of text and 64 of memory, so they are counted before they are built.
    check_limit("json_lists", text.count("[") + text.count("{"))
    flagged: list[Any] = []

    def constant(name: str) -> float:
        flagged.append(name)
        return float(name)

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        merged = dict(pairs)
        if len(merged) < len(pairs):
            flagged.append(pairs)
            merged[Counter(key for key, _ in pairs).most_common(1)[0][0]] = _Repeated
        return merged

    document = _loaded(text, parse_constant=constant, object_pairs_hook=members)
    # Visiting every value is slow, so it is done only to find a fault of which the text shows signs.
    if flagged or _suspect(text.encode(errors="replace")):
        _check(document, "", limit("nesting"))
    return document


def _loaded(text: str, **hooks: Any) -> Any:
    collecting = gc.isenabled()
    # The collector would search the growing document for cycles, which takes longer than parsing it.
    gc.disable()
    try:
        return json.loads(text, **hooks)
    except json.JSONDecodeError as error:
        near = f", near {text[max(0, error.pos - 20) : error.pos + 20]!r}" if text.strip() else "; it is empty"
        raise InputError(f"Not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}{near}.") from None
    except RecursionError:
        raise InputError(f"Lists and objects go deeper than the limit of {limit('nesting')} for nesting.") from None
    except ValueError:
        raise InputError("A number has thousands of digits.") from None
    finally:
        if collecting:
            gc.enable()


def _suspect(data: bytes) -> bool:
    shape = data.translate(_SHAPES)
    huge = b"0" * 200 in shape or bool(re.search(b"e000", shape))
    return huge or bool(_ODD_ESCAPE.search(data)) or _too_deep(data)


def _too_deep(data: bytes) -> bool:
    structure = re.sub(rb"\\.", b"", data).translate(_SQUARE, _NOT_STRUCTURE)
    brackets = b"".join(structure.replace(b'""', b"").split(b'"')[::2])
    for _ in range(limit("nesting")):
        brackets = brackets.replace(b"[]", b"")
    return bool(brackets)


def _check(value: Any, pointer: str, levels_left: int) -> None:
    if isinstance(value, dict | list):
        if levels_left <= 0:
            check_limit("nesting", limit("nesting") + 1, pointer)
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            _check(key, pointer, 0)
            _check(inner, f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}", levels_left - 1)
    elif value is _Repeated:
        raise InputError("This key is given twice.", pointer)
    elif isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        raise InputError("Text must not contain NUL or an unpaired surrogate.", pointer)
    elif isinstance(value, int | float) and not abs(value) <= sys.float_info.max:
        raise InputError("Must be a finite number: not NaN, infinity or one too large to hold.", pointer)
