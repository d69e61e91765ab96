"""Surrogates that solvers train are kept, so that later runs need not train them again."""

import hashlib
import json
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from sitewright.arrays import Json
from sitewright.search.context import Search
from sitewright.surrogates.surrogate import load_surrogate


class Storable(Protocol):
    def to_bytes(self) -> bytes: ...

    def summary(self) -> Json: ...


S = TypeVar("S", bound=Storable)


def reuse_or_train(
    search: Search, recipe: Sequence[Any], fit: Callable[[], S], load: Callable[[bytes], Any] = load_surrogate
) -> tuple[S, Json]:
    """The surrogate, and its entry for `Outcome.surrogates`.

    `recipe` is everything that `fit` depends on, as arrays, bytes and JSON values, and a name for the method.
    A surrogate whose training was cut short is not kept, and has no id.
    """
    key = _digest(recipe)
    if key in search.memo:
        return search.memo[key]
    if found := search.sources.find_surrogate(key):
        surrogate_id, surrogate = found[0], load(found[1])
    else:
        surrogate = fit()
        if search.stop():
            return surrogate, _entry(surrogate, None, reused=False)
        surrogate_id = search.sources.save_surrogate(key, surrogate.to_bytes(), surrogate.summary())
    return search.cached(key, lambda: (surrogate, _entry(surrogate, surrogate_id, reused=bool(found))))


def _entry(surrogate: Storable, surrogate_id: str | None, reused: bool) -> Json:
    return {"id": surrogate_id, "reused": reused, **surrogate.summary()}


def _digest(recipe: Sequence[Any]) -> str:
    def spelled(part: bytes | np.ndarray | np.generic) -> list[Any]:
        array = np.asarray(part)
        return [array.dtype.str, array.shape, hashlib.sha256(array.tobytes()).hexdigest()]

    return hashlib.sha256(json.dumps(recipe, sort_keys=True, default=spelled).encode()).hexdigest()
