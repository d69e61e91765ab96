"""Reply schemas for runs and surrogates, which are polled alike."""

from marshmallow import fields, validate

from sitewright.arrays import Json
from sitewright_service.schemas.problems import FailureSchema
from sitewright_service.schemas.records import RecordSchema, Time
from sitewright_service.schemas.results import ResultSchema
from sitewright_service.store.tables import STATUSES

_PARTS = {"run": ("cancel", "result", "front", "intervals", "history"), "surrogate": ("cancel", "predict")}


def _links(job: Json) -> Json:
    path = f"/v1/{job['type']}s/{job['id']}"
    return {"self": path} | {part: f"{path}/{part}" for part in _PARTS[job["type"]]}


class JobSchema(RecordSchema):
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    progress = fields.Float(required=True, validate=validate.Range(0, 1))
    attempts = fields.Integer(required=True)
    cancel_requested = fields.Function(lambda job: job["cancelled_at"] is not None, metadata={"type": "boolean"})
    started_at = Time(required=True, allow_none=True)
    finished_at = Time(required=True, allow_none=True)
    error = fields.Nested(FailureSchema, required=True, allow_none=True)
    links = fields.Function(_links, metadata={"type": "object", "additionalProperties": {"type": "string"}})


class RunSchema(JobSchema):
    scenario = fields.String(attribute="scenario_id", required=True)
    kind = fields.String(required=True)
    name = fields.String(allow_none=True)
    tags = fields.Function(lambda job: job["tags"] or [], metadata={"type": "array", "items": {"type": "string"}})
    phase = fields.String(allow_none=True, metadata={"description": "`compiling` while the clock stands for that."})
    solver = fields.String(required=True)
    options = fields.Dict()
    seed = fields.Integer()
    time_limit_s = fields.Float(allow_none=True)
    iterations = fields.Integer(allow_none=True)
    threads = fields.Integer(allow_none=True)
    front = fields.Dict(allow_none=True)
    bootstrap = fields.Dict(allow_none=True)
    stop_reason = fields.String(metadata={"description": "Once the run has ended with a result."})
    metrics = fields.Dict(metadata={"description": "The plan's, once the run has ended with a result."})


class SubmittedRunSchema(RunSchema):
    result = fields.Nested(ResultSchema, metadata={"description": "With `wait`, if the run ended in time."})


class SurrogateSchema(JobSchema):
    dataset = fields.String(attribute="dataset_id", required=True, allow_none=True)
    run = fields.String(metadata={"description": "The run whose solver trained it, if it has no dataset."})
    model = fields.String()
    inputs = fields.List(fields.String())
    output = fields.String()
    warnings = fields.List(fields.String())
    validation = fields.Dict(allow_none=True, metadata={"description": "Cross-validated errors, such as `rmse`."})


_SCHEMAS = {"run": RunSchema(), "surrogate": SurrogateSchema()}


def job_json(job: Json) -> Json:
    return _SCHEMAS[job["type"]].dump(job)
