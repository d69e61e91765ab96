"""What the codes of public land-cover maps mean, in the five kinds of clutter of ITU-R P.1812."""

from dataclasses import replace

from sitewright.propagation.clutter import Clutter

# The heights are P.1812's representative ones. Which class is of which kind is our own choice.
_WATER = Clutter("water", water=True)
_OPEN = Clutter("open")
_SUBURBAN = Clutter("suburban", 10.0, obstacles=True)
_URBAN = _TREES = Clutter("urban or trees", 15.0, obstacles=True)
_DENSE = Clutter("dense urban", 20.0, obstacles=True)

_WORLDCOVER = {
    10: ("Tree cover", _TREES),
    20: ("Shrubland", _OPEN),
    30: ("Grassland", _OPEN),
    40: ("Cropland", _OPEN),
    50: ("Built-up", _URBAN),
    60: ("Bare or sparse vegetation", _OPEN),
    70: ("Snow and ice", _OPEN),
    80: ("Permanent water bodies", _WATER),
    90: ("Herbaceous wetland", _OPEN),
    95: ("Mangroves", _TREES),
    100: ("Moss and lichen", _OPEN),
}

_NLCD = {
    11: ("Open water", _WATER),
    12: ("Perennial ice and snow", _OPEN),
    21: ("Developed, open space", _OPEN),
    22: ("Developed, low intensity", _SUBURBAN),
    23: ("Developed, medium intensity", _URBAN),
    24: ("Developed, high intensity", _DENSE),
    31: ("Barren land", _OPEN),
    41: ("Deciduous forest", _TREES),
    42: ("Evergreen forest", _TREES),
    43: ("Mixed forest", _TREES),
    51: ("Dwarf scrub", _OPEN),
    52: ("Shrub and scrub", _OPEN),
    71: ("Grassland", _OPEN),
    72: ("Sedge", _OPEN),
    73: ("Lichens", _OPEN),
    74: ("Moss", _OPEN),
    81: ("Pasture and hay", _OPEN),
    82: ("Cultivated crops", _OPEN),
    90: ("Woody wetlands", _TREES),
    95: ("Emergent herbaceous wetlands", _OPEN),
}

_CORINE = {
    111: ("Continuous urban fabric", _DENSE),
    112: ("Discontinuous urban fabric", _SUBURBAN),
    121: ("Industrial or commercial units", _URBAN),
    122: ("Road and rail networks", _OPEN),
    123: ("Port areas", _SUBURBAN),
    124: ("Airports", _OPEN),
    131: ("Mineral extraction sites", _OPEN),
    132: ("Dump sites", _OPEN),
    133: ("Construction sites", _OPEN),
    141: ("Green urban areas", _SUBURBAN),
    142: ("Sport and leisure facilities", _OPEN),
    211: ("Non-irrigated arable land", _OPEN),
    212: ("Permanently irrigated land", _OPEN),
    213: ("Rice fields", _OPEN),
    221: ("Vineyards", _OPEN),
    222: ("Fruit trees and berry plantations", _OPEN),
    223: ("Olive groves", _OPEN),
    231: ("Pastures", _OPEN),
    241: ("Annual crops with permanent crops", _OPEN),
    242: ("Complex cultivation patterns", _OPEN),
    243: ("Agriculture with natural vegetation", _OPEN),
    244: ("Agro-forestry areas", _SUBURBAN),
    311: ("Broad-leaved forest", _TREES),
    312: ("Coniferous forest", _TREES),
    313: ("Mixed forest", _TREES),
    321: ("Natural grasslands", _OPEN),
    322: ("Moors and heathland", _OPEN),
    323: ("Sclerophyllous vegetation", _OPEN),
    324: ("Transitional woodland-shrub", _SUBURBAN),
    331: ("Beaches, dunes, sands", _OPEN),
    332: ("Bare rocks", _OPEN),
    333: ("Sparsely vegetated areas", _OPEN),
    334: ("Burnt areas", _OPEN),
    335: ("Glaciers and perpetual snow", _OPEN),
    411: ("Inland marshes", _OPEN),
    412: ("Peat bogs", _OPEN),
    421: ("Salt marshes", _OPEN),
    422: ("Salines", _OPEN),
    423: ("Intertidal flats", _OPEN),
    511: ("Water courses", _WATER),
    512: ("Water bodies", _WATER),
    521: ("Coastal lagoons", _WATER),
    522: ("Estuaries", _WATER),
    523: ("Sea and ocean", _WATER),
}


def _legend(classes: dict[int, tuple[str, Clutter]], *no_data: int) -> dict[int, Clutter | None]:
    named = {code: replace(kind, name=f"{code} {name}") for code, (name, kind) in classes.items()}
    return {**named, **dict.fromkeys(no_data)}


# None marks a map's own code for no data.
LEGENDS = {
    "worldcover": _legend(_WORLDCOVER, 0),
    "nlcd": _legend(_NLCD, 0, 127, 250, 255),
    "corine": _legend(_CORINE, 0, 48, 49, 50, 128, -128, 255, 990, 995, 999),
}
# CORINE's rasters number its classes from 1, in the order of their codes.
CORINE_INDICES = dict(enumerate(_CORINE, start=1))
