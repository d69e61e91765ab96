"""The choice of a column for each role, with a warning wherever another choice was open."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sitewright.errors import InputError
from sitewright.files.names import coordinate_pairs, find, key, listed, looks_like, matching, mentioning
from sitewright.files.options import EXTRA_ROLES, ROLES, TEXT_ROLES, Options
from sitewright.files.tables.columns import Numbers
from sitewright.files.tables.grid import Grid
from sitewright.files.tables.table import LONGEST_ID, declines
from sitewright.geo.frame import Frame

# Figures in a plan's export, which mean nothing when it is read back.
_EXPORTED = ("elevation_m", "covered_weight", "unique_weight", "share", "range_m", "build_order", "coverage_after")


def choose_axes(names: list[str], options: Options, warnings: list[str]) -> dict[str, str]:
    """The columns for x and y, or none if the table has no coordinates."""
    named = {axis: find("column", options[axis], names) for axis in "xy" if axis in options}
    pairs = coordinate_pairs(names)
    if "crs" in options and not Frame(options["crs"]).geographic:
        pairs.reverse()
    pairs.sort(key=lambda pair: not set(named.values()) <= {*pair[0], *pair[1]})
    axes = ({"x": pairs[0][0][0], "y": pairs[0][1][0]} if pairs else {}) | named
    if named and len(set(axes.values())) < 2:
        raise InputError(f"Name two different columns with 'x' and 'y', among {listed(names)}.")
    others = [name for xs, ys in pairs for name in (*xs, *ys) if name not in axes.values()]
    if others and not named:
        chosen = f"The coordinates are read from {axes['x']!r} and {axes['y']!r}, not {listed(others)}."
        warnings.append(f"{chosen} To choose, set 'x' and 'y'.")
    if not axes and (near := mentioning("longitude", names) + mentioning("latitude", names)):
        warnings.append(f"No pair of coordinates is clear from {listed(near)}. For points, set 'x' and 'y'.")
    return axes


def choose_roles(grid: Grid, numbers: Numbers, taken: list[str], options: Options, notes: list[str]) -> dict[str, str]:
    """The columns for all roles but x and y, which have `taken` theirs."""
    names = list(grid.columns)
    stated = {role: options[role] for role in ROLES[2:] if role in options}
    roles = {role: find("column", name, names) for role, name in stated.items() if not declines(name, names)}
    free = [name for name in names if name not in (*taken, *roles.values())]
    for role in ("weight", "cost", *EXTRA_ROLES):
        if role not in stated:
            roles |= _quantity(role, matching(role, free), grid, numbers, notes)
    if "id" not in stated:
        roles |= _identifier(free, grid, numbers, notes)
    unused = [n for n in free if n not in (*roles.values(), *numbers.faults) and not key(n).endswith("id")]
    unused = [name for name in unused if not looks_like(name) and name not in _EXPORTED]
    if unused and not {"weight", "cost"} & {*roles, *stated}:
        notes.append(f"No weight column was found, so each point counts once. 'weight' can name {listed(unused)}.")
    return roles


def passed_over(names: Sequence[str], roles: Mapping[str, str], chosen: Mapping[str, Any]) -> list[str]:
    """A warning for each unused column that looks like a coordinate, a height, a power or an aim."""
    paired = [name for pair in coordinate_pairs(names) for name in (*pair[0], *pair[1])]
    declined = [name for role in EXTRA_ROLES if role in chosen for name in matching(role, names)]
    idle = [n for n in names if n not in (*roles.values(), *paired, *declined, *_EXPORTED) and not n.startswith("was_")]
    looks = {name: look for name in idle if (look := looks_like(name))}
    return [
        f"Column {n!r} looks like {what}, but is not used. To use it, set {how}." for n, (what, how) in looks.items()
    ]


def _quantity(role: str, names: list[str], grid: Grid, numbers: Numbers, notes: list[str]) -> dict[str, str]:
    notes += [f"Column {name!r} is empty and is not used." for name in names if not grid.columns[name].strip()]
    names = sorted((name for name in names if grid.columns[name].strip()), key=lambda name: name not in numbers.values)
    if not names:
        return {}
    if role in EXTRA_ROLES and role not in TEXT_ROLES and names[0] not in numbers.values:
        notes.append(f"{numbers.faults[names[0]]} The column is not used as {role}.")
        return {}
    if role == "sectors" and "[" not in grid.columns[names[0]]:
        notes.append(f"Column {names[0]!r} is not used. Set the scenario's 'sectors', or give a row for each sector.")
        return {}
    if len(names) > 1:
        notes.append(f"The {role} is read from {names[0]!r}, not {listed(names[1:])}. To choose, set {role!r}.")
    elif role == "weight" and not key(names[0]).startswith(("weight", "population", "demand")):
        notes.append(f"The weight is read from {names[0]!r}. To choose another column or 'none', set 'weight'.")
    elif role in ("height_m", "eirp_dbm") and key(names[0]) != key(role):
        notes.append(f"The {role} is read from {names[0]!r}. To choose another column or 'none', set {role!r}.")
    return {role: names[0]}


def _identifier(names: list[str], grid: Grid, numbers: Numbers, notes: list[str]) -> dict[str, str]:
    leading = [name for name in names[:1] if re.search(r"[ _]id$", name, re.IGNORECASE)]
    ranked = matching("id", names)
    for name in dict.fromkeys([*(n for n in ranked if key(n).endswith("id") and _meaningful(n)), *leading, *ranked]):
        if _tells_apart(name, grid, numbers):
            return {"id": name}
        if key(name) == "id":
            notes.append(f"Column {name!r} has ids that are empty, repeated or very long. To use them, set 'id'.")
    return {}


def _meaningful(name: str) -> bool:
    # GIS tools add these two, and number them afresh at each export.
    return key(name) not in ("objectid", "fid")


def _tells_apart(name: str, grid: Grid, numbers: Numbers) -> bool:
    if name not in numbers.faults and np.diff(np.sort(numbers.values[name])).all():
        return True
    cells = set(grid.columns[name].split("\n"))
    return len(cells) == len(grid) and "" not in cells and max(map(len, cells)) <= LONGEST_ID
