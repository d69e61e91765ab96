"""`sitewright worker`: a Celery worker for a scaled-out service."""

import click

from sitewright_cli.operating import explained, workers_option


@click.command()
@workers_option
def worker(workers: int | None) -> None:
    """Solve runs and train surrogates for a scaled-out service.

    Needs SITEWRIGHT_DATABASE_URL and SITEWRIGHT_BROKER_URL. Start any number, on any host.
    """
    from sitewright_service.broker import Publisher
    from sitewright_service.logs import set_up_logs
    from sitewright_service.settings import SetupError
    from sitewright_service.store.revisions import open_shared
    from sitewright_workers.worker import Worker, worker_app, worker_settings

    with explained():
        settings = worker_settings()
        if not settings.scaled_out:
            raise SetupError("Set SITEWRIGHT_DATABASE_URL and SITEWRIGHT_BROKER_URL. `serve` alone needs no worker.")
        set_up_logs(settings.log_level)
        db, app = open_shared(settings), worker_app(settings)
    Worker(db, app, Publisher(app), workers).run()
