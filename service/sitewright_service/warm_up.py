"""Validation runs compiled kernels too, so the API loads those on disk before it says that it is ready."""

import logging
from contextlib import suppress

from sitewright.engine.warm_up import warm_up_runs
from sitewright.kernel_cache import NotCompiled, without_compiling
from sitewright.kinds import NAMES
from sitewright_service.api.context import Service

log = logging.getLogger(__name__)


def warm_api(service: Service) -> None:
    names = service.db.settings.warm_kinds
    for name in NAMES if names is None else names:
        try:
            with suppress(NotCompiled), without_compiling():
                list(warm_up_runs([name]))
        except Exception:
            log.exception("Could not warm up", extra={"kind": name})
    service.warm = True
