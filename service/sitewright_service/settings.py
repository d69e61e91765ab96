"""What an operator sets, each as `SITEWRIGHT_<NAME>` in the environment."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any, Self

from sitewright import limits

Networks = tuple[IPv4Network | IPv6Network, ...]


class SetupError(Exception):
    """The service cannot start as it is set up. The message says what to change."""


@dataclass(frozen=True)
class Settings:
    database_url: str = ""
    broker_url: str = ""
    lease_s: float = 20.0
    retention_days: float = math.inf
    long_polls: int = 200
    warm_kinds: tuple[str, ...] | None = None
    webhook_allow: Networks = ()
    webhook_retry_s: float = 5.0
    tile_url: str | None = None
    tile_credit: str | None = None
    log_level: str | None = None
    ready_file: str = ""
    wake_port: int = 0

    @classmethod
    def from_environment(cls) -> Self:
        for name in limits.DEFAULTS:
            _read(f"max_{name}", int)
        _read("cache_bytes", int)
        values = {name: _read(name, parse) for name, parse in _PARSERS.items()}
        return cls(**{name: value for name, value in values.items() if value is not None})

    @property
    def scaled_out(self) -> bool:
        if bool(self.database_url) != bool(self.broker_url):
            raise SetupError("Set both SITEWRIGHT_DATABASE_URL and SITEWRIGHT_BROKER_URL, or neither.")
        return bool(self.broker_url)


def hand_down(**values: object) -> Settings:
    """Change settings for this process and for the children that it will start."""
    os.environ.update({_variable(name): str(value) for name, value in values.items()})
    return Settings.from_environment()


def sqlite_url(data_dir: Path) -> str:
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    return f"sqlite:///{data_dir.resolve() / 'sitewright.db'}"


def _variable(name: str) -> str:
    return f"SITEWRIGHT_{name.upper()}"


def _read(name: str, parse: Callable[[str], Any]) -> Any:
    text = os.environ.get(_variable(name))
    try:
        return parse(text) if text else None
    except ValueError as error:
        raise SetupError(f"{_variable(name)} is not valid: {error}.") from None


def _positive(text: str) -> float:
    if not float(text) > 0:
        raise ValueError("it must be above 0")
    return float(text)


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def _level(text: str) -> str:
    if text.upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        raise ValueError("it must be debug, info, warning or error")
    return text.upper()


_PARSERS: dict[str, Callable[[str], Any]] = {
    "database_url": str,
    "broker_url": str,
    "lease_s": _positive,
    "retention_days": _positive,
    "long_polls": lambda text: math.ceil(_positive(text)),
    "warm_kinds": lambda text: () if text == "none" else _names(text),
    "webhook_allow": lambda text: tuple(ip_network(name, strict=False) for name in _names(text)),
    "webhook_retry_s": _positive,
    "tile_url": str,
    "tile_credit": str,
    "log_level": _level,
    "ready_file": str,
    "wake_port": int,
}
