"""Routes that store, list and delete scenarios."""

from typing import Any

from sitewright.arrays import Json
from sitewright.kinds import NAMES
from sitewright.schema import Choice
from sitewright_service.api.context import db, owner
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY, LOCATION, create_once
from sitewright_service.api.inputs import Blueprint, NamedQuery, any_of, json_body
from sitewright_service.schemas.records import StoredScenarioSchema, page_of
from sitewright_service.store import scenarios
from sitewright_service.store.records import SCENARIOS

blueprint = Blueprint("scenarios", __name__, url_prefix="/v1/scenarios", description="Problems to solve.")

SCENARIO = {"$ref": "#/components/schemas/Scenario"}


class ScenariosQuery(NamedQuery):
    kind = any_of(Choice(NAMES))


@blueprint.post("")
@blueprint.body(SCENARIO)
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.response(201, StoredScenarioSchema, headers=LOCATION)
def create_scenario() -> tuple[Json, Json]:
    """Validate and store a scenario, which never changes"""
    document = json_body()

    def create(columns: Json) -> Json:
        draft = scenarios.draft(db(), owner(), document, inline=False)
        with db().transaction() as connection:
            draft.write(connection, **columns)
        return SCENARIOS.get(db(), owner(), draft.id)

    return create_once(SCENARIOS, create, document)


@blueprint.get("")
@blueprint.query(ScenariosQuery)
@blueprint.response(200, page_of(StoredScenarioSchema))
def list_scenarios(**query: Any) -> Json:
    """List scenarios, newest first"""
    return SCENARIOS.page(db(), owner(), **query)


@blueprint.get("/<scenario_id>")
@blueprint.response(200, StoredScenarioSchema)
def get_scenario(scenario_id: str) -> Json:
    """Get a scenario, with every field that it was posted with"""
    row = SCENARIOS.get(db(), owner(), scenario_id)
    return row | {"summary": scenarios.document(db(), owner(), scenario_id) | {"warnings": row["summary"]["warnings"]}}


@blueprint.delete("/<scenario_id>")
@blueprint.response(204)
def delete_scenario(scenario_id: str) -> None:
    """Delete a scenario that has no runs"""
    SCENARIOS.delete(db(), owner(), scenario_id)
