"""A generated office floor, and tiny runs that reach every kernel."""

from sitewright.arrays import Json


def example() -> Json:
    """Two rows of rooms along a corridor, with a concrete core and a glass meeting room."""
    walls = [_line("concrete", [0, 0], [72, 0], [72, 30], [0, 30], [0, 0]), _block("opaque", 30, 18, 42, 30)]
    for west in range(0, 72, 6):
        walls.append(_line("drywall", [west, 0], [west, 12], [west + 4.5, 12]))
        if not 30 <= west < 54:
            walls.append(_line("brick", [west, 30], [west, 18], [west + 4.5, 18]))
    walls.append(_line("glass", [42, 18], [52, 18]))
    return {
        "kind": "indoor",
        "name": "Wi-Fi for an office floor",
        "obstacles": {"type": "FeatureCollection", "features": walls},
        "demand": {"grid_m": 1},
        "radio": {"frequency_mhz": 5200, "eirp_dbm": 17, "threshold_dbm": -62},
        "count": 3,
    }


def warm_up_runs() -> list[Json]:
    tiny = example() | {"demand": {"grid_m": 8}, "count": 2, "beta": 0.2}
    listed = tiny | {"candidates": {"points": [[3, 3], [20, 15], [50, 15], [70, 25]]}}
    return [
        {"scenario": tiny, "iterations": 3},
        {"scenario": listed, "iterations": 20},
        {"scenario": tiny, "solver": "rbf_pso", "options": {"grid": 3, "particles": 4}, "iterations": 1},
    ]


def _line(material: str, *points: list[float]) -> Json:
    return _feature(material, {"type": "LineString", "coordinates": list(points)})


def _block(material: str, x0: float, y0: float, x1: float, y1: float) -> Json:
    return _feature(material, {"type": "Polygon", "coordinates": [[[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]]})


def _feature(material: str, geometry: Json) -> Json:
    return {"type": "Feature", "properties": {"material": material}, "geometry": geometry}
