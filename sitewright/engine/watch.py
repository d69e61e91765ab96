"""How a run shows its progress to whoever started it, and learns that it should stop."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from sitewright.arrays import Json
from sitewright.clock import now
from sitewright.model.plan import Sites
from sitewright.search.stop import StopReason
from sitewright.threads import core_count

_PULSE_S = 0.1
_FIRST_PREVIEW_S, _PREVIEW_S = 0.02, 0.5
_MOST_HISTORY = 500


@dataclass(frozen=True)
class Observer:
    """`cancelled` and `threads`, the cores that the run may use now, are asked often and from any thread.

    `improved` gets the best result so far: the first once the run is 20 ms old, and later ones at most twice a second.
    It and `progress` are called on the solving thread. `compiling` hears when the clock stops for that, and goes on.
    """

    cancelled: Callable[[], bool] = field(default=lambda: False)
    progress: Callable[[float], None] = field(default=lambda fraction: None)
    improved: Callable[[Json], None] | None = None
    threads: Callable[[], int] = core_count
    compiling: Callable[[bool], None] = field(default=lambda begins: None)


class Watch:
    """Keeps the clock, the history and the count of evaluations of one run."""

    def __init__(self, observer: Observer, started: float, preview: Callable[[Sites], Json]) -> None:
        self._observer = observer
        self._started = started
        self._thread = threading.get_ident()
        self._preview = preview
        self._pending: Callable[[], Sites] | None = None
        self._next_pulse, self._next_preview = -math.inf, started + _FIRST_PREVIEW_S
        self.fraction: Callable[[], float] = lambda: 0.0
        self.previewing = True
        self.history: list[Json] = []
        self.evaluations = 0

    @property
    def elapsed(self) -> float:
        return now() - self._started

    def count(self, evaluations: int) -> None:
        self.evaluations += int(evaluations)

    def report(self, value: float, sites: Callable[[], Sites]) -> None:
        self.note(value)
        self._pending = sites
        self.poll()

    def note(self, value: float) -> None:
        if len(self.history) >= _MOST_HISTORY:
            del self.history[1:-1:2]
        if math.isfinite(value) and not (self.history and math.isclose(value, self.history[-1]["value"])):
            spent = {"elapsed_s": round(self.elapsed, 4), "evaluations": self.evaluations}
            self.history.append(spent | {"value": float(value)})

    def poll(self) -> StopReason | None:
        if threading.get_ident() == self._thread:
            self._tell(now())
        return "cancelled" if self._observer.cancelled() else None

    def _tell(self, moment: float) -> None:
        if moment >= self._next_pulse:
            self._next_pulse = moment + _PULSE_S
            self._observer.progress(self.fraction())
        if self._pending and self.previewing and self._observer.improved and moment >= self._next_preview:
            sites, self._pending = self._pending, None
            self._observer.improved(self._preview(sites()))
            # Exact scoring of a large plan must not take the search's time.
            self._next_preview = moment + max(_PREVIEW_S, 15 * (now() - moment))
