"""A run's result: one document, with its front and its intervals as rows that can be queried."""

import math
from collections.abc import Mapping

from sqlalchemy import Connection, Table, bindparam, exists, insert, select, text

from sitewright.arrays import Json
from sitewright_service.store.database import Database
from sitewright_service.store.errors import ConflictError
from sitewright_service.store.records import Collection
from sitewright_service.store.tables import ACTIVE, front_metrics, front_plans, intervals, jobs, results

_OWN_PLAN = -1
_DOCUMENT = select(results.c.document).filter_by(run_id=bindparam("run"))
# SQLite and PostgreSQL spell it alike, but SQLAlchemy has a construct for each.
_PUT = text(
    "INSERT INTO results (run_id, document) VALUES (:run, :document) "
    "ON CONFLICT (run_id) DO UPDATE SET document = excluded.document"
).bindparams(bindparam("document", type_=results.c.document.type))
_PLANS = (
    select(front_plans.c.document, intervals.c.document)
    .outerjoin(
        intervals, (intervals.c.run_id == front_plans.c.run_id) & (intervals.c.position == front_plans.c.position)
    )
    .where(front_plans.c.run_id == bindparam("run"))
    .order_by(front_plans.c.position)
)

_OUTLINE = select(results.c.document).where(results.c.run_id == jobs.c.id).scalar_subquery()
OUTLINED_RUNS = Collection("run", jobs, also=[_OUTLINE.label("outline")])


def write(connection: Connection, run_id: str, result: Json) -> None:
    """Replaces the best so far. Only a final result has a front or intervals, so those are written once."""
    front = result["front"] and {name: value for name, value in result["front"].items() if name != "plans"}
    document = result | {"front": front, "intervals": result["intervals"] and {}}
    connection.execute(_PUT, {"run": run_id, "document": document})
    for table, rows in _rows(result).items():
        if rows:
            connection.execute(insert(table), [row | {"run_id": run_id} for row in rows])


def outline(db: Database, run_id: str) -> Json | None:
    """The result without its front's plans, and with `{}` in place of any intervals."""
    with db.connect() as connection:
        return connection.scalar(_DOCUMENT, {"run": run_id})


def outline_of(run: Json) -> Json:
    """Of one of the OUTLINED_RUNS."""
    result = run["outline"]
    if result is None:
        why = "has no plan yet" if run["status"] in ACTIVE else "ended before it had a plan"
        raise ConflictError(f"The run {why}; its status is {run['status']}.")
    # A run that was cancelled while no worker held it has only its best so far.
    return result | {"final": True, "stop_reason": "cancelled"} if run["status"] == "cancelled" else result


def of_run(db: Database, run: Json) -> Json:
    """The whole result of one of the OUTLINED_RUNS, or its best so far."""
    return complete(db, run["id"], outline_of(run))


def complete(db: Database, run_id: str, result: Json) -> Json:
    """An outline, with the rows put back."""
    front = result["front"] and result["front"] | {"plans": plans(db, run_id, {}, {})}
    return result | {
        "front": front,
        "intervals": None if result["intervals"] is None else plan_intervals(db, run_id, None),
    }


def plans(db: Database, run_id: str, lows: Mapping[str, float], highs: Mapping[str, float]) -> list[Json]:
    metric = front_metrics.c
    of_plan = exists().where(metric.run_id == front_plans.c.run_id, metric.position == front_plans.c.position)
    tests = [of_plan.where(metric.name == name, metric.value >= low) for name, low in lows.items()]
    tests += [of_plan.where(metric.name == name, metric.value <= high) for name, high in highs.items()]
    with db.connect() as connection:
        rows = connection.execute(_PLANS.where(*tests), {"run": run_id})
        return [plan | {"intervals": its_intervals} for plan, its_intervals in rows]


def metric_names(db: Database, run_id: str) -> list[str]:
    with db.connect() as connection:
        return list(connection.scalars(select(front_metrics.c.name).filter_by(run_id=run_id).distinct()))


def plan_intervals(db: Database, run_id: str, plan: int | None) -> Json | None:
    """The intervals of a plan on the front, or of the run's own."""
    position = _OWN_PLAN if plan is None else plan
    with db.connect() as connection:
        return connection.scalar(select(intervals.c.document).filter_by(run_id=run_id, position=position))


def _rows(result: Json) -> dict[Table, list[Json]]:
    front = dict(enumerate(result["front"]["plans"] if result["front"] else []))
    return {
        front_plans: [{"position": at, "document": plan | {"intervals": None}} for at, plan in front.items()],
        front_metrics: [
            {"position": at, "name": name, "value": float(value)}
            for at, plan in front.items()
            for name, value in (plan["parameters"] | plan["metrics"]).items()
            if isinstance(value, int | float) and math.isfinite(value)
        ],
        intervals: [
            {"position": at, "document": plan["intervals"]}
            for at, plan in (front | {_OWN_PLAN: result}).items()
            if plan["intervals"]
        ],
    }
