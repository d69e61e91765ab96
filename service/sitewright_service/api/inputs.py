"""Bodies and parameters, read as strictly as the library reads files."""

import re
from collections.abc import Callable, Iterable
from copy import deepcopy
from datetime import UTC, datetime
from typing import Any, NoReturn

import flask_smorest
import marshmallow
from flask import Request, request
from marshmallow import RAISE, ValidationError, fields, validate
from webargs.flaskparser import FlaskParser
from werkzeug.exceptions import RequestEntityTooLarge

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.files.documents import parse_json
from sitewright.limits import limit
from sitewright.schema import Schema, Text, faults, load


class _Parser(FlaskParser):
    def load_querystring(self, req: Request, schema: marshmallow.Schema) -> Any:
        lists = {field.data_key or name for name, field in schema.fields.items() if isinstance(field, fields.List)}
        for name in (name for name in req.args if name not in lists and len(req.args.getlist(name)) > 1):
            raise InputError("This parameter is given twice.", f"/{name[:100]}")
        return super().load_querystring(req, schema)

    def handle_error(self, error: ValidationError, *_: Any, **__: Any) -> NoReturn:
        (messages,) = error.messages_dict.values()
        raise InputError._of(list(faults(messages)))


def _with_further_parameters(doc: Json, described: Json, **_: Any) -> Json:
    further = deepcopy(described.get("further", ()))
    return doc | {"parameters": [*doc.get("parameters", ()), *further]} if further else doc


class Blueprint(flask_smorest.Blueprint):
    ARGUMENTS_PARSER = _Parser()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._prepare_doc_cbks.append(_with_further_parameters)

    def parameters(self, *further: Json) -> Callable[[Any], Any]:
        """Describes those that no schema reads. Given to `doc`, they would replace the schema's."""

        def describe(view: Any) -> Any:
            view._apidoc = getattr(view, "_apidoc", {}) | {"further": further}
            return view

        return describe

    def route(self, rule: str, **options: Any) -> Callable[[Any], Any]:
        """A function's name is its operation's id."""
        register = super().route(rule, **options)
        return lambda view: register(self.doc(operationId=view.__name__)(view))

    def query(self, schema: type[marshmallow.Schema]) -> Callable[[Any], Any]:
        """The parameters arrive as keyword arguments."""
        return self.arguments(schema, location="query", unknown=RAISE, as_kwargs=True)

    def body(self, schema: Any) -> Callable[[Any], Any]:
        """Describes the body. The route reads it with `json_body`, as its checks need more than one schema."""
        return self.doc(requestBody={"required": True, "content": {"application/json": {"schema": schema}}})


class Moment(fields.DateTime):
    """As seconds since 1970. With no zone it is UTC, and a `+` that a URL turned into a space is put back."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        time = super()._deserialize(re.sub(r"(:\d\d(?:\.\d+)?) (?=\d\d:?\d\d$)", r"\1+", value), *args, **kwargs)
        return (time.replace(tzinfo=time.tzinfo or UTC) - datetime.fromtimestamp(0, UTC)).total_seconds()


def any_of(field: fields.Field, description: str = "", **more: Any) -> fields.List:
    """A filter. Repeated, it means any of its values."""
    metadata = {"description": description} if description else {}
    return fields.List(field, validate=validate.Length(max=100), metadata=metadata, **more)


def label(**more: Any) -> Text:
    return Text(validate=validate.Length(1, 200), **more)


class PageQuery(Schema):
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1_000))
    cursor = Text(validate=validate.Regexp(r"^[0-9a-f]{28}$", error="Must be the 'next' of an earlier page."))
    created_after = any_of(Moment())
    created_before = any_of(Moment())


class NamedQuery(PageQuery):
    name = any_of(label())
    search = any_of(label(), "Part of the name, in either case.")


def json_body() -> Json:
    check_size("json_bytes")
    document = parse_json(request.get_data(cache=False))
    if not isinstance(document, dict):
        raise InputError("The body must be a JSON object.")
    return document


def check_size(name: str) -> None:
    if (request.content_length or 0) > limit(name):
        raise RequestEntityTooLarge(too_large(name))


def too_large(name: str) -> str:
    return f"The body is over the limit of {limit(name):,} bytes (SITEWRIGHT_MAX_{name.upper()})."


METRIC_FILTERS = {
    "in": "query",
    "name": "filters",
    "description": "`min_<metric>` and `max_<metric>`, such as `min_coverage=0.8`.",
    "schema": {"type": "object", "additionalProperties": {"type": "number"}},
    "example": {"min_coverage": 0.8},
}


def metric_bounds(metrics: Iterable[str], *others: str) -> tuple[dict[str, float], dict[str, float]]:
    """The request's lower and upper limits on a front's metrics. It may have `others` among its parameters."""
    names = [f"{end}_{name}" for name in metrics for end in ("min", "max")]
    schema = Schema.from_dict(
        {f"limit_{n}": fields.List(fields.Float(), data_key=name) for n, name in enumerate(names)}
    )
    given = load(schema(), {name: values for name, values in request.args.lists() if name not in others})
    bounds = {names[int(key.removeprefix("limit_"))]: values for key, values in given.items()}
    lows = {name[4:]: min(values) for name, values in bounds.items() if name.startswith("min")}
    return lows, {name[4:]: max(values) for name, values in bounds.items() if name.startswith("max")}
