import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from sitewright_service.settings import SetupError
from sitewright_service.store import revisions
from sitewright_service.store.tables import metadata


def checks(connection):
    inspector = inspect(connection)
    return {name: inspector.get_check_constraints(name) for name in metadata.tables}


def test_migrations_equal_the_models(db):
    with db.transaction() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        differences = compare_metadata(context, metadata)
        if db.is_sqlite:
            # SQLAlchemy cannot read ON DELETE from a column that was added later, so SQLite itself is asked.
            keys = {row[3]: (row[2], row[6]) for row in connection.exec_driver_sql("PRAGMA foreign_key_list(jobs)")}
            assert (keys["run_id"], keys["study_id"]) == (("jobs", "CASCADE"), ("studies", "CASCADE"))
            added = [["run_id"], ["study_id"]]
            differences = [
                d for d in differences if not (d[0] in ("add_fk", "remove_fk") and d[1].column_keys in added)
            ]
        assert differences == []
        # Alembic does not compare CHECK constraints.
        migrated = checks(connection)
        metadata.drop_all(connection)
        metadata.create_all(connection)
        assert checks(connection) == migrated


def test_only_a_database_at_our_revision_is_served(empty_db):
    with pytest.raises(SetupError, match="sitewright migrate"):
        revisions.check_current(empty_db)
    assert revisions.upgrade(empty_db) == revisions.upgrade(empty_db)
    revisions.check_current(empty_db)
    with empty_db.connect() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(SetupError, match="newer Sitewright"):
        revisions.upgrade(empty_db)
