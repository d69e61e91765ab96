"""Strict marshmallow building blocks: no coercion from text, no NaN, and unknown names get a suggestion."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import Any

import marshmallow
from marshmallow import ValidationError, fields, validate

from sitewright.arrays import Json
from sitewright.errors import InputError, unknown

# Sums and squares of anything smaller stay finite.
LARGEST = 1e15

POSITIVE = validate.Range(min=0, min_inclusive=False)
NOT_NEGATIVE = validate.Range(min=0)
SHARE = validate.Range(min=0, max=1)


_MOST_UNKNOWN = 10


class Schema(marshmallow.Schema):
    def _do_load(self, data: Any, **kwargs: Any) -> Any:
        """Of very many unknown fields, only the first few are looked at."""
        if isinstance(data, Mapping) and len(data) > len(self.load_fields) + _MOST_UNKNOWN and self.unknown == "raise":
            data = dict(islice(data.items(), len(self.load_fields) + _MOST_UNKNOWN)) | {
                name: data[name] for name in self._names if name in data
            }
        return super()._do_load(data, **kwargs)

    def handle_error(self, error: ValidationError, data: Any, *, many: bool, **kwargs: Any) -> None:
        if isinstance(error.messages, dict) and isinstance(data, Mapping) and self.unknown == "raise":
            strange = [name for name in data if name not in self._names]
            for name in strange[:_MOST_UNKNOWN]:
                error.messages[name] = [unknown("field", str(name), self._names)]
            for name in strange[_MOST_UNKNOWN:]:
                error.messages.pop(name, None)

    @property
    def _names(self) -> list[str]:
        return [field.data_key or name for name, field in self.load_fields.items()]


class Number(fields.Float):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> float:
        if isinstance(value, str):
            raise ValidationError("Must be a number, not text.")
        number = super()._deserialize(value, *args, **kwargs)
        if abs(number) > LARGEST:
            raise ValidationError(f"Must lie between {-LARGEST:g} and {LARGEST:g}.")
        return number


class Whole(fields.Integer):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> int:
        whole = isinstance(value, float) and math.isfinite(value) and value.is_integer()
        if isinstance(value, str) or (isinstance(value, float) and not whole):
            raise ValidationError("Must be a whole number.")
        number = super()._deserialize(value, *args, **kwargs)
        if abs(number) >= 2**63:
            raise ValidationError("Must fit in 64 bits.")
        return number


class Flag(fields.Boolean):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError("Must be true or false.")
        return value


class Text(fields.String):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, *args, **kwargs)
        if any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
            raise ValidationError("Must not contain NUL or an unpaired surrogate.")
        return text


class Choice(Text):
    def __init__(self, choices: Iterable[str], **kwargs: Any) -> None:
        self.choices = list(choices)
        super().__init__(validate=validate.OneOf(self.choices), **kwargs)

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, *args, **kwargs)
        if text not in self.choices:
            raise ValidationError(unknown("value", text, self.choices))
        return text


class Object(fields.Dict):
    """A JSON object that a reader of its own checks later, as its shape depends on its keys."""


def load(schema: type[marshmallow.Schema] | marshmallow.Schema, document: Any, pointer: str = "") -> Json:
    """The validated fields of `document`, or an InputError that points at each fault."""
    if not isinstance(document, Mapping):
        raise InputError("Must be a JSON object.", pointer)
    try:
        return (shared_schema(schema) if isinstance(schema, type) else schema).load(document)
    except ValidationError as error:
        raise InputError._of(list(faults(error.messages, pointer))) from None


@cache
def shared_schema(schema: type[marshmallow.Schema]) -> marshmallow.Schema:
    """Making a schema takes longer than loading a small document with it."""
    return schema()


def faults(messages: Any, pointer: str = "") -> Iterator[dict[str, str]]:
    """Marshmallow's nested messages as a flat list of pointers and details."""
    if isinstance(messages, Mapping):
        for key, inner in messages.items():
            step = "" if key == "_schema" else "/" + str(key).replace("~", "~0").replace("/", "~1")
            yield from faults(inner, pointer + step)
    elif isinstance(messages, list):
        for inner in messages:
            yield from faults(inner, pointer)
    else:
        yield {"pointer": pointer, "detail": str(messages)}
