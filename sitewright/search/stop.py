"""When a search must end."""

import math
from collections.abc import Callable
from typing import Literal

from sitewright.clock import now

StopReason = Literal["optimal", "converged", "time_limit", "iterations", "cancelled"]


class Stop:
    """Call it between slices of work, each well under a second: it is true once the search must end.

    A solver counts its iterations with `tick`. When there is no deadline, nothing that it decides may depend
    on the clock, so that one seed gives one result; `fraction` and `share` follow that rule.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        iterations: float = math.inf,
        parent: Callable[[], StopReason | None] | None = None,
    ) -> None:
        self._start = now()
        self._seconds = seconds
        self._iterations = iterations
        self._parent = parent
        self._counters: list[Stop] = [self]
        self.ticks = 0
        self.reason: StopReason | None = None

    def __call__(self) -> bool:
        return self.why() is not None

    def tick(self, iterations: int = 1) -> None:
        for stop in self._counters:
            stop.ticks += iterations

    @property
    def timed(self) -> bool:
        return math.isfinite(self._seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._start + self._seconds - now())

    @property
    def iterations_left(self) -> float:
        return max(0, self._iterations - self.ticks)

    @property
    def fraction(self) -> float:
        """How much of the allowance is spent, from 0 to 1."""
        elapsed = (now() - self._start) / max(self._seconds, 1e-9)
        return min(1.0, max(elapsed, self.ticks / max(self._iterations, 1)))

    def share(self, fraction: float) -> "Stop":
        """A rule for one phase: `fraction` of what is left. Its ticks count here too."""
        left = self.iterations_left
        iterations = math.ceil(left * fraction) if math.isfinite(left) else left
        phase = Stop(self.seconds_left * fraction, iterations, self.why)
        phase._counters += self._counters
        return phase

    def why(self) -> StopReason | None:
        inherited = self._parent() if self._parent else None
        if self.reason is None:
            spent: StopReason | None = "iterations" if self.iterations_left <= 0 else None
            self.reason = inherited or spent or ("time_limit" if self.seconds_left <= 0 else None)
        return self.reason
