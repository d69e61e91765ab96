"""`sitewright backup`: a copy of the embedded database, made while the service runs."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import click

from sitewright_cli.operating import data_dir_option, explained


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@data_dir_option
def backup(file: Path, data_dir: Path) -> None:
    """Copy the embedded database to a new FILE. The service may go on running."""
    from sitewright_service.settings import Settings, SetupError, sqlite_url
    from sitewright_service.store.database import Database

    with explained():
        settings = Settings.from_environment()
        if settings.database_url and not settings.database_url.startswith("sqlite"):
            raise SetupError("SITEWRIGHT_DATABASE_URL names PostgreSQL. Back that up with pg_dump.")
        if not settings.database_url and not (data_dir / "sitewright.db").is_file():
            raise SetupError(f"There is no database in {data_dir}.")
        if file.exists():
            raise SetupError(f"{file} exists already.")
        db = Database(replace(settings, database_url=settings.database_url or sqlite_url(data_dir)))
        # Under its own name there is never half a copy.
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            db.copy_to(draft := Path(folder, "copy.db"))
            with draft.open("rb") as written:
                os.fsync(written.fileno())
            draft.chmod(0o600)
            draft.replace(file)
        db.close()
    click.echo(f"Wrote {file}")
