"""What a process keeps between runs, such as traced paths. When it is full, the least recently used goes."""

import hashlib
import os
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_DEFAULT_BYTES = 256 * 2**20
_OVERHEAD_BYTES = 500
_OBJECT_BYTES = 40
_ITEMS_WEIGHED = 200

_lock = threading.Lock()
_entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_held_bytes = 0


def remembered(key: Hashable, build: Callable[[], T]) -> T:
    """The value is shared with later runs, so nothing may change it."""
    value = recall(key)
    return remember(key, build()) if value is None else value


def recall(key: Hashable) -> Any:
    """The value, or None."""
    with _lock:
        if key not in _entries:
            return None
        _entries.move_to_end(key)
        return _entries[key][0]


def remember(key: Hashable, value: T) -> T:
    global _held_bytes
    size, room = _OVERHEAD_BYTES + _weight(value, set()), capacity_bytes()
    with _lock:
        if size <= room and key not in _entries:
            _entries[key] = value, size
            _held_bytes += size
        while _held_bytes > room:
            _held_bytes -= _entries.popitem(last=False)[1][1]
    return value


def forget_all() -> None:
    global _held_bytes
    with _lock:
        _entries.clear()
        _held_bytes = 0


def capacity_bytes() -> int:
    return int(os.environ.get("SITEWRIGHT_CACHE_BYTES") or _DEFAULT_BYTES)


def digest(*parts: Any) -> bytes:
    """A key for arrays, tuples and lists of them, and values whose `repr` says all about them."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray) and part.dtype != object:
            state.update(f"{part.dtype.str}{part.shape}".encode())
            state.update(np.ascontiguousarray(part).data if part.size else b"")
        elif isinstance(part, tuple | list | np.ndarray):
            state.update(digest(*part))
        else:
            state.update(repr(part).encode() + b"\0")
    return state.digest()


def _weight(value: Any, seen: set[int]) -> int:
    """About the bytes held. A view holds on to the whole of its base, and a long list is judged by a sample."""
    if isinstance(value, str | bytes | int | float | None):
        return sys.getsizeof(value)
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return _weight(value.base, seen) if isinstance(value.base, np.ndarray) else value.nbytes
    if isinstance(value, tuple | list):
        sample = value[:: len(value) // _ITEMS_WEIGHED + 1]
        return _OBJECT_BYTES + sum(_weight(part, seen) + 8 for part in sample) * len(value) // (len(sample) or 1)
    ours = type(value).__module__.startswith(("sitewright", "scipy.sparse"))
    members = value if isinstance(value, dict) else getattr(value, "__dict__", {}) if ours else {}
    return _OBJECT_BYTES + sum(_weight(part, seen) for part in list(members.values()))
