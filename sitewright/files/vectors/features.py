"""From geometries with properties, whatever file they were in, to a `points` or `shapes` dataset."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import GeometryType

from sitewright.arrays import Array, Ints, Json
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.names import find
from sitewright.files.options import ROLES, Options
from sitewright.files.placement import WGS84, check_placement, fits_degrees, look_like_degrees
from sitewright.files.tables.grid import grid_of_records
from sitewright.files.tables.table import declines
from sitewright.files.tables.tabular import located_dataset
from sitewright.files.vectors.shapes import shapes_dataset
from sitewright.geo.frame import Frame
from sitewright.limits import check_limit
from sitewright.schema import LARGEST


def features_dataset(geometries: Array, properties: Sequence[Json], crs: str | None, options: Options) -> Dataset:
    """`crs` is the one stated, or FLAT for a local plane. With none, what can be degrees is assumed to be."""
    warnings: list[str] = []
    kept = _present(geometries, warnings)
    pointlike = np.isin(shapely.get_type_id(geometries[kept]), [GeometryType.POINT, GeometryType.MULTIPOINT]).all()
    check_limit("points" if pointlike else "vertices", shapely.get_num_coordinates(geometries).sum())
    xyz, owners = shapely.get_coordinates(geometries, include_z=True, return_index=True)
    sound = (np.abs(xyz[:, :2]) <= LARGEST).all(axis=1)
    if not sound.all():
        raise InputError(f"Feature {owners[sound.argmin()] + 1} has a coordinate that is not a usable number.")
    stated = options.get("crs", crs)
    crs = stated or _assumed(xyz, warnings)
    if pointlike:
        dataset = _points(xyz, owners, properties, crs, options, warnings)
    else:
        for name in options.keys() & {"x", "y"}:
            raise InputError(f"{name!r} names a column of points, but this file has lines or polygons.")
        dataset = shapes_dataset(_repaired(geometries[kept], kept, warnings), [properties[i] for i in kept])
        dataset = replace(dataset, meta={**dataset.meta, "roles": _named_roles(dataset, options)})
        warnings += check_placement(xyz[:, :2], crs, lambda row: f"Feature {owners[row] + 1}") if stated else []
    return replace(dataset, crs=Frame(crs).name, crs_assumed=stated is None, warnings=warnings + dataset.warnings)


def _named_roles(dataset: Dataset, options: Options) -> dict[str, str]:
    """For a scenario that takes the file's points, or spreads demand over its polygons."""
    named = {role: options[role] for role in ROLES if role in options}
    return {r: n if declines(n, dataset.columns) else find("column", n, dataset.columns) for r, n in named.items()}


def _assumed(xy: Array, warnings: list[str]) -> str | None:
    if fits_degrees(xy).all() and np.abs(xy[:, 0]).max() <= 181:
        return WGS84
    if look_like_degrees(xy[:, :2]) and np.ptp(xy[:, :2], axis=0).max() < 2:
        warnings.append("The positions look swapped, as [latitude, longitude], and are not read as degrees.")
    return None


def _present(geometries: Array, warnings: list[str]) -> Ints:
    absent = shapely.is_missing(geometries) | shapely.is_empty(geometries)
    if absent.all():
        raise InputError("No feature has a geometry.")
    if absent.any():
        warnings.append(f"Left out for want of a geometry: {_features(np.flatnonzero(absent))}.")
    return np.flatnonzero(~absent)


def _points(
    xyz: Array, owners: Ints, properties: Sequence[Json], crs: str | None, options: Options, warnings: list[str]
) -> Dataset:
    several = np.unique(owners[1:][np.diff(owners) == 0])
    if len(several):
        warnings.append(f"Each point of {_features(several)} takes the whole feature's properties, weight included.")
    coordinates = {"x": xyz[:, 0].copy(), "y": xyz[:, 1].copy()}
    # Many tools write a z of 0 for want of one.
    if np.isfinite(xyz[:, 2]).all() and xyz[:, 2].any():
        coordinates["z"] = xyz[:, 2].copy()
    grid = grid_of_records([properties[owner] for owner in owners.tolist()], owners + 1, "Feature")
    return located_dataset(grid, coordinates, crs, options)


def _repaired(geometries: Array, positions: Ints, warnings: list[str]) -> Array:
    invalid = ~shapely.is_valid(geometries)
    if not invalid.any():
        return geometries
    reason = shapely.is_valid_reason(geometries[invalid][0])
    warnings.append(f"Invalid geometry was repaired in {_features(positions[invalid])}: {reason}.")
    repaired = geometries.copy()
    # "structure" unites parts that overlap, where the default method would cut the overlap out.
    repaired[invalid] = shapely.make_valid(shapely.force_2d(geometries[invalid]), method="structure")
    return repaired


def _features(positions: Ints) -> str:
    return f"feature {positions[0] + 1}" + (f" and {len(positions) - 1:,} more" if len(positions) > 1 else "")
