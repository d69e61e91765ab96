"""Routes that train surrogate models and predict with them."""

from typing import Any

from flask import Response, jsonify
from marshmallow import fields

from sitewright.arrays import Json
from sitewright.schema import Schema, Text, load
from sitewright.surrogates import TrainingSchema, check_training, load_surrogate
from sitewright_service.api import jobs
from sitewright_service.api.context import db, owner
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY, LOCATION
from sitewright_service.api.inputs import Blueprint, json_body
from sitewright_service.schemas.jobs import SurrogateSchema
from sitewright_service.schemas.records import Reply, page_of
from sitewright_service.store import surrogates
from sitewright_service.store.records import SURROGATES
from sitewright_service.store.sources import StoredSources

blueprint = Blueprint("surrogates", __name__, url_prefix="/v1/surrogates", description="Models trained on tables.")


class NewSurrogateSchema(jobs.HookSchema, TrainingSchema):
    dataset = Text(required=True)


class PointsSchema(Schema):
    points = fields.Raw(
        required=True, metadata={"type": "array", "items": {"type": "array", "items": {"type": "number"}}}
    )


class PredictionSchema(Reply):
    mean = fields.List(fields.Float(), required=True)
    std = fields.List(fields.Float(), required=True, allow_none=True)
    out_of_range = fields.List(fields.Boolean(), required=True, metadata={"description": "Outside the data."})


@blueprint.post("")
@blueprint.body(NewSurrogateSchema)
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.response(202, SurrogateSchema, headers=LOCATION)
def train_surrogate() -> tuple[Json, Json]:
    """Have a worker train a surrogate on a dataset"""
    return jobs.submit(SURROGATES, _prepare)


@blueprint.get("")
@blueprint.query(jobs.JobsQuery)
@blueprint.response(200, page_of(SurrogateSchema))
def list_surrogates(**query: Any) -> Json:
    """List surrogates, newest first"""
    return SURROGATES.page(db(), owner(), **query)


@blueprint.get("/<surrogate_id>")
@blueprint.query(jobs.WaitQuery)
@blueprint.response(200, SurrogateSchema)
def get_surrogate(surrogate_id: str, wait: float) -> Json:
    """Get a surrogate, or wait for the end of its training"""
    return jobs.await_end(SURROGATES, surrogate_id, wait)


@blueprint.post("/<surrogate_id>/cancel")
@blueprint.response(200, SurrogateSchema)
def cancel_surrogate(surrogate_id: str) -> Json:
    """Stop the training"""
    return jobs.cancel(SURROGATES, surrogate_id)


@blueprint.post("/<surrogate_id>/predict")
@blueprint.body(PointsSchema)
@blueprint.response(200, PredictionSchema)
def predict(surrogate_id: str) -> Response:
    """Predict the output at points, each with a value for every input"""
    surrogate = load_surrogate(surrogates.content(db(), owner(), surrogate_id))
    points = load(PointsSchema, json_body())["points"]
    (mean, std), outside = surrogate.predict(points), surrogate.out_of_range(points)
    return jsonify(mean=mean.tolist(), std=None if std is None else std.tolist(), out_of_range=outside.tolist())


@blueprint.delete("/<surrogate_id>")
@blueprint.response(204)
def delete_surrogate(surrogate_id: str) -> None:
    """Delete a surrogate that no scenario uses"""
    SURROGATES.delete(db(), owner(), surrogate_id)


def _prepare(body: Json) -> tuple[Json, None]:
    spec = load(NewSurrogateSchema, body)
    dataset_id = spec.pop("dataset")
    check_training(StoredSources(db(), owner()).dataset({"dataset": dataset_id}), spec)
    return {"dataset_id": dataset_id, "summary": spec | {"validation": None}, "request": spec}, None
