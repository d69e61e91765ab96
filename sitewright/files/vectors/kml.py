"""KML. Placemarks are gathered from all folders, and links to other files are never followed."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from sitewright.arrays import Json
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.files.names import find
from sitewright.files.options import Options
from sitewright.files.placement import WGS84
from sitewright.files.vectors.features import features_dataset
from sitewright.files.vectors.geometry import read_geometries
from sitewright.limits import check_limit


def read_kml(text: str, options: Options) -> Dataset:
    check_limit("points", text.count("<Placemark"))
    placemarks = list(_scope(_parsed(text), options).iter("Placemark"))
    if not placemarks:
        raise InputError("The KML file has no placemark. Links to other files are not followed.")
    objects = [_geometry(placemark, number) for number, placemark in enumerate(placemarks, start=1)]
    properties = [_properties(placemark) for placemark in placemarks]
    return features_dataset(read_geometries(objects, "/Placemark/{}"), properties, WGS84, options)


def _parsed(text: str) -> Element:
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ParseError, UnicodeError) as error:
        raise InputError(f"The KML file is not valid XML: {error}.") from None
    except DefusedXmlException:
        raise InputError("The KML file declares XML entities, which are not read.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _scope(root: Element, options: Options) -> Element:
    if "layer" not in options:
        return root
    folders = {e.findtext("name", "").strip(): e for e in root.iter() if e.tag in ("Folder", "Document")}
    return folders[find("layer", options["layer"], list(folders))]


def _geometry(placemark: Element, number: int) -> Json | None:
    try:
        parts = list(_parts(placemark))
    except ValueError:
        raise InputError(f"Feature {number} has coordinates that are not longitude,latitude in numbers.") from None
    kinds = {part["type"] for part in parts}
    if len(parts) < 2:
        return parts[0] if parts else None
    if len(kinds) == 1:
        return {"type": f"Multi{kinds.pop()}", "coordinates": [part["coordinates"] for part in parts]}
    # A point among other parts is where the label goes.
    return {"type": "GeometryCollection", "geometries": [part for part in parts if part["type"] != "Point"]}


def _parts(placemark: Element) -> Iterator[Json]:
    for element in (child for parent in (placemark, *placemark.iter("MultiGeometry")) for child in parent):
        if element.tag == "Point":
            absolute = element.findtext("altitudeMode", "").strip() == "absolute"
            yield from ({"type": "Point", "coordinates": p[: 3 if absolute else 2]} for p in _positions(element))
        elif element.tag == "LineString":
            yield {"type": "LineString", "coordinates": _positions(element)}
        elif element.tag == "LinearRing":
            yield {"type": "Polygon", "coordinates": [_positions(element)]}
        elif element.tag == "Polygon":
            rings = [*element.findall("outerBoundaryIs/LinearRing"), *element.findall("innerBoundaryIs/LinearRing")]
            yield {"type": "Polygon", "coordinates": [_positions(ring) for ring in rings]}


def _positions(element: Element) -> list[list[float]]:
    tuples = re.sub(" ?, ?", ",", " ".join(element.findtext("coordinates", "").split())).split()
    check_limit("vertices", len(tuples))
    positions = [[float(number) for number in position.split(",")] for position in tuples]
    if any(len(position) not in (2, 3) for position in positions):
        raise ValueError
    return positions


def _properties(placemark: Element) -> Json:
    named = {"name": placemark.findtext("name")} if placemark.find("name") is not None else {}
    data = {element.get("name", ""): element.findtext("value") for element in placemark.iter("Data")}
    simple = {element.get("name", ""): element.text for element in placemark.iter("SimpleData")}
    return named | data | simple
