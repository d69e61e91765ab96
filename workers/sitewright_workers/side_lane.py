"""Quick jobs beside a long one, so that a proposal or a map never waits for a run to end."""

import logging
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from sitewright_service.store.database import OUTAGES

# Each time that NumPy gives up the interpreter, a busy run would otherwise keep it for 5 ms.
_SWITCH_S = 0.000_2

log = logging.getLogger(__name__)


@dataclass
class SideLane:
    """A thread for each type of job. `work_off` takes jobs of one type until there are none."""

    work_off: Callable[[str], None]
    _threads: dict[str, threading.Thread] = field(default_factory=dict)
    _usual_switch_s: float = field(default_factory=sys.getswitchinterval)

    def take(self, type_: str) -> None:
        if type_ not in self._threads or not self._threads[type_].is_alive():
            sys.setswitchinterval(_SWITCH_S)
            self._threads[type_] = threading.Thread(target=self._work, args=[type_], name=type_, daemon=True)
            self._threads[type_].start()

    def close(self) -> None:
        for thread in list(self._threads.values()):
            if thread.is_alive():
                thread.join()
        sys.setswitchinterval(self._usual_switch_s)

    def _work(self, type_: str) -> None:
        try:
            self.work_off(type_)
        except OUTAGES as error:
            log.warning("The database is out of reach", extra={"cause": error})
