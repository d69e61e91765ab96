"""Which role a column plays, going by its name."""

import re
import unicodedata
from collections.abc import Sequence

from sitewright.errors import InputError, unknown

_DEGREES = r"(dd|dms|dg|deg|degrees?|dec|decimal|decimaldegrees|wgs84|wgs|d)*"
_LONGITUDE = r"(lon|lng|long|longitude|longitud|longitudine|langengrad|laengengrad|intptlon|intptlong)"
_LATITUDE = r"(lat|latitude|latitud|latitudine|breitengrad|intptlat)"
_AXIS = r"(point|pos|coord|utm|centroid)?({})(m|ft|coord|coordinate|utm)?"
_MAST = "(antenna|ant|mast|tower|pole|sector|tx|rx|receiver|sensor)"
_LENGTH = "(m|met(er|re)s|ft|feet)"

# For each role, patterns for the whole of `key(name)`, the most telling first.
_PATTERNS = {
    "longitude": [_LONGITUDE + _DEGREES],
    "latitude": [_LATITUDE + _DEGREES],
    "x": [_AXIS.format("x|eastings?|east|rechtswert")],
    "y": [_AXIS.format("y|northings?|north|hochwert")],
    "weight": ["weights?", "population", "demand", r"(total)?(pop|population|weight|demand)(total)?\d*"],
    "cost": ["costs?", "(site|total)?cost(eur|usd|gbp)?"],
    "id": ["id", "(site|candidate|demand|point|geo|geoname)id", "site", "(site)?name", "objectid|fid"],
    "z": [f"z{_LENGTH}?"],
    "height_m": ["heightm", f"{_MAST}height({_LENGTH}|agl)*", f"height{_LENGTH}?agl{_LENGTH}?", "height(ft|feet)"],
    "power_mw": ["powermw"],
    "power_dbm": ["(tx)?powerdbm"],
    "eirp_dbm": ["eirpdbm", "ei?rp(dbm|dbw|w|kw|mw)"],
    "azimuth_deg": ["azimuth(deg)?", f"{_MAST}?azimuth?(deg|degrees)?"],
    "tilt_deg": ["tilt(deg)?"],
    "downtilt_deg": ["(total)?downtilt(deg|degrees)?"],
    "channel": ["channel"],
    "antenna": ["antenna", "antenna(type|model|name|pattern)"],
    "sectors": ["sectors"],
    "locked": ["locked"],
    "capacity": ["capacity"],
    "redundancy": ["redundancy"],
}
# Words that make a column look like a setting, and the parameters that would have it used.
_LOOKS = {
    "a coordinate": (f"{_LONGITUDE}|{_LATITUDE}|eastings?|northings?|coord\\w*|geom\\w*|wkt|[xy]", "'x' and 'y'"),
    "a height": (
        r"\w*height|hgt|ht|agl|amsl|asl|alt|alti\w+|ele|elev\w*|hauteur|\w*hohe|altura|z",
        "'height_m' or 'z'",
    ),
    "a power": (
        r"\w*power|pwr|ei?rp|pire|puissance|\w*leistung|potencia|watts?",
        "'eirp_dbm', 'power_dbm' or 'power_mw'",
    ),
    "an aim": (
        r"az|azi\w*|bearing|heading|orientation|\w*tilt|dir|direction",
        "'azimuth_deg', 'tilt_deg' or 'downtilt_deg'",
    ),
}


def key(name: str) -> str:
    """The name without case, accents, spaces or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", name[:200]).casefold() if c.isalnum())


def matching(role: str, names: Sequence[str]) -> list[str]:
    """The names that suit a role, best first. A note in brackets is passed over, but for a height's."""
    keys = {
        name: {key(name), key(name if role in ("z", "height_m") else re.split(r"[(\[]", name)[0])} for name in names
    }
    found = (n for pattern in _PATTERNS[role] for n in names if any(re.fullmatch(pattern, k) for k in keys[n]))
    return list(dict.fromkeys(found))


def mentioning(axis: str, names: Sequence[str]) -> list[str]:
    """The names with a word for `longitude` or `latitude` in them, such as SITE_LAT or gpsLatitude."""
    return [name for name in names if matching(axis, [name, *words(name)])]


def words(name: str) -> list[str]:
    """In lower case and without accents, whether they are parted by signs or by capitals."""
    plain = re.sub("(?i)db([mw])", lambda unit: f" db{unit[1].lower()} ", unicodedata.normalize("NFKD", name[:200]))
    plain = re.sub(r"\b([km])W\b", r"\1w", plain.encode("ascii", "ignore").decode().replace("_", " "))
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", plain)]


def looks_like(name: str) -> tuple[str, str] | None:
    """What sort of setting the name suggests, and the parameters that could name it."""
    found = (
        (what, roles) for what, (pattern, roles) in _LOOKS.items() for w in words(name) if re.fullmatch(pattern, w)
    )
    return next(found, None)


def coordinate_pairs(names: Sequence[str]) -> list[tuple[list[str], list[str]]]:
    """The candidates for x and for y in each way that the names offer coordinates, the most telling first."""
    pairs = [(matching(x, names), matching(y, names)) for x, y in (("longitude", "latitude"), ("x", "y"))]
    found = [(xs, ys) for xs, ys in pairs if xs and ys]
    if found:
        return found
    xs, ys = mentioning("longitude", names), mentioning("latitude", names)
    return [(xs, ys)] if len(xs) == len(ys) == 1 and xs != ys else []


def find(what: str, wanted: str, names: Sequence[str]) -> str:
    """The name that is `wanted`, or else the only one that differs from it in case or spacing alone."""
    if wanted in names:
        return wanted
    near = [name for name in names if key(name) == key(wanted)]
    if len(near) != 1:
        raise InputError(unknown(what, wanted, names))
    return near[0]


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(repr(name[:300]) for name in names[:most]) + (" and more" if len(names) > most else "")
