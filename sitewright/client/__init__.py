"""A client for the Sitewright service. Replies are the API's JSON objects, as dictionaries."""

import logging
import math
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import quote

import httpx

from sitewright.client.errors import (
    ApiError,
    AuthError,
    BusyError,
    ClientError,
    ConflictError,
    NotFoundError,
    RejectedError,
    RunFailedError,
    UnreachableError,
    WaitTimeoutError,
)
from sitewright.client.references import with_datasets
from sitewright.client.session import Session
from sitewright.files.documents import read_document, read_file

__all__ = [
    "ApiError",
    "AuthError",
    "BusyError",
    "Client",
    "ClientError",
    "ConflictError",
    "NotFoundError",
    "RejectedError",
    "RunFailedError",
    "UnreachableError",
    "WaitTimeoutError",
]

_Json = dict[str, Any]
_Jsons = list[_Json]
_Item = str | Mapping[str, Any]
_Scenario = Mapping[str, Any] | str | os.PathLike[str]
_Collection = Literal["datasets", "scenarios", "runs", "surrogates", "studies"]

_ENDED = ("succeeded", "failed", "cancelled")
_PAUSE_S = 0.25
_log = logging.getLogger(__name__)


class Client:
    """`url` and `api_key` default to SITEWRIGHT_URL, or else the local service, and SITEWRIGHT_API_KEY.

    Wherever an id is wanted, the object that holds it will do. A request that gets no answer, or 429, 502, 503
    or 504, is repeated `retries` times under one idempotency key, so it never makes a second run.
    """

    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, timeout_s: float = 120, retries: int = 5
    ) -> None:
        url = url or os.environ.get("SITEWRIGHT_URL") or "http://127.0.0.1:8000"
        self._session = Session(url, api_key or os.environ.get("SITEWRIGHT_API_KEY"), timeout_s, retries)
        self._longest_hold_s = min(25.0, timeout_s / 2)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._session.close()

    def upload(
        self, file: str | os.PathLike[str] | bytes, *, idempotency_key: str | None = None, **parameters: Any
    ) -> _Json:
        """Store a file as a dataset. `parameters` are those of an upload, such as `crs`, `x`, `y` and `weight`."""
        if not isinstance(file, bytes):
            name = Path(file).name.encode(errors="replace").decode()
            file, parameters = read_file(Path(file)), {"name": name} | parameters
        return self._session.post("/v1/datasets", file, idempotency_key, parameters)

    def create_scenario(self, scenario: _Scenario, *, idempotency_key: str | None = None) -> _Json:
        """Store a scenario, given as an object or the path of its JSON file, and upload the files that it names."""
        return self._session.post("/v1/scenarios", self._uploaded(scenario, idempotency_key), idempotency_key)

    def submit(self, scenario: _Scenario, *, idempotency_key: str | None = None, **fields: Any) -> _Json:
        """Start a run of a scenario object, file or id. `fields` are the run's, such as `solver` and `seed`."""
        given = _id(scenario) if _is_stored(scenario) else self._uploaded(scenario, idempotency_key)
        fields = {name: value for name, value in fields.items() if value is not None}
        return self._session.post("/v1/runs", {"scenario": given, **fields}, idempotency_key)

    def solve(self, scenario: _Scenario, **fields: Any) -> _Json:
        """Submit, wait, and return the result."""
        return self.result(self.wait(self.submit(scenario, **fields)))

    def status(self, run: _Item) -> _Json:
        return self.get("runs", run)

    def wait(
        self, run: _Item, timeout_s: float | None = None, progress: Callable[[_Json], None] | None = None
    ) -> _Json:
        """The run once it has succeeded or been cancelled. `progress` is given the run about twice a second."""
        return self._ended("runs", run, timeout_s, progress)

    def cancel(self, run: _Item) -> _Json:
        """Ask a run to stop. It keeps its best plan so far."""
        return self._session.post(_path("runs", run, "cancel"), b"")

    def result(self, run: _Item, *, plan: int | None = None) -> _Json:
        """The result, or the best so far with `"final": false`. `plan` is an index on the front."""
        return self._session.get(_path("runs", run, "result"), plan=plan)

    def export(
        self, run: _Item, format: str, *, layer: str | None = None, plan: int | None = None, cell_m: float | None = None
    ) -> bytes:
        """The plan as a file, such as `geojson`, `csv`, `geotiff` or `html`. It waits for a large one to be made."""
        query = {"format": format, "layer": layer, "plan": plan, "cell_m": cell_m}
        return self._when_made(_path("runs", run, "result"), query).content

    def profile(self, run: _Item, x: float, y: float, *, site: str | None = None, plan: int | None = None) -> _Json:
        """The path from a site, by default the best server, to a place."""
        return self._session.get(_path("runs", run, "profile"), x=x, y=y, site=site, plan=plan)

    def front(self, run: _Item, **filters: float) -> _Json:
        """The front, less the plans outside `filters` such as `min_coverage=0.8`."""
        return self._session.get(_path("runs", run, "front"), **filters)

    def intervals(self, run: _Item, *, plan: int | None = None) -> _Json:
        return self._session.get(_path("runs", run, "intervals"), plan=plan)

    def history(self, run: _Item) -> _Json:
        return self._session.get(_path("runs", run, "history"))

    def train(self, dataset: _Item, *, timeout_s: float | None = None, **fields: Any) -> _Json:
        """Train a surrogate and wait for it. `fields` are `model`, `inputs` and `output`."""
        surrogate = self._session.post("/v1/surrogates", {"dataset": _id(dataset), **fields})
        return self._ended("surrogates", surrogate, timeout_s, None)

    def predict(self, surrogate: _Item, points: Sequence[Sequence[float]]) -> _Json:
        return self._session.post(_path("surrogates", surrogate, "predict"), {"points": points})

    def create_study(self, study: _Scenario, *, idempotency_key: str | None = None) -> _Json:
        """Store a study, given as an object or the path of its JSON file."""
        document = study if isinstance(study, Mapping) else read_document(Path(study))
        return self._session.post("/v1/studies", document, idempotency_key)

    def ask(
        self,
        study: _Item,
        count: int = 1,
        *,
        worker: str | None = None,
        lease_s: float = 3_600,
        timeout_s: float | None = None,
    ) -> _Jsons:
        """Trials to run, once all `count` are ready; after `timeout_s`, those that are."""
        deadline, key = time.monotonic() + (math.inf if timeout_s is None else timeout_s), str(uuid.uuid4())
        body = {"count": count, "worker": worker, "lease_s": lease_s}
        while True:
            hold = round(max(0, min(deadline - time.monotonic(), self._longest_hold_s)), 3)
            trials = self._session.post(_path("studies", study, "ask"), body, key, {"wait": hold})["items"]
            if len(trials) >= count or time.monotonic() >= deadline:
                return trials
            time.sleep(_PAUSE_S)

    def tell(
        self, study: _Item, trial: _Item, metrics: Mapping[str, float] | None = None, *, status: str = "succeeded"
    ) -> _Json:
        """Give a trial's metrics, or a `status` of `failed` or `infeasible`."""
        path = _path("studies", study, "trials", _escaped(str(_id(trial))), "tell")
        return self._session.post(path, {"status": status, "metrics": metrics})

    def add_trials(self, study: _Item, trials: Sequence[Mapping[str, Any]] | _Item) -> _Jsons:
        """Add earlier runs: a list of their `parameters` and `metrics`, or a dataset with a column for each."""
        body = {"dataset": _id(trials)} if isinstance(trials, str | Mapping) else {"trials": trials}
        reply = self._session.post(_path("studies", study, "trials"), body)
        for warning in reply["warnings"]:
            _log.warning("%s", warning)
        return reply["items"]

    def trials(self, study: _Item) -> _Jsons:
        return self._session.get(_path("studies", study, "trials"))["items"]

    def study_front(self, study: _Item, **filters: float) -> _Json:
        return self._when_made(_path("studies", study, "front"), filters).json()

    def study_intervals(self, study: _Item) -> _Json:
        return self._when_made(_path("studies", study, "intervals"), {}).json()

    def get(self, collection: _Collection, item: _Item) -> _Json:
        return self._session.get(_path(collection, item))

    def list(self, collection: _Collection | Literal["kinds"], **filters: Any) -> Iterator[_Json]:
        """Every item, newest first, fetched a page at a time. `limit` is the size of a page."""
        while True:
            page = self._session.get(f"/v1/{collection}", **filters)
            yield from page["items"]
            if not page["next"]:
                return
            filters["cursor"] = page["next"]

    def delete(self, collection: _Collection, item: _Item) -> None:
        self._session.send("DELETE", _path(collection, item), {})

    def _when_made(self, path: str, query: _Json) -> httpx.Response:
        while (reply := self._session.send("GET", path, query | {"wait": self._longest_hold_s})).status_code == 202:
            time.sleep(_PAUSE_S)
        return reply

    def _uploaded(self, scenario: _Scenario, key: str | None) -> Any:
        numbers = count()

        def upload(path: Path, parameters: _Json) -> str:
            # A key stands for one dataset, so each file gets its own, made from the caller's.
            own_key = key and sha256(f"{next(numbers)} {key}".encode(errors="replace")).hexdigest()
            dataset = self.upload(path, idempotency_key=own_key, **parameters)
            for warning in dataset["warnings"]:
                _log.warning("%s: %s", path.name, warning)
            return dataset["id"]

        return with_datasets(scenario, upload)

    def _ended(
        self, collection: _Collection, item: _Item, timeout_s: float | None, progress: Callable[[_Json], None] | None
    ) -> _Json:
        deadline = time.monotonic() + (math.inf if timeout_s is None else timeout_s)
        while True:
            began = time.monotonic()
            hold = max(0, min(deadline - began, 0.5 if progress else self._longest_hold_s))
            job = self._session.get(_path(collection, item), wait=round(hold, 3))
            if progress:
                progress(job)
            if job["status"] == "failed":
                raise RunFailedError(job)
            if job["status"] in _ENDED:
                return job
            if time.monotonic() >= deadline:
                raise WaitTimeoutError(job)
            # A service with too many clients waiting answers at once.
            time.sleep(max(0, began + min(hold, 0.5) - time.monotonic()))


def _is_stored(scenario: _Scenario) -> bool:
    if isinstance(scenario, Mapping):
        return "id" in scenario and "created_at" in scenario
    return isinstance(scenario, str) and not set(scenario) & set("./\\") and not Path(scenario[:255]).is_file()


def _id(item: Any) -> str:
    return item["id"] if isinstance(item, Mapping) else item


def _path(collection: str, item: _Item, *more: str) -> str:
    return "/".join(("/v1", collection, _escaped(_id(item)), *more))


def _escaped(name: str) -> str:
    # Dots too, or an id of ".." would name another route.
    return quote(name or " ", safe="").replace(".", "%2E")
