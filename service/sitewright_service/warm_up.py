"""Validation runs compiled kernels too, so the API loads them before it says that it is ready."""

import logging

from sitewright.engine.request import load_request
from sitewright.engine.scenario import load_scenario
from sitewright.kinds import NAMES, find_kind
from sitewright_service.api.context import Service
from sitewright_service.store.keys import LOCAL_OWNER
from sitewright_service.store.sources import StoredSources

log = logging.getLogger(__name__)


def warm_api(service: Service) -> None:
    names = service.db.settings.warm_kinds
    for name in NAMES if names is None else names:
        try:
            for run in find_kind(name).warm_up_runs():
                scenario = load_scenario(run["scenario"], StoredSources(service.db, LOCAL_OWNER))
                load_request({field: value for field, value in run.items() if field != "scenario"}, scenario)
        except Exception:
            log.exception("Could not warm up", extra={"kind": name})
    service.warm = True
