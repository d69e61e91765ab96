"""Celery's `memory://` transport, made to wake the worker's event loop.

As it comes, it is polled, and Celery then gives all children one locked pipe: a child that is killed while it
waits takes the lock with it, and the others never work again. On the event loop each child has its own pipe.
"""

import socket
from contextlib import suppress
from queue import Empty
from typing import Any

from kombu.transport import memory

_sender, _receiver = socket.socketpair()


class Channel(memory.Channel):
    def _put(self, *args: Any, **kwargs: Any) -> None:
        super()._put(*args, **kwargs)
        _sender.send(b"!")


class Transport(memory.Transport):
    Channel = Channel
    implements = memory.Transport.implements.extend(asynchronous=True)

    def register_with_event_loop(self, connection: Any, loop: Any) -> None:
        loop.add_reader(_receiver, self._deliver_all)

    def _deliver_all(self) -> None:
        _receiver.recv(4096)
        with suppress(Empty):
            while True:
                self.cycle.get(self._deliver)  # type: ignore[attr-defined]
