"""Database migrations: the schema's version, and upgrades to the newest."""

import logging
from functools import cache
from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select

from sitewright_service.settings import Settings, SetupError
from sitewright_service.store.database import OUTAGES, Database

_UPGRADE_LOCK = 0x51_7E

log = logging.getLogger(__name__)


def upgrade(db: Database) -> str:
    """All or nothing, and one at a time."""
    with db.transaction() as connection:
        if db.is_sqlite:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(select(func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
        _check_known(MigrationContext.configure(connection).get_current_revision())
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
    return _revisions()[0]


def check_current(db: Database) -> None:
    with db.connect() as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
    _check_known(revision)
    if revision != _revisions()[0]:
        raise SetupError("The database is not up to date. Run `sitewright migrate`.")


def open_shared(settings: Settings) -> Database:
    """A database that is down may come back, so that is no reason not to start."""
    db = Database(settings)
    try:
        check_current(db)
    except OUTAGES as error:
        log.warning("The database is out of reach", extra={"cause": error})
    return db


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(files("sitewright_migrations")).replace("%", "%%"))
    return config


def _check_known(revision: str | None) -> None:
    if revision is not None and revision not in _revisions():
        raise SetupError(f"The database is at revision {revision}, from a newer Sitewright. Upgrade this one.")


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]
