"""GeoJSON (RFC 7946), inline or from a file, with the `crs` member of its 2008 form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sitewright.arrays import Json
from sitewright.errors import InputError, unknown, within
from sitewright.files.dataset import Dataset
from sitewright.files.options import Options
from sitewright.files.placement import crs_name
from sitewright.files.vectors.features import features_dataset
from sitewright.files.vectors.geometry import TYPES, read_geometries
from sitewright.limits import check_limit


def geojson_dataset(document: Any, options: Options | None = None) -> Dataset:
    """A `points` dataset if every geometry is a point, else `shapes`."""
    features, pointer = _features(document)
    properties = []
    for number, feature in enumerate(features):
        try:
            properties.append(_properties(feature))
        except InputError:
            with within(f"/features/{number}" if pointer.startswith("/features") else ""):
                raise
    geometries = read_geometries([feature["geometry"] for feature in features], pointer)
    with within("/crs"):
        crs = None if options and "crs" in options else _stated_crs(document.get("crs"))
    return features_dataset(np.asarray(geometries), properties, crs, options or {})


def _features(document: Any) -> tuple[list[Any], str]:
    """The features, and the pointer to the geometry of number `{}`."""
    kind = document.get("type") if isinstance(document, Mapping) else None
    if not isinstance(kind, str):
        raise InputError("GeoJSON must be an object with a 'type', such as 'FeatureCollection'.")
    if kind == "Feature":
        return [document], "/geometry"
    if kind in TYPES:
        return [{"type": "Feature", "geometry": document}], ""
    if kind != "FeatureCollection":
        raise InputError(unknown("GeoJSON type", kind, ("FeatureCollection", "Feature", *TYPES)), "/type")
    features = document.get("features")
    if not isinstance(features, list | tuple) or not features:
        raise InputError("Must be a list of at least one feature.", "/features")
    check_limit("points", len(features), "/features")
    return list(features), "/features/{}/geometry"


def _properties(feature: Any) -> Json:
    if not isinstance(feature, Mapping) or "geometry" not in feature:
        raise InputError("Must be a Feature: an object with a 'geometry'.")
    if feature.get("type", "Feature") != "Feature":
        raise InputError(f"Must be 'Feature', not {str(feature['type'])[:50]!r}.", "/type")
    # Some encoders write an empty object as an empty list.
    properties = feature.get("properties") or {}
    if not isinstance(properties, Mapping):
        raise InputError("Must be an object or null.", "/properties")
    return dict(properties) if feature.get("id") is None else {"id": feature["id"], **properties}


def _stated_crs(member: Any) -> str | None:
    if member is None:
        return None
    stated = member.get("properties") if isinstance(member, Mapping) else {"name": member}
    name = stated.get("name", f"EPSG:{stated.get('code')}") if isinstance(stated, Mapping) else None
    if not isinstance(name, str):
        raise InputError('Must be like {"type": "name", "properties": {"name": "EPSG:4326"}}.')
    return crs_name(name)
