"""`sitewright keys`: create, list and revoke API keys."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sitewright_cli.operating import data_dir_option, database

if TYPE_CHECKING:
    from sitewright_service.store.database import Database


@click.group()
def keys() -> None:
    """Manage API keys. Once one exists, every request needs one."""


@keys.command()
@click.argument("name")
@data_dir_option
def create(name: str, data_dir: Path) -> None:
    """Print a new key, which cannot be shown again. Keys of one NAME see the same data."""
    from sitewright_service.store import keys as store

    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise click.BadParameter("must be 1 to 100 printable characters.", param_hint="NAME")
    with _current(data_dir) as db:
        click.echo(store.create(db, name))


@keys.command("list")
@data_dir_option
def list_keys(data_dir: Path) -> None:
    """Show each key's id, creation time, state and name."""
    from sitewright_service.store import keys as store
    from sitewright_service.times import rfc3339

    with _current(data_dir) as db:
        for key in store.listing(db):
            state = "active" if key["revoked_at"] is None else "revoked"
            click.echo(f"{key['id']}  {rfc3339(key['created_at'])}  {state:7}  {key['owner']}")


@keys.command()
@click.argument("which", metavar="ID_OR_NAME")
@data_dir_option
def revoke(which: str, data_dir: Path) -> None:
    """Revoke one key, by its id or by the key itself, or all keys of a name."""
    from sitewright_service.store import keys as store

    with _current(data_dir) as db:
        revoked = store.revoke(db, which)
    if not revoked:
        raise click.ClickException("No active key matches. See `sitewright keys list`.")
    click.echo(f"Revoked {revoked} {'key' if revoked == 1 else 'keys'}.")


@contextmanager
def _current(data_dir: Path) -> Iterator["Database"]:
    from sitewright_service.store.revisions import check_current

    with database(data_dir) as db:
        check_current(db)
        yield db
