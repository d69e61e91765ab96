"""A scenario's `{"file": path}` references, exchanged for datasets."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sitewright.errors import InputError, within
from sitewright.files.documents import read_document
from sitewright.files.options import READ_OPTIONS

Upload = Callable[[Path, dict[str, Any]], str]


def with_datasets(scenario: Mapping[str, Any] | str | os.PathLike[str], upload: Upload) -> Any:
    """The scenario as a service takes it. `upload` is called once for each file and set of parameters."""
    folder = Path() if isinstance(scenario, Mapping) else Path(scenario).parent
    document = scenario if isinstance(scenario, Mapping) else read_document(Path(scenario))
    if not isinstance(document, Mapping):
        raise InputError("A scenario must be a JSON object.")
    uploaded: dict[str, str] = {}

    def resolved(value: Any) -> Any:
        # What lies within GeoJSON is data, so a property called "file" must not send that file away.
        if not isinstance(value, Mapping) or value.get("type") in ("Feature", "FeatureCollection"):
            return value
        if "file" not in value or "dataset" in value:
            return {name: _within(name, resolved, inner) for name, inner in value.items()}
        options = {name: value[name] for name in READ_OPTIONS if name in value}
        identity = repr((value["file"], options))
        if identity not in uploaded:
            uploaded[identity] = _within("file", lambda path: upload(folder / _path(path), options), value["file"])
        return {"dataset": uploaded[identity]} | {k: v for k, v in value.items() if k != "file" and k not in options}

    return {name: _within(name, resolved, value) for name, value in document.items()}


def _within(name: str, work: Callable[[Any], Any], value: Any) -> Any:
    with within(f"/{name}"):
        return work(value)


def _path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError("Must be a path.")
    return Path(value)
