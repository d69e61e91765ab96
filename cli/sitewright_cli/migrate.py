"""`sitewright migrate`: create or upgrade the database's tables."""

from pathlib import Path

import click

from sitewright_cli.operating import data_dir_option, database


@click.command()
@data_dir_option
def migrate(data_dir: Path) -> None:
    """Create or upgrade the database's tables."""
    from sitewright_service.store.revisions import upgrade

    with database(data_dir) as db:
        click.echo(f"The database is at revision {upgrade(db)}.")
