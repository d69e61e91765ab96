"""Routes that upload, list and delete datasets."""

from typing import Any

from flask import request

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.files.options import READ_OPTIONS_HELP
from sitewright.files.read import read_dataset
from sitewright.schema import Schema, Text
from sitewright_service.api.context import db, owner
from sitewright_service.api.idempotency import IDEMPOTENCY_KEY, LOCATION, create_once
from sitewright_service.api.inputs import Blueprint, NamedQuery, check_size
from sitewright_service.schemas.records import DatasetSchema, page_of
from sitewright_service.store import datasets
from sitewright_service.store.records import DATASETS

blueprint = Blueprint("datasets", __name__, url_prefix="/v1/datasets", description="Uploaded files.")

UploadQuery = Schema.from_dict(
    {name: Text(metadata={"description": text}) for name, text in READ_OPTIONS_HELP.items()}, name="UploadQuery"
)

_BYTES = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _BYTES}, "required": ["file"]}
_CONTENT = {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": {"schema": _BYTES}}


@blueprint.post("")
@blueprint.doc(requestBody={"required": True, "content": _CONTENT})
@blueprint.parameters(IDEMPOTENCY_KEY)
@blueprint.query(UploadQuery)
@blueprint.response(201, DatasetSchema, headers=LOCATION)
def upload_dataset(**options: str) -> tuple[Json, Json]:
    """Upload a file, and see what was understood"""
    check_size("upload_bytes")
    content, filename = _file()
    name = options.get("name", filename)

    def create(columns: Json) -> Json:
        dataset = read_dataset(content, filename or name, options)
        return DATASETS.get(db(), owner(), datasets.add(db(), owner(), name, dataset, columns))

    return create_once(DATASETS, create, options | {"filename": filename}, content)


@blueprint.get("")
@blueprint.query(NamedQuery)
@blueprint.response(200, page_of(DatasetSchema))
def list_datasets(**query: Any) -> Json:
    """List datasets, newest first"""
    return DATASETS.page(db(), owner(), **query)


@blueprint.get("/<dataset_id>")
@blueprint.response(200, DatasetSchema)
def get_dataset(dataset_id: str) -> Json:
    """Describe a dataset"""
    return DATASETS.get(db(), owner(), dataset_id)


@blueprint.delete("/<dataset_id>")
@blueprint.response(204)
def delete_dataset(dataset_id: str) -> None:
    """Delete a dataset that no scenario or surrogate uses"""
    DATASETS.delete(db(), owner(), dataset_id)


def _file() -> tuple[bytes, str | None]:
    if request.mimetype != "multipart/form-data":
        return request.get_data(cache=False), None
    files = request.files.getlist("file")
    if len(files) != 1:
        raise InputError("Send one file, in a part named 'file' that has a filename.", "/file")
    for name in [*request.form, *(request.files.keys() - {"file"})]:
        raise InputError(f"The form takes only 'file'. Parameters such as {name[:100]!r} go in the query string.")
    return files[0].read(), files[0].filename or None
