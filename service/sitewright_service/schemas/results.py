"""Results, which the engine writes. These schemas only describe them."""

from marshmallow import fields, validate

from sitewright_service.schemas.records import Reply


def _figures() -> fields.Dict:
    return fields.Dict(values=fields.Float(allow_none=True), required=True)


class SiteSchema(Reply):
    id = fields.String(required=True)
    x = fields.Float(required=True)
    y = fields.Float(required=True)
    existing = fields.Boolean(required=True)
    pinned = fields.Boolean()
    build_order = fields.Integer()
    coverage_after = fields.Float()
    carried = fields.Float(data_key="load")
    parent = fields.String()
    hops = fields.Integer()
    was = fields.Dict(metadata={"description": "The old values of what was retuned."})


class PlanSchema(Reply):
    sites = fields.List(fields.Nested(SiteSchema), required=True)
    metrics = _figures()


class BoundSchema(Reply):
    metric = fields.String(required=True)
    value = fields.Float(required=True, allow_none=True)
    gap = fields.Float(required=True, allow_none=True)
    scope = fields.String(required=True, validate=validate.OneOf(["anywhere", "candidates", "generated"]))


class IntervalSchema(Reply):
    estimate = fields.Float(required=True, allow_none=True)
    low = fields.Float(required=True, allow_none=True)
    high = fields.Float(required=True, allow_none=True)


class IntervalsSchema(Reply):
    confidence = fields.Float(required=True)
    resampled = fields.String(required=True)
    metrics = fields.Dict(values=fields.Nested(IntervalSchema), required=True)


class FrontPlanSchema(PlanSchema):
    index = fields.Integer(required=True)
    knee = fields.Boolean(required=True)
    meets_target = fields.Boolean()
    parameters = _figures()
    bound = fields.Nested(BoundSchema, required=True, allow_none=True)
    intervals = fields.Nested(IntervalsSchema, required=True, allow_none=True)


class ParetoFrontSchema(Reply):
    over = fields.String(required=True)
    objectives = fields.Dict(values=fields.String(validate=validate.OneOf(["max", "min"])), required=True)
    plans = fields.List(fields.Nested(FrontPlanSchema), required=True)


class StepSchema(Reply):
    elapsed_s = fields.Float(required=True)
    evaluations = fields.Integer()
    value = fields.Float(required=True)


class HistorySchema(Reply):
    metric = fields.String(required=True)
    items = fields.List(fields.Nested(StepSchema), required=True)


class ResultSchema(Reply):
    final = fields.Boolean(required=True)
    kind = fields.String(required=True)
    crs = fields.String(required=True, allow_none=True)
    solver = fields.String(required=True)
    seed = fields.Integer(required=True)
    stop_reason = fields.String(required=True, allow_none=True)
    plan = fields.Nested(PlanSchema, required=True)
    bound = fields.Nested(BoundSchema, required=True, allow_none=True)
    front = fields.Nested(ParetoFrontSchema, required=True, allow_none=True)
    intervals = fields.Nested(IntervalsSchema, required=True, allow_none=True)
    assumptions = fields.Dict(metadata={"description": "Every value that the model used."})
    calibration = fields.Dict(metadata={"description": "With `measurements`."})
    solver_details = fields.Dict()
    surrogates = fields.List(fields.Dict(), required=True)
    surrogate_metrics = fields.Dict(allow_none=True)
    evaluations = fields.Integer(required=True)
    history = fields.Nested(HistorySchema, required=True)
    warnings = fields.List(fields.String(), required=True)
    timings_s = _figures()


class ProfileSchema(Reply):
    site = fields.String(required=True, allow_none=True)
    best = fields.Dict(required=True, metadata={"description": "The best server there, its level and its SINR."})
    distance_m = fields.Float()
    loss_db = fields.Float()
    level_dbm = fields.Float()
    line_of_sight = fields.Boolean()
    profile = fields.Dict(values=fields.List(fields.Float()))
