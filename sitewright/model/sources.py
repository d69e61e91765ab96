"""The datasets, files and surrogates that a scenario refers to, and their coordinate systems."""

from collections.abc import Mapping
from typing import Any, Protocol

from marshmallow import ValidationError, validates_schema

from sitewright.arrays import Floats
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.options import READ_OPTIONS, checked
from sitewright.files.placement import WGS84
from sitewright.geo.frame import Frame, is_flat
from sitewright.schema import Schema, Text


class Sources(Protocol):
    """Files on disk for the library, or one owner's rows for the service. What is missing is an InputError."""

    def dataset(self, reference: Mapping[str, Any]) -> Dataset:
        """What `{"dataset": id}` or `{"file": path}` names. Asking twice reads once."""

    def surrogate(self, surrogate_id: str) -> bytes: ...

    def find_surrogate(self, key: str) -> tuple[str, bytes] | None:
        """The id and stored form of the surrogate that a solver saved under this hash of its inputs."""

    def save_surrogate(self, key: str, stored: bytes, summary: Mapping[str, Any]) -> str:
        """Keep a surrogate that a solver trained, and give its id."""


class ReferenceSchema(Schema):
    """A file takes the parameters of an upload as well. They reach `Sources.dataset` as they were given."""

    dataset = Text()
    file = Text()
    crs = Text(metadata={"description": "The CRS of the data, where the file does not say."})

    def load(self, data: Any, **kwargs: Any) -> Any:
        if not isinstance(data, Mapping) or "file" not in data:
            return super().load(data, **kwargs)
        reading = {name: data[name] for name in READ_OPTIONS if name in data and name not in self.fields}
        return super().load({k: v for k, v in data.items() if k not in reading}, **kwargs) | checked(reading)

    @validates_schema
    def _one_source(self, data: Mapping[str, Any], **_: Any) -> None:
        if ("dataset" in data) == ("file" in data):
            raise ValidationError("Give either 'dataset' or 'file'.")


def is_reference(spec: Any) -> bool:
    return isinstance(spec, Mapping) and ("dataset" in spec or "file" in spec)


def expect(dataset: Dataset, *types: str) -> Dataset:
    if dataset.type not in types:
        raise InputError(f"Needs a dataset of type {' or '.join(types)}, but this one is of type {dataset.type}.")
    return dataset


def data_crs(dataset: Dataset, reference: Mapping[str, Any], frame: Frame) -> str | None:
    """The CRS to convert a dataset from, or None if its coordinates are the scenario's already."""
    crs = reference.get("crs", dataset.crs)
    if is_flat(crs) or (frame.declared_flat and crs == WGS84):
        return None
    if crs is None or not frame.flat:
        return crs
    x0, y0, x1, y1 = dataset.bounds or (0, 0, 0, 0)
    if dataset.crs_assumed and "crs" not in reference and max(x1 - x0, y1 - y0) > 2:
        return None
    advice = "Set the scenario's 'crs', or if the data is in flat metres, its own to 'none'."
    raise InputError(f"The data is in {crs}, but the scenario is a flat plane in metres. {advice}")


def into_frame(xy: Floats, crs: str | None, frame: Frame) -> Floats:
    """Coordinates converted to the scenario's CRS, or an InputError for the first that is not on the earth."""
    converted = xy if crs is None else frame.from_crs(xy, crs)
    held = frame.holds(converted)
    if not held.all():
        row = int(held.argmin())
        raise InputError(
            f"Point {row + 1} (x {xy[row, 0]:.10g}, y {xy[row, 1]:.10g}) is not a place in {crs or frame.name}. "
            "x is east or longitude, and y north or latitude; check their order and 'crs'."
        )
    return converted
