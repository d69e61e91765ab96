"""How hot loops are compiled. They release the GIL, and are cached on disk."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit
from numba.extending import intrinsic

from sitewright.kernel_cache import cached_on_disk

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


def kernel(function: F) -> F:
    return cached_on_disk(_compiled(function))


def lean_kernel(function: F) -> F:
    """For a loop that allocates nothing. Without reference counts, passing it a tuple of arrays is free.

    It must not return an array to Python, which would then free memory that it was never given.
    """
    return cached_on_disk(_compiled(function, _nrt=False))


def inner_kernel(function: F) -> F:
    """A lean kernel that only other kernels may call. With no entry from Python, it compiles in half the time."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """An inner kernel that becomes part of its callers, as copying a long tuple of arrays costs more than it does."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    """For LLVM code written by hand. Kernels call it without its first parameter, the typing context."""
    return intrinsic(definition)


def _compiled(function: F, **options: Any) -> F:
    return njit(**_OPTIONS, **options)(function)
