"""Where `sitewright study` keeps its trials: in a file beside the study, or on a service."""

import fcntl
import json
import os
import socket
import tempfile
import threading
from dataclasses import asdict
from itertools import count
from pathlib import Path

from sitewright.arrays import Json
from sitewright.cache import digest
from sitewright.client import Client
from sitewright.errors import InputError
from sitewright.files.documents import read_document
from sitewright.limits import check_limit
from sitewright.studies.findings import findings
from sitewright.studies.local import proposed
from sitewright.studies.study import StudySchema, load_study
from sitewright.studies.trials import Trial

_ASK_S = 2.0
_LEASE_MARGIN_S = 120.0


class Journal:
    """JSON lines: the study, and then each trial when it is proposed and again when it is told."""

    def __init__(self, study_file: Path, path: Path) -> None:
        document = read_document(study_file)
        self.study, self.name, self._lock = load_study(document), str(path), threading.Lock()
        try:
            self._file = path.open("a+b")
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another `sitewright study` is using {path}.") from None
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None
        self._trials = self._read(path, document)
        self._resumed = [trial for trial in self._trials.values() if trial.status == "pending"]

    def ask(self, slot: int) -> Json | None:
        with self._lock:
            if self._resumed:
                return self._resumed.pop(0).json()
            check_limit("trials", (number := len(self._trials)) + 1)
            (parameters,) = proposed(self.study, list(self._trials.values()), [number])
            return self._keep(Trial(number, "pending", parameters))

    def tell(self, trial: Json, outcome: Json) -> None:
        with self._lock:
            self._keep(Trial(int(trial["id"]), parameters=trial["parameters"], **outcome))

    def trials(self) -> list[Json]:
        return [trial.json() for trial in self._trials.values()]

    def findings(self) -> Json:
        return findings(self.study, list(self._trials.values()))

    def _read(self, path: Path, document: Json) -> dict[int, Trial]:
        """A last line that a crash cut short is dropped."""
        content = path.read_bytes()
        whole = content[: content.rfind(b"\n") + 1]
        if not content:
            self._write({"study": document})
            return {}
        try:
            head, *rows = map(json.loads, whole.splitlines())
            earlier, trials = load_study(head["study"]), {row["number"]: Trial(**row) for row in rows}
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not a journal of trials. Name another with --journal.") from None
        if earlier != self.study:
            raise InputError(f"{path} holds the trials of another study. Move it, or name another with --journal.")
        self._file.truncate(len(whole))
        return trials

    def _keep(self, trial: Trial) -> Json:
        self._write(asdict(trial))
        self._trials[trial.number] = trial
        return trial.json()

    def _write(self, line: Json) -> None:
        self._file.write(json.dumps(line).encode() + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())


class OnService:
    """The same file finds its study again, and each slot its pending trial."""

    def __init__(self, client: Client, study: str, worker: str | None, timeout_s: float) -> None:
        if Path(study).is_file():
            document = read_document(Path(study))
            study = client.create_study(document, idempotency_key=digest(json.dumps(document, sort_keys=True)).hex())[
                "id"
            ]
        stored = client.get("studies", study)
        self.study = load_study({name: stored[name] for name in StudySchema().fields if name in stored})
        self._client, self._id, self.name = client, study, f"study {study}"
        self._lease_s = min(timeout_s + _LEASE_MARGIN_S, 90 * 86_400)
        self._worker, self._slots = worker or socket.gethostname(), dict[int, str]()

    def ask(self, slot: int) -> Json | None:
        name = self._slots.get(slot) or self._slots.setdefault(slot, self._free_name())
        return next(iter(self._client.ask(self._id, worker=name, lease_s=self._lease_s, timeout_s=_ASK_S)), None)

    def tell(self, trial: Json, outcome: Json) -> None:
        self._client.tell(self._id, trial, outcome.get("metrics"), status=outcome["status"])

    def trials(self) -> list[Json]:
        return self._client.trials(self._id)

    def findings(self) -> Json:
        return {"front": self._client.study_front(self._id), "intervals": self._client.study_intervals(self._id)}

    def _free_name(self) -> str:
        """The first that no living command on this machine has, since two of one name would get the same trial."""
        for number in count(1):
            name = f"{self._worker}-{number}"
            path = Path(tempfile.gettempdir(), f"sitewright-{digest(self._id, name).hex()[:24]}.lock")
            lock = os.open(path, os.O_CREAT | os.O_RDONLY | os.O_NOFOLLOW, 0o444)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(lock)
            else:
                break
        return name
