"""The tables. Ids sort by age, and times are seconds since 1970 on the database's clock."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

ACTIVE = ("queued", "running")
STATUSES = (*ACTIVE, "succeeded", "failed", "cancelled")
# Jobs that somebody is waiting on the line for. They go before runs and surrogates, and beside them if need be.
QUICK = ("proposal", "estimate", "download")

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


def _owned(name: str, *columns: Any) -> Table:
    return Table(
        name,
        metadata,
        Column("id", Text, primary_key=True),
        Column("owner", Text, nullable=False),
        Column("created_at", Double, nullable=False),
        *columns,
    )


def _posted(name: str, *columns: Any, scope: tuple[str, ...] = ("owner",)) -> Table:
    """What clients create and list. `fingerprint` is a hash of the request that used the idempotency key."""
    once = Column("idempotency_key", Text), Column("fingerprint", Text)
    return _owned(name, *once, *columns, Index(None, *scope, "id"), Index(None, *scope, "idempotency_key", unique=True))


def _part_of(name: str, parent: str) -> Column[str]:
    return Column(name, Text, ForeignKey(f"{parent}.id", ondelete="CASCADE"), primary_key=True)


def _size() -> Column[int]:
    """The bytes that count against the owner's storage."""
    return Column("size", BigInteger, nullable=False, server_default="0")


keys = _owned("keys", Column("digest", Text, nullable=False, index=True, unique=True), Column("revoked_at", Double))

webhook_secrets = Table(
    "webhook_secrets", metadata, Column("owner", Text, primary_key=True), Column("secret", Text, nullable=False)
)

datasets = _posted("datasets", Column("summary", JSON, nullable=False), _size())

dataset_chunks = Table(
    "dataset_chunks",
    metadata,
    _part_of("dataset_id", "datasets"),
    Column("position", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

scenarios = _posted(
    "scenarios",
    Column("kind", Text, nullable=False),
    Column("inline", Boolean, nullable=False),
    Column("summary", JSON, nullable=False),
    Column("document", JSON, nullable=False),
    _size(),
    Index(None, "owner", "kind", "id"),
)

scenario_datasets = Table(
    "scenario_datasets",
    metadata,
    _part_of("scenario_id", "scenarios"),
    Column("dataset_id", Text, ForeignKey("datasets.id"), primary_key=True, index=True),
)

scenario_surrogates = Table(
    "scenario_surrogates",
    metadata,
    _part_of("scenario_id", "scenarios"),
    Column("surrogate_id", Text, ForeignKey("jobs.id"), primary_key=True, index=True),
)

# `revision` counts the changes to what is known of the trials. `findings` is the front, as of its own `revision`.
studies = _posted(
    "studies",
    Column("summary", JSON, nullable=False),
    Column("document", JSON, nullable=False),
    Column("revision", Integer, nullable=False, server_default="0"),
    Column("active_at", Double, nullable=False, index=True),
    Column("findings", JSON(none_as_null=True)),
)

# A trial is `asked` until it has parameters, and `ready` while nobody holds it. Users see neither.
# `holder` is the worker's name or, for a nameless one, its request's key.
trials = Table(
    "trials",
    metadata,
    _part_of("study_id", "studies"),
    Column("number", Integer, primary_key=True),
    Column("status", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("finished_at", Double),
    Column("worker", Text),
    Column("holder", Text),
    Column("lease_s", Double),
    Column("lease_until", Double),
    Column("parameters", JSON(none_as_null=True)),
    Column("metrics", JSON(none_as_null=True)),
    Column("idempotency_key", Text),
    Column("fingerprint", Text),
    Index(None, "study_id", "status"),
)

# Runs, surrogates, and the QUICK jobs of a run or a study.
# `fence` counts claims and never falls; `attempts` falls when a claim is handed back.
jobs = _posted(
    "jobs",
    Column("type", Text, nullable=False),
    Column("status", Text, nullable=False, server_default="queued"),
    Column("progress", Double, nullable=False, server_default="0"),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("fence", Integer, nullable=False, server_default="0"),
    Column("holder", Text),
    Column("lease_until", Double),
    Column("started_at", Double),
    Column("cancelled_at", Double),
    Column("finished_at", Double),
    Column("scenario_id", Text, ForeignKey("scenarios.id")),
    Column("dataset_id", Text, ForeignKey("datasets.id"), index=True),
    Column("kind", Text),
    Column("reuse_key", Text),
    Column("webhook_url", Text),
    Column("error", JSON(none_as_null=True)),
    Column("summary", JSON, nullable=False),
    Column("request", JSON, nullable=False),
    Column("name", Text),
    Column("tags", JSON(none_as_null=True)),
    Column("phase", Text),
    _size(),
    Column("run_id", Text, ForeignKey("jobs.id", ondelete="CASCADE"), index=True),
    Column("study_id", Text, ForeignKey("studies.id", ondelete="CASCADE"), index=True),
    CheckConstraint(f"status IN {STATUSES}", "status"),
    CheckConstraint("(status = 'running') = (lease_until IS NOT NULL)", "leased"),
    CheckConstraint(f"(status IN {ACTIVE}) = (finished_at IS NULL)", "finished"),
    CheckConstraint("(status = 'failed') = (error IS NOT NULL)", "explained"),
    CheckConstraint("(type = 'run') = (scenario_id IS NOT NULL)", "posed"),
    # One for each set of filters, all of its columns named, as SQLite plans without statistics.
    Index(None, "kind", "owner", "type", "id"),
    Index(None, "status", "owner", "type", "id"),
    Index(None, "status", "kind", "owner", "type", "id"),
    Index(None, "scenario_id", "owner", "type", "id"),
    Index(None, "scenario_id", "status", "owner", "type", "id"),
    Index(None, "name", "owner", "type", "id"),
    Index(None, "type", "status", "id"),
    Index(None, "owner", "started_at"),
    Index(None, "finished_at"),
    Index(None, "owner", "reuse_key", unique=True),
    scope=("owner", "type"),
)

# A run's `tags` again, to find it by.
run_tags = Table(
    "run_tags",
    metadata,
    _part_of("run_id", "jobs"),
    Column("tag", Text, primary_key=True),
    Index(None, "tag", "run_id"),
)

download_chunks = Table(
    "download_chunks",
    metadata,
    _part_of("download_id", "jobs"),
    Column("position", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

results = Table("results", metadata, _part_of("run_id", "jobs"), Column("document", JSON, nullable=False))

front_plans = Table(
    "front_plans",
    metadata,
    _part_of("run_id", "jobs"),
    Column("position", Integer, primary_key=True),
    Column("document", JSON, nullable=False),
)

front_metrics = Table(
    "front_metrics",
    metadata,
    Column("run_id", Text, primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("value", Double, nullable=False),
    ForeignKeyConstraint(["run_id", "position"], ["front_plans.run_id", "front_plans.position"], ondelete="CASCADE"),
)

# `position` is that of a plan on the front, or -1 for the run's own plan.
intervals = Table(
    "intervals",
    metadata,
    _part_of("run_id", "jobs"),
    Column("position", Integer, primary_key=True),
    Column("document", JSON, nullable=False),
)

models = Table("models", metadata, _part_of("surrogate_id", "jobs"), Column("content", LargeBinary, nullable=False))

# Webhooks still to be delivered. The id is the job's, but the row outlives a job that is deleted.
outbox = _owned(
    "outbox",
    Column("url", Text, nullable=False),
    Column("payload", JSON, nullable=False),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("due_at", Double, nullable=False, index=True),
)
