"""From a grid of text to a `points` or `table` dataset."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sitewright.arrays import Floats
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.names import mentioning
from sitewright.files.options import Options
from sitewright.files.placement import WGS84, check_placement, fits_degrees
from sitewright.files.tables.angles import read_angles
from sitewright.files.tables.columns import Numbers, read_numbers
from sitewright.files.tables.coordinates import position_column, with_whole_angles
from sitewright.files.tables.grid import Grid
from sitewright.files.tables.numerals import is_number
from sitewright.files.tables.roles import choose_axes, choose_roles, passed_over
from sitewright.files.tables.table import table_dataset
from sitewright.geo.frame import FLAT, Frame
from sitewright.schema import LARGEST


def grid_dataset(grid: Grid, options: Options) -> Dataset:
    """Points if two of the columns are coordinates, and else a table."""
    grid, notes = with_whole_angles(grid), list[str]()
    axes = choose_axes(list(grid.columns), options, notes)
    if not axes and (found := position_column(grid, grid.warnings)):
        return _from_positions(grid, *found, options)
    warnings = [*grid.warnings, *notes]
    crs = options.get("crs") or _implied_crs(axes, warnings)
    warnings += _unit_warnings(axes, None if crs == FLAT else crs)
    numbers = read_numbers(grid, options, axes.values() if Frame(crs).geographic else ())
    warnings += numbers.warnings
    if not axes:
        roles = choose_roles(grid, numbers, [], options, [])
        table = table_dataset(grid.columns, numbers.values, numbers.faults, roles)
        return replace(table, crs=Frame(crs).name, warnings=warnings)
    for axis, name in axes.items():
        if name in numbers.faults:
            numbers.values[name] = _angles(grid, name, axis, numbers)
            if crs is None:
                crs = WGS84
                warnings.append(f"Column {name!r} is read as angles, so {WGS84} is assumed. If not, set 'crs'.")
    return _points(grid, numbers, axes, crs, options, warnings)


def located_dataset(grid: Grid, coordinates: Mapping[str, Floats], crs: str | None, options: Options) -> Dataset:
    """Points whose x, y and perhaps z come from geometries, and whose properties are the grid."""
    if "x" in options or "y" in options:
        return grid_dataset(grid, options)
    names = {axis: f"geometry {axis}" if axis in grid.columns else axis for axis in coordinates}
    numbers = read_numbers(grid, options, ())
    numbers.values.update({names[axis]: values for axis, values in coordinates.items()})
    return _points(grid, numbers, names, crs, options, [*grid.warnings, *numbers.warnings])


def _from_positions(grid: Grid, name: str, xy: Floats, stated: str | None, options: Options) -> Dataset:
    stated = options.get("crs", stated)
    crs = stated or (WGS84 if fits_degrees(xy).all() else None)
    rest = replace(grid, columns={other: cells for other, cells in grid.columns.items() if other != name})
    dataset = located_dataset(rest, {"x": xy[:, 0].copy(), "y": xy[:, 1].copy()}, crs, options)
    return replace(dataset, crs_assumed=stated is None)


def _implied_crs(axes: Mapping[str, str], warnings: list[str]) -> str | None:
    names = list(axes.values())
    longitudes, latitudes = mentioning("longitude", names), mentioning("latitude", names)
    if axes and latitudes == [axes["x"]] and longitudes == [axes["y"]]:
        warnings.append(f"'x' is {axes['x']!r} and 'y' is {axes['y']!r}, which looks swapped: x is the longitude.")
    return WGS84 if longitudes and latitudes else None


def _unit_warnings(axes: Mapping[str, str], crs: str | None) -> list[str]:
    """For a name such as 'Longitude (W)' or 'x_ft', whose unit is not applied."""
    pattern, meaning = ("w|s|west|south", "east and north") if crs else ("km|ft|feet", "in the scenario's units")
    noted = [name for name in axes.values() if re.search(rf"[\W_]({pattern})\W*$", name, re.IGNORECASE)]
    return [f"The unit in the name {name!r} is not applied: its numbers count {meaning}." for name in noted]


def _angles(grid: Grid, name: str, axis: str, numbers: Numbers) -> Floats:
    fault = numbers.faults.pop(name)
    if name in numbers.values:
        raise InputError(fault)
    degrees = read_angles(grid.columns[name], axis)
    if isinstance(degrees, tuple):
        position, cause = degrees
        # A number that is no angle, such as an easting, shows that the first fault found is the true one.
        raise InputError(
            fault if is_number(grid.cell(name, position)) else f"{grid.describe(name, position)}, {cause}."
        )
    return degrees


def _points(
    grid: Grid, numbers: Numbers, axes: dict[str, str], crs: str | None, options: Options, warnings: list[str]
) -> Dataset:
    roles = axes | choose_roles(grid, numbers, list(axes.values()), options, warnings)
    warnings += passed_over(list(grid.columns), roles, options)
    for role in ("x", "y", "weight", "cost"):
        if role in roles:
            _check_column(grid, numbers, role, roles[role])
    xy = np.column_stack([numbers.values[roles[axis]] for axis in "xy"])
    warnings += check_placement(xy, crs, grid.place)
    texts = {name: None if name in axes.values() else grid.columns[name] for name in (*grid.columns, *axes.values())}
    return replace(
        table_dataset(texts, numbers.values, numbers.faults, roles),
        type="points",
        crs=Frame(crs).name,
        bounds=[float(edge(xy[:, axis])) for edge in (np.min, np.max) for axis in (0, 1)],
        total_weight=float(numbers.values[roles["weight"]].sum() if "weight" in roles else len(xy)),
        warnings=warnings,
    )


def _check_column(grid: Grid, numbers: Numbers, role: str, name: str) -> None:
    if name in numbers.faults:
        raise InputError(f"{numbers.faults[name]} Correct it, or set {role!r} to another column or to 'none'.")
    lowest = -LARGEST if role in "xy" else 0
    values = numbers.values[name]
    outside = (values < lowest) | (values > LARGEST)
    if outside.any():
        row = int(outside.argmax())
        # Coordinates that came from a geometry or a whole position have no cell of their own.
        found = grid.describe(name, row) if name in grid.columns else f"{grid.place(row)} has {values[row]:g}"
        raise InputError(f"{found}, but {role} must be {lowest:g} to {LARGEST:g}.")
