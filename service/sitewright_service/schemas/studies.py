"""Reply schemas for studies and their trials."""

from marshmallow import fields, validate

from sitewright.studies.trials import STATUSES
from sitewright_service.schemas.records import RecordSchema, Reply, Time
from sitewright_service.schemas.results import IntervalSchema

_PARTS = ("ask", "trials", "front", "intervals")


class StoredStudySchema(RecordSchema):
    """A single study also has every field that it was posted with."""

    name = fields.String(allow_none=True)
    trials = fields.Dict(values=fields.Integer(), required=True, metadata={"description": "How many, by status."})
    links = fields.Function(
        lambda row: {"self": f"/v1/studies/{row['id']}"} | {part: f"/v1/studies/{row['id']}/{part}" for part in _PARTS},
        metadata={"type": "object", "additionalProperties": {"type": "string"}},
    )


class TrialSchema(Reply):
    id = fields.String(attribute="number", required=True)
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    parameters = fields.Dict(required=True)
    metrics = fields.Dict(values=fields.Float(), required=True, allow_none=True)
    worker = fields.String(allow_none=True)
    created_at = Time(required=True)
    finished_at = Time(allow_none=True)
    lease_until = Time(allow_none=True)


class TrialsSchema(Reply):
    items = fields.List(fields.Nested(TrialSchema), required=True)
    next = fields.String(allow_none=True)
    warnings = fields.List(fields.String())


class _PlanSchema(Reply):
    index = fields.Integer(required=True)
    parameters = fields.Dict(required=True)
    trial = fields.String(required=True)


class StudyPlanSchema(_PlanSchema):
    metrics = fields.Dict(values=fields.Float(), required=True)
    estimated = fields.Boolean(metadata={"description": "The metrics are the model's."})


class StudyFrontSchema(Reply):
    objectives = fields.Dict(values=fields.String(), required=True)
    plans = fields.List(fields.Nested(StudyPlanSchema), required=True)


class PlanIntervalsSchema(_PlanSchema):
    metrics = fields.Dict(values=fields.Nested(IntervalSchema), required=True)


class StudyIntervalsSchema(Reply):
    confidence = fields.Float(required=True)
    resampled = fields.String(required=True)
    plans = fields.List(fields.Nested(PlanIntervalsSchema), required=True)
