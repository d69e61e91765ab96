"""A user's simulator, as a program that takes JSON on its standard input and prints JSON."""

import json
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any

_POLL_S = 0.02
_READ_BYTES, _MOST_BYTES = 2**20, 2**28


class SimulatorError(Exception):
    """It gave no answer. The message says why."""


@dataclass
class Simulator:
    """No shell is involved. Once `stopping` is set, every run is ended."""

    command: Sequence[str]
    timeout_s: float
    stopping: threading.Event = field(default_factory=threading.Event)

    def run(self, parameters: dict[str, Any]) -> Any:
        """All that it prints, or else its last line, as JSON."""
        # Files, not pipes, which a child of the simulator could hold open or fill.
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
            given.write(json.dumps(parameters).encode() + b"\n")
            given.seek(0)
            process = subprocess.Popen(self.command, stdin=given, stdout=out, stderr=errors, start_new_session=True)
            try:
                self._wait(process, out, errors)
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
            if process.returncode:
                raise SimulatorError(f"It ended with status {process.returncode}. {_last_line(_tail(errors))[:200]}")
            text = _tail(out)
        for answer in (text, _last_line(text)):
            with suppress(ValueError, RecursionError):
                return json.loads(answer)
        raise SimulatorError(f"It printed no JSON, but {_last_line(text)[:80]!r}.")

    def _wait(self, process: subprocess.Popen[bytes], *outputs: IO[bytes]) -> None:
        deadline = time.monotonic() + self.timeout_s
        while process.poll() is None:
            if self.stopping.wait(_POLL_S):
                raise SimulatorError("It was stopped.")
            if time.monotonic() > deadline:
                raise SimulatorError(f"It took longer than --timeout, {self.timeout_s:g} s.")
            if sum(os.fstat(output.fileno()).st_size for output in outputs) > _MOST_BYTES:
                raise SimulatorError(f"It printed more than {_MOST_BYTES:,} bytes.")


def _tail(output: IO[bytes]) -> str:
    output.seek(max(output.seek(0, os.SEEK_END) - _READ_BYTES, 0))
    return output.read().decode("utf-8-sig", errors="replace")


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]
