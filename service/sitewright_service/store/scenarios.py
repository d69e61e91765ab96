"""Scenarios, which never change, and what each refers to."""

import json
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection, bindparam, insert, select

from sitewright.arrays import Json
from sitewright.cache import remembered
from sitewright.engine.scenario import Scenario, load_scenario
from sitewright_service.store.database import Database, Now
from sitewright_service.store.errors import NotFoundError
from sitewright_service.store.records import new_id
from sitewright_service.store.sources import StoredSources
from sitewright_service.store.storage import check_room
from sitewright_service.store.tables import scenario_datasets, scenario_surrogates, scenarios

_ADD = insert(scenarios).values(created_at=Now())
_DOCUMENT = select(scenarios.c.document).filter_by(id=bindparam("id"), owner=bindparam("owner"))


@dataclass(frozen=True)
class Draft:
    """A valid scenario that is not stored yet. An `inline` one came inside a run, and is retained only as long."""

    scenario: Scenario
    sources: StoredSources
    inline: bool
    size: int
    id: str = field(default_factory=new_id)

    def write(self, connection: Connection, **columns: str) -> None:
        scenario, sources = self.scenario, self.sources
        row = {
            "id": self.id,
            "owner": sources.owner,
            "kind": scenario.kind.name,
            "inline": self.inline,
            "size": self.size,
        }
        summary = {"name": scenario.document.get("name"), "warnings": scenario.warnings}
        connection.execute(_ADD, row | columns | {"summary": summary, "document": scenario.document})
        for used in sources.datasets:
            connection.execute(insert(scenario_datasets), {"scenario_id": self.id, "dataset_id": used})
        for used in sources.surrogates:
            connection.execute(insert(scenario_surrogates), {"scenario_id": self.id, "surrogate_id": used})


def draft(db: Database, owner: str, document: object, *, inline: bool) -> Draft:
    sources = StoredSources(db, owner)
    scenario, size = load_scenario(document, sources), len(json.dumps(document, separators=(",", ":")))
    check_room(db, owner, size)
    return Draft(scenario, sources, inline, size)


def document(db: Database, owner: str, scenario_id: str) -> Json:
    with db.connect() as connection:
        found = connection.scalar(_DOCUMENT, {"id": scenario_id, "owner": owner})
    if found is None:
        raise NotFoundError(f"There is no scenario {scenario_id[:100]!r}.")
    return found


def load(sources: StoredSources, scenario_id: str) -> Scenario:
    """A scenario never changes, so the process keeps it. It may have been deleted since."""

    def read() -> Scenario:
        return load_scenario(document(sources.db, sources.owner, scenario_id), StoredSources(sources.db, sources.owner))

    return replace(remembered(("scenario", sources.owner, scenario_id), read), sources=sources)
