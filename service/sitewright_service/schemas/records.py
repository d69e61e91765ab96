"""Reply schemas for datasets, scenarios and pages of a list."""

from typing import Any

from marshmallow import INCLUDE, Schema, fields, post_dump

from sitewright.arrays import Json
from sitewright_service.times import rfc3339


class Reply(Schema):
    """Later versions may add fields."""

    class Meta:
        unknown = INCLUDE


class Time(fields.DateTime):
    def _serialize(self, value: Any, *_: Any, **__: Any) -> str | None:
        return None if value is None else rfc3339(value)


class RecordSchema(Reply):
    """Fields that are not columns come from the row's `summary`."""

    id = fields.String(required=True)
    created_at = Time(required=True)

    @post_dump(pass_original=True)
    def _with_summary(self, dumped: Json, row: Json, **_: Any) -> Json:
        return dumped | {name: value for name, value in row["summary"].items() if name not in dumped}


class DatasetSchema(RecordSchema):
    name = fields.String(required=True, allow_none=True)
    type = fields.String(required=True)
    count = fields.Integer(required=True)
    crs = fields.String(required=True, allow_none=True)
    bounds = fields.List(fields.Float(), required=True, allow_none=True)
    columns = fields.List(fields.String(), required=True)
    total_weight = fields.Float(required=True, allow_none=True)
    details = fields.Dict(required=True)
    warnings = fields.List(fields.String(), required=True)


class StoredScenarioSchema(RecordSchema):
    """A single scenario also has every field that it was posted with."""

    kind = fields.String(required=True)
    name = fields.String(allow_none=True)
    warnings = fields.List(fields.String(), required=True)


def page_of(item: type[Schema]) -> type[Schema]:
    members = {"items": fields.List(fields.Nested(item), required=True), "next": fields.String(allow_none=True)}
    return type(item.__name__.replace("Schema", "PageSchema"), (Reply,), members)
