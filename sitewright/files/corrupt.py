"""Turns a parsing library's exception into an error that says the file is damaged."""

from collections.abc import Iterator
from contextlib import contextmanager

from sitewright.errors import InputError


@contextmanager
def reading(what: str) -> Iterator[None]:
    # On a damaged file these libraries raise nearly every built-in exception, and their messages may hold paths.
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"The {what} is damaged or incomplete and cannot be read. Save or export it again.") from error
