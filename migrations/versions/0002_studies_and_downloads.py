"""Studies and their trials, kept downloads, the names and tags of runs, and what each record weighs."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_BATCH = 1_000


def upgrade() -> None:
    _studies()
    _jobs()
    for table in ("datasets", "scenarios", "jobs"):
        op.add_column(table, sa.Column("size", sa.BigInteger(), server_default="0", nullable=False))
    chunks = "SELECT sum(length(content)) FROM dataset_chunks WHERE dataset_id = datasets.id"
    result = "SELECT length(CAST(document AS TEXT)) FROM results WHERE run_id = jobs.id"
    model = "SELECT length(content) FROM models WHERE surrogate_id = jobs.id"
    op.execute(f"UPDATE datasets SET size = coalesce(({chunks}), 0)")
    op.execute("UPDATE scenarios SET size = length(CAST(document AS TEXT))")
    op.execute(f"UPDATE jobs SET size = coalesce(({result}), ({model}), 0)")
    _name_runs()


def _studies() -> None:
    op.create_table(
        "studies",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=True),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("document", sa.JSON(), nullable=False),
        sa.Column("revision", sa.Integer(), server_default="0", nullable=False),
        sa.Column("active_at", sa.Double(), nullable=False),
        sa.Column("findings", sa.JSON(none_as_null=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_studies")),
    )
    op.create_index("ix_studies_owner_id", "studies", ["owner", "id"])
    op.create_index("ix_studies_owner_idempotency_key", "studies", ["owner", "idempotency_key"], unique=True)
    op.create_index("ix_studies_active_at", "studies", ["active_at"])
    op.create_table(
        "trials",
        sa.Column("study_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("finished_at", sa.Double(), nullable=True),
        sa.Column("worker", sa.Text(), nullable=True),
        sa.Column("holder", sa.Text(), nullable=True),
        sa.Column("lease_s", sa.Double(), nullable=True),
        sa.Column("lease_until", sa.Double(), nullable=True),
        sa.Column("parameters", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("metrics", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name=op.f("fk_trials_study_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("study_id", "number", name=op.f("pk_trials")),
    )
    op.create_index("ix_trials_study_id_status", "trials", ["study_id", "status"])


def _jobs() -> None:
    op.add_column("jobs", sa.Column("name", sa.Text(), nullable=True))
    op.add_column("jobs", sa.Column("tags", sa.JSON(none_as_null=True), nullable=True))
    op.add_column("jobs", sa.Column("phase", sa.Text(), nullable=True))
    # Alembic adds a foreign key in a statement of its own, which SQLite does not have.
    for column, parent in (("run_id", "jobs"), ("study_id", "studies")):
        reference = f"CONSTRAINT fk_jobs_{column} REFERENCES {parent} (id) ON DELETE CASCADE"
        op.execute(f"ALTER TABLE jobs ADD COLUMN {column} TEXT {reference}")
        op.create_index(f"ix_jobs_{column}", "jobs", [column])
    op.create_index("ix_jobs_name_owner_type_id", "jobs", ["name", "owner", "type", "id"])
    op.create_index("ix_jobs_type_status_id", "jobs", ["type", "status", "id"])
    op.create_table(
        "run_tags",
        sa.Column("run_id", sa.Text(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["jobs.id"], name=op.f("fk_run_tags_run_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "tag", name=op.f("pk_run_tags")),
    )
    op.create_index("ix_run_tags_tag_run_id", "run_tags", ["tag", "run_id"])
    op.create_table(
        "download_chunks",
        sa.Column("download_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["download_id"], ["jobs.id"], name=op.f("fk_download_chunks_download_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("download_id", "position", name=op.f("pk_download_chunks")),
    )


def _name_runs() -> None:
    """Here and not in SQL, as a SQL_ASCII database cannot take an escaped letter out of JSON."""
    jobs = sa.table("jobs", sa.column("id"), sa.column("type"), sa.column("name"), sa.column("summary", sa.JSON))
    runs = sa.select(jobs.c.id, jobs.c.summary).where(jobs.c.type == "run").order_by(jobs.c.id).limit(_BATCH)
    naming = sa.update(jobs).where(jobs.c.id == sa.bindparam("run")).values(name=sa.bindparam("given"))
    connection, last = op.get_bind(), ""
    while rows := connection.execute(runs.where(jobs.c.id > last)).all():
        connection.execute(naming, [{"run": row.id, "given": row.summary.get("name")} for row in rows])
        last = rows[-1].id
