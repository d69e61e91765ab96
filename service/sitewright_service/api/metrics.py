"""Prometheus metrics, and the log line of each request."""

import logging
import time
from collections.abc import Iterator

from flask import Response, g, request
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector

from sitewright_service.api.context import db, service
from sitewright_service.api.inputs import Blueprint
from sitewright_service.store import job_counts
from sitewright_service.store.database import OUTAGES

blueprint = Blueprint("metrics", __name__, description="For Prometheus.")

log = logging.getLogger(__name__)


class _State(Collector):
    """Read from the database at each scrape, so every API process reports all workers' jobs."""

    def collect(self) -> Iterator[Gauge]:
        yield Gauge("sitewright_long_polls", "Replies that this process is holding.", len(service().endings))
        try:
            stored = list(self._stored())
        except OUTAGES:
            stored = []
        yield Gauge("sitewright_database_up", "Whether the database answered.", bool(stored))
        yield from stored

    def _stored(self) -> Iterator[Gauge]:
        jobs = Gauge("sitewright_jobs", "Stored jobs.", labels=["type", "status"])
        for labels, count in job_counts.jobs_by_status(db()).items():
            jobs.add_metric(labels, count)
        yield jobs
        yield Gauge("sitewright_studies", "Stored studies.", job_counts.studies_stored(db()))
        trials = Gauge("sitewright_trials", "Stored trials.", labels=["status"])
        for status, count in job_counts.trials_by_status(db()).items():
            trials.add_metric([status], count)
        yield trials
        yield Gauge(
            "sitewright_oldest_queued_seconds", "Age of the oldest queued job.", job_counts.longest_wait_s(db())
        )
        yield Gauge("sitewright_webhooks_pending", "Webhooks not yet delivered.", job_counts.webhooks_pending(db()))


_REGISTRY = CollectorRegistry()
_REGISTRY.register(_State())
ProcessCollector(registry=_REGISTRY)
_REQUESTS = Histogram("sitewright_http_request_seconds", "Time to reply.", ["endpoint", "status"], registry=_REGISTRY)


@blueprint.get("/metrics")
@blueprint.doc(security=[])
@blueprint.response(200, {"type": "string"}, content_type="text/plain")
def metrics() -> Response:
    """Totals over all owners, in Prometheus's text format"""
    return Response(generate_latest(_REGISTRY), content_type=CONTENT_TYPE_LATEST)


def start_clock() -> None:
    g.began = time.perf_counter()


def record(response: Response) -> Response:
    seconds, status = time.perf_counter() - g.began, response.status_code
    _REQUESTS.labels(request.endpoint or "none", status).observe(seconds)
    # Polls and probes would drown the rest.
    routine = request.method == "GET" and (status < 400 or not request.path.startswith("/v1/"))
    level = logging.DEBUG if routine else logging.INFO
    if log.isEnabledFor(level):
        ids = {name: value for name, value in (request.view_args or {}).items() if name.endswith("_id")}
        about = {"method": request.method, "path": request.path, "status": status, "seconds": round(seconds, 4)}
        log.log(level, "Request", extra=about | ids | {"owner": g.get("owner")})
    return response
