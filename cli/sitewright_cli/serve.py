"""`sitewright serve`: the HTTP service, alone or with workers of its own."""

import threading
from pathlib import Path

import click

from sitewright_cli.operating import data_dir_option, explained, workers_option


@click.command()
@click.option("--host", default="127.0.0.1", envvar="SITEWRIGHT_HOST", show_default=True)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, envvar="SITEWRIGHT_PORT", show_default=True)
@data_dir_option
@workers_option
@click.option("--require-keys", is_flag=True, help="Refuse every request without a key, even before one is created.")
@click.option("--allow-anonymous", is_flag=True, help="Let in anyone who can connect, until a key is created.")
@click.option("--example", is_flag=True, help="On an empty database, solve a bundled example and print its result.")
def serve(
    host: str, port: int, data_dir: Path, workers: int | None, require_keys: bool, allow_anonymous: bool, example: bool
) -> None:
    """Run the service.

    With no settings it keeps SQLite in the data folder and has workers of its own. With
    SITEWRIGHT_DATABASE_URL and SITEWRIGHT_BROKER_URL it is the API alone, for `sitewright worker`.
    """
    from sitewright_cli.example import show_example
    from sitewright_service import server
    from sitewright_service.api.context import Access
    from sitewright_service.logs import set_up_logs
    from sitewright_service.settings import Settings
    from sitewright_workers.embedded import embedded

    if require_keys and allow_anonymous:
        raise click.UsageError("Give --require-keys or --allow-anonymous, not both.")
    access = Access.KEYS if require_keys else Access.ANYONE if allow_anonymous else Access.LOOPBACK
    with explained():
        settings = Settings.from_environment()
        set_up_logs(settings.log_level)
        service, run = (
            server.api_alone(settings, access) if settings.scaled_out else embedded(data_dir, workers, access)
        )
        url = server.start(service, host, port)
    click.echo(f"Sitewright is at {url}")
    if example:
        threading.Thread(target=show_example, args=[service.db, url], daemon=True).start()
    run()
