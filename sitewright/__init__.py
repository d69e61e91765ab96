"""Where to put towers, relays, access points and sensors.

The public interface is the names in `__all__` here and in `sitewright.client`. Every other module is private.
"""

from typing import TYPE_CHECKING, Any

from sitewright.errors import InputError

if TYPE_CHECKING:
    from sitewright.engine.local import evaluate, solve
    from sitewright.studies.local import optimise

__all__ = ["InputError", "evaluate", "optimise", "solve"]


def __getattr__(name: str) -> Any:
    # The numerical stack takes a second to import, which the client and `--help` should not pay.
    if name in ("evaluate", "solve"):
        from sitewright.engine import local

        return getattr(local, name)
    if name == "optimise":
        from sitewright.studies.local import optimise

        return optimise
    raise AttributeError(f"module 'sitewright' has no attribute {name!r}")
