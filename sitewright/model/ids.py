"""The ids of a plan's sites, no two alike."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from sitewright.arrays import Array
from sitewright.model.plan import Sites
from sitewright.model.points import Points
from sitewright.model.scene import Scene


def site_ids(scene: Scene, new: Sites) -> list[str]:
    """New sites, then existing ones, then any other gateways. An id that is taken gets `#2`, `#3` and so on."""
    standing, given = standing_ids(scene), _given(scene, new)
    spare = _spare({*standing, *given})
    return [*_distinct(standing + [name or next(spare) for name in given])[len(standing) :], *standing]


def standing_ids(scene: Scene) -> list[str]:
    """Existing sites, then any other gateways."""
    return _distinct(_standing(scene))


def link_names(scene: Scene, new: Sites) -> Array:
    """In the order of `site_ids`, but as the scenario spells them, so that one may stand for several rows."""
    return np.array(_given(scene, new) + _standing(scene), str)


def ids_or(points: Points, prefix: str) -> Array:
    """The points' own ids, or else the prefix with a number from 1."""
    return np.array([f"{prefix}{n + 1}" for n in range(len(points))], str) if points.ids is None else points.ids


def as_given(name: str) -> str:
    return re.sub(r"#\d+$", "", name)


def some_of(ids: Sequence[str] | Array, most: int = 10) -> str:
    """For a message."""
    return ", ".join(ids[:most]) + ", ..." * (len(ids) > most)


def _standing(scene: Scene) -> list[str]:
    backhaul = scene.rules.backhaul
    return ids_or(scene.existing, "e").tolist() + ([] if backhaul is None else backhaul.outside.names().tolist())


def _given(scene: Scene, new: Sites) -> list[str]:
    own = [""] * len(new) if new.ids is None else new.ids.tolist()
    listed, rows = (scene.pinned, new.pins(scene)) if scene.candidates is None else (scene.candidates, new.candidate)
    if rows is None or not (rows >= 0).any():
        return own
    names = listed.names()
    return [str(names[row]) if row >= 0 else name for row, name in zip(rows.tolist(), own, strict=True)]


def _spare(taken: set[str]) -> Iterator[str]:
    return (name for n in count(1) if (name := f"n{n}") not in taken)


def _distinct(names: list[str]) -> list[str]:
    taken, seen, distinct = set(names), Counter[str](), []
    if len(taken) == len(names):
        return names
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name}#{seen[name]}" in taken:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return distinct
