"""Field names and figures as people read them. A name's last word gives its unit."""

import math
import re
from collections.abc import Mapping
from typing import Any

_UNITS = {"m": " m", "mw": " mW", "db": " dB", "dbm": " dBm", "dbi": " dBi", "deg": "°", "s": " s", "mhz": " MHz"}
_CAPITALS = ("crs", "eirp", "id", "rmse", "sinr", "snr")
_SHARE = re.compile(r"coverage|^(served|share|overlap|gap|confidence|reliability)$")


def label(name: str) -> str:
    words = name.split("_")[: -1 if _unit(name) else None]
    text = " ".join(word.upper() if word in _CAPITALS else word for word in words)
    return text[:1].upper() + text[1:]


def figure(value: Any, name: str = "") -> str:
    if value is None:
        return "\u2013"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{label(key)} {figure(part, key if _unit(key) else name)}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(figure(part, name) for part in value)
    if not isinstance(value, int | float):
        return str(value)
    if _SHARE.search(name):
        return percent(value)
    return (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}") + _unit(name).replace(" ", "\u00a0")


def percent(share: float) -> str:
    """Never rounds a little to nothing, or nearly all to all."""
    margin = min(abs(share), abs(1 - share))
    decimals = 0 if margin < 1e-9 else min(max(1, math.ceil(-math.log10(100 * margin))), 7)
    return f"{100 * share:.{decimals}f}\u00a0%"


def _unit(name: str) -> str:
    return _UNITS.get(name.rpartition("_")[2], "") if "_" in name else ""
