"""A disk cache of compiled loops that notices a change in anything that a loop uses.

numba compiles callees and constants into their caller, but watches only the caller's own file.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

_only_loading = ContextVar("only_loading", default=False)


def cached_on_disk(compiled: F) -> F:
    dispatcher: Any = compiled
    if hasattr(dispatcher, "py_func"):  # not so under NUMBA_DISABLE_JIT
        dispatcher._cache = _Cache(dispatcher.py_func)
    return compiled


class NotCompiled(BaseException):
    """Not an Exception, which numba would wrap in one of its own."""


@contextmanager
def without_compiling() -> Iterator[None]:
    """A kernel that is not on disk raises NotCompiled."""
    token = _only_loading.set(True)
    try:
        yield
    finally:
        _only_loading.reset(token)


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        loaded = self._load(sig, target_context)
        if loaded is None and _only_loading.get():
            raise NotCompiled
        return loaded

    def save_overload(self, sig: Any, data: Any) -> None:
        """One process at a time, or two could give one file name to different code."""
        self._impl.locator.ensure_cache_path()
        with Path(self.cache_path, "saving.lock").open("w") as lock:
            with suppress(ImportError, OSError):  # Windows and some network disks have no such locks
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            super().save_overload(sig, data)

    def _load(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (AttributeError, ImportError, TypeError, EOFError, pickle.UnpicklingError):
            # The index names an argument's class that has since been moved, renamed or reshaped.
            self.flush()
            return None

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), tuple(map(_fields, sig)), _fingerprint(self._py_func)


def _fields(argument: Any) -> Any:
    """numba tells named tuples apart by class and types, so two fields of one type could swap places unseen."""
    return tuple(getattr(argument, "fields", ())), tuple(map(_fields, getattr(argument, "types", ())))


@cache
def _fingerprint(function: FunctionType) -> str:
    parts = {_source(str(Path(__file__).with_name("compiled.py"))), *_ingredients(function, set())}
    return hashlib.sha256("".join(sorted(parts)).encode()).hexdigest()


def _ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    """The source of the function and of all that it calls, and each constant that they name."""
    if function in seen:
        return
    seen.add(function)
    yield _source(function.__code__.co_filename)
    package = function.__module__.partition(".")[0]
    for name, value in _globals(function.__globals__, set(_names(function.__code__)), package):
        inner = getattr(value, "py_func", None) or getattr(value, "_defn", value)
        if isinstance(inner, FunctionType) and inner.__module__.partition(".")[0] == package:
            yield from _ingredients(inner, seen)
        elif isinstance(value, type):
            yield f"{name} {getattr(value, '_fields', '')} {getattr(value, '__members__', '')}"
        elif isinstance(value, int | float | str | tuple | np.generic | np.ndarray):
            yield f"{name} {_spelled(value)}"


def _globals(scope: dict[str, Any], names: set[str], package: str) -> Iterator[tuple[str, Any]]:
    for name in names & scope.keys():
        value = scope[name]
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
            yield from _globals(vars(value), names - {name}, package)
        else:
            yield name, value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _spelled(value: Any) -> str:
    if isinstance(value, tuple):
        return repr((getattr(value, "_fields", ()), [_spelled(part) for part in value]))
    return repr((value.dtype.str, value.tolist()) if isinstance(value, np.ndarray) else value)


@cache
def _source(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
