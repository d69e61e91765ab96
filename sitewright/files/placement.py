"""Checks that a file's coordinates make sense in their CRS: not swapped, and in the right unit."""

from collections.abc import Callable

import numpy as np
import pyproj

from sitewright.arrays import Bools, Floats
from sitewright.errors import InputError
from sitewright.geo.frame import FLAT, Frame, height_unit_m, parse_crs

WGS84 = "EPSG:4326"
_SWAP = "If x and y are swapped, exchange them, or name their columns with 'x' and 'y'."
_MARGIN_DEG = 5
_READ_AS = "They are read in the scenario's CRS, or as metres if it has none."
LIKE_DEGREES = f"x and y look like degrees. {_READ_AS} For degrees, set 'crs' to {WGS84}."
LIKE_PROJECTED = f"x and y look projected, perhaps in feet. {_READ_AS} Set 'crs' to settle it; 'none' is flat metres."


def crs_name(text: str) -> str:
    """The short name of a CRS that a file states, or FLAT for a local plane."""
    if text.startswith(("LOCAL_CS", "ENGCRS")):
        return FLAT
    crs = parse_crs(text)
    if height_unit_m(text) not in (None, 1):
        crs = pyproj.CRS.from_user_input(text)
    if crs.equals(WGS84, ignore_axis_order=True):
        return WGS84
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else text


def fits_degrees(xy: Floats) -> Bools:
    return (np.abs(xy[:, 0]) <= 360) & (np.abs(xy[:, 1]) <= 90)


def check_placement(xy: Floats, crs: str | None, place: Callable[[int], str]) -> list[str]:
    """Warnings about coordinates that look wrong, or an InputError if one cannot be right."""
    if crs is None:
        return [LIKE_DEGREES] if look_like_degrees(xy) else [LIKE_PROJECTED] if _look_projected(xy) else []
    if crs == FLAT:
        return []
    parsed = parse_crs(crs)
    if not parsed.is_geographic:
        return _check_projected(xy[:: len(xy) // 1000 + 1], crs, parsed)
    fits = fits_degrees(xy)
    if not fits.all():
        row = int(fits.argmin())
        hint = f"The axes look swapped. {_SWAP}" if fits_degrees(xy[:, ::-1]).all() else "If not degrees, set 'crs'."
        position = f"longitude {xy[row, 0]:.10g} and latitude {xy[row, 1]:.10g}"
        raise InputError(f"{place(row)} has {position}, which is no place on the earth. {hint}")
    return _check_degrees(xy, place)


def look_like_degrees(xy: Floats) -> bool:
    low, high = xy.min(axis=0), xy.max(axis=0)
    from_origin = bool((np.abs(low) <= 0.3 * (high - low).max()).all())
    in_range = fits_degrees(xy).all() or fits_degrees(xy[:, ::-1]).all()
    return bool(in_range and np.abs(xy).max() <= 180 and not from_origin and (xy % 0.5).any())


def _look_projected(xy: Floats) -> bool:
    """Far from the origin for their spread, as false eastings and northings put them."""
    return bool(np.abs(xy).min(axis=0).max() > max(50_000, np.ptp(xy, axis=0).max()))


def _check_degrees(xy: Floats, place: Callable[[int], str]) -> list[str]:
    warnings: list[str] = []
    # Round numbers may be metres, in a file that does not state its CRS.
    if not (xy % 0.5).any():
        return warnings
    latitude = np.median(xy[:, 1])
    if not -60 < latitude < 72 and fits_degrees(xy[:, ::-1]).all():
        warnings.append(f"The data lies near a pole, at latitude {latitude:.0f}, so the axes look swapped. {_SWAP}")
    zero = (xy[:, 0] == 0) & (xy[:, 1] == 0)
    if zero.any() and not zero.all() and np.abs(xy[~zero]).max(axis=1).min() > _MARGIN_DEG:
        warnings.append(f"{place(int(zero.argmax()))} lies at 0, 0, far from the rest: is its position missing?")
    return warnings


def _check_projected(xy: Floats, name: str, crs: pyproj.CRS) -> list[str]:
    if look_like_degrees(xy):
        return [f"x and y look like degrees, but are read in {name[:50]}. For degrees, set 'crs' to {WGS84}."]
    if crs.area_of_use is None or _inside(xy, name, crs.area_of_use.bounds):
        return []
    swapped = _inside(xy[:, ::-1], name, crs.area_of_use.bounds)
    hint = f"The axes look swapped. {_SWAP}" if swapped else "Check 'crs'."
    return [f"The data lies outside the area that {name[:50]} is made for. {hint}"]


def _inside(xy: Floats, crs: str, bounds: tuple[float, float, float, float]) -> bool:
    west, south, east, north = np.add(bounds, np.array([-1, -1, 1, 1]) * _MARGIN_DEG)
    lon, lat = np.nan_to_num(Frame(crs).to_lonlat(xy), posinf=999, neginf=999).T
    width = east - west + (360 if bounds[2] < bounds[0] else 0)
    return bool(np.mean(((lon - west) % 360 <= width) & (south <= lat) & (lat <= north)) >= 0.5)
