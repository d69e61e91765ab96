"""The registry. Each name is a package here whose `KIND` describes it."""

from importlib import import_module
from typing import Any

from sitewright.errors import InputError, unknown
from sitewright.kinds.kind import Kind

NAMES = ["towers", "relays", "robust", "indoor", "sensors", "radio"]


def find_kind(name: str) -> Kind[Any]:
    if name not in NAMES:
        raise InputError(unknown("kind", name, NAMES), "/kind")
    return import_module(f"{__name__}.{name}").KIND
