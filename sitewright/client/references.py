"""A scenario's `{"file": path}` references, exchanged for datasets."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sitewright.errors import InputError, within
from sitewright.files.documents import read_document
from sitewright.files.options import EXTRA_ROLES, READ_OPTIONS

Upload = Callable[[Path, dict[str, Any]], str]


def with_datasets(scenario: Mapping[str, Any] | str | os.PathLike[str], upload: Upload) -> Any:
    """The scenario as a service takes it. `upload` is called once for each file and set of parameters."""
    folder = Path() if isinstance(scenario, Mapping) else Path(scenario).parent
    document = scenario if isinstance(scenario, Mapping) else read_document(Path(scenario))
    if not isinstance(document, Mapping):
        raise InputError("A scenario must be a JSON object.")
    uploaded: dict[str, str] = {}

    def resolved(value: Any) -> Any:
        if isinstance(value, Mapping) and isinstance(value.get("union"), list) and "type" not in value:
            return {**value, "union": [_within("union", resolved, part) for part in value["union"]]}
        # What lies within GeoJSON is data, so a property called "file" must not send that file away.
        if not isinstance(value, Mapping) or value.get("type") in ("Feature", "FeatureCollection"):
            return value
        if not value.keys() & {"file", "files"} or value.keys() & {"dataset", "datasets"}:
            return {name: _within(name, resolved, inner) for name, inner in value.items()}
        # A reference names the columns of site settings as well as an upload does, so they need no second one.
        options = {name: value[name] for name in READ_OPTIONS if name in value and name not in EXTRA_ROLES}
        rest = {name: inner for name, inner in value.items() if name not in options}
        if "file" in rest:
            return {"dataset": _within("file", lambda path: once(path, options), rest.pop("file"))} | rest
        return {
            "datasets": _within("files", lambda all_: [once(p, options) for p in _list(all_)], rest.pop("files"))
        } | rest

    def once(path: Any, options: dict[str, Any]) -> str:
        identity = repr((path, options))
        if identity not in uploaded:
            uploaded[identity] = upload(folder / _path(path), options)
        return uploaded[identity]

    return {name: _within(name, resolved, value) for name, value in document.items()}


def _within(name: str, work: Callable[[Any], Any], value: Any) -> Any:
    with within(f"/{name}"):
        return work(value)


def _path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError("Must be a path.")
    return Path(value)


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError("Must be a list of paths.")
    return list(value)
