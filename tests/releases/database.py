"""Fills a small SQLite database through the API, from generated data, and notes what the API then answers.

To record a release, run this file with that release on PYTHONPATH, and the folder to write to as its argument.
"""

import io
import json
import lzma
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from sitewright_service.settings import sqlite_url
from sitewright_service.store import keys
from tests.service.inline import InProcess, work_off
from tests.service.samples import PLANE, PLANE_CSV, TINY, TINY_CSV

# The fields of a run that make it store a front and intervals.
WHOLE = {"iterations": 3, "front": {"over": "count", "values": [1, 2]}, "bootstrap": {"samples": 20}}


def uploads():
    """The content and the parameters of a file of each type."""
    rng = np.random.default_rng(0)
    homes = [f"h{n},{x:.0f},{y:.0f},{n % 5 + 1},Straße {n}" for n, (x, y) in enumerate(rng.uniform(100, 1900, (20, 2)))]
    towns = [f"{lon:.4f},{lat:.4f},{n + 1}" for n, (lon, lat) in enumerate(rng.uniform((7, 47), (7.1, 47.1), (20, 2)))]
    heights = [" ".join(map(str, row)) for row in rng.integers(0, 60, (9, 9))]
    cut = [f"{angle} {min(25, 12 * (min(angle, 360 - angle) / 65) ** 2):.2f}" for angle in range(360)]
    links = [f"{site},h{n},{50 * n if site == 'a' else 1000 - 50 * n}" for site in "ab" for n in range(20)]
    walls = [[[0, 0], [30, 0], [30, 20], [0, 20], [0, 0]], [[15, 0], [15, 14]]]
    lines = [{"type": "LineString", "coordinates": wall} for wall in walls]
    features = [{"type": "Feature", "properties": {"material": "brick"}, "geometry": line} for line in lines]
    tables = {
        "homes": ["id,x,y,population,address", *homes],
        "towns": ["lon,lat,population", *towns],
        "masts": ["id,x,y,height_m,azimuth_deg", "m1,300,300,25,45"],
        "links": ["site,demand,distance_m", *links],
        "terrain": ["ncols 9", "nrows 9", "xllcorner -125", "yllcorner -125", "cellsize 250", *heights],
        "antenna": ["NAME Made up", "FREQUENCY 800", "GAIN 15 dBi", "HORIZONTAL 360", *cut, "VERTICAL 360", *cut],
    }
    return {name: ("\n".join(rows), {}) for name, rows in tables.items()} | {
        "walls": (json.dumps({"type": "FeatureCollection", "features": features}), {}),
        "picture": (floor_picture(), {"cell_m": 0.5}),
        "tiny": (TINY_CSV, {}),
        "plane": (PLANE_CSV, {}),
    }


def floor_picture():
    pixels, png = np.zeros((40, 60), np.uint8), io.BytesIO()
    pixels[1:-1, 1:-1], pixels[:28, 30] = 255, 0
    Image.fromarray(pixels).save(png, "PNG")
    return png.getvalue()


def runs(data):
    homes, floor = {"demand": data["homes"], "count": 2}, {"kind": "indoor", "demand": {"grid_m": 2}, "count": 2}
    wifi = {"frequency_mhz": 5200, "eirp_dbm": 5, "threshold_dbm": -62}
    radio = {"kind": "radio", "preset": "lte_800", "eirp_dbm": 15, "antenna": data["antenna"], "sectors": 2}
    candidates = {"points": [[0, 0, "a"], [2000, 0, "b"]], "columns": ["x", "y", "id"]}
    scenarios = [
        {"kind": "towers", "name": "Zürich", "demand": data["towns"], "radius_m": 2000, "count": 2},
        homes | {"kind": "towers", "candidates": candidates, "links": data["links"], "radius_m": 400},
        homes | {"kind": "relays", "radius_m": 600},
        {"kind": "robust", "area": {"bounds": [0, 0, 120, 120]}, "demand": {"grid_m": 30}, "count": 2}
        | {"gain": {"low": 0.5, "high": 1.5}},
        floor | {"obstacles": data["walls"], "radio": wifi},
        floor | {"obstacles": data["picture"]},
        homes
        | {"kind": "sensors", "terrain": data["terrain"], "area": {"bounds": [0, 0, 2000, 2000]}}
        | {"sensor": {"range_m": 1500}},
        homes | radio | {"terrain": data["terrain"], "existing": data["masts"], "shadowing_db": 6},
    ]
    return [WHOLE | {"scenario": scenario} for scenario in scenarios]


def fill(api):
    """Gives what a test needs to know of the database."""
    key = keys.create(api.db, "planner")
    http = api.connect(key)
    data = {name: {"dataset": http.upload(body, name=name, **more)["id"]} for name, (body, more) in uploads().items()}
    ended = [http.submit(**run) for run in runs(data)]
    floor = http.store({"kind": "indoor", "obstacles": data["walls"], "demand": {"grid_m": 2}, "count": 2})
    training = {"scenario": floor, "solver": "rbf_pso", "options": {"grid": 4, "particles": 4}, "iterations": 2}
    ended.append(http.submit(**training))
    for model in ("rbf", "kriging"):
        http.train(data["plane"]["dataset"], **PLANE | {"model": model})
    work_off(api.db)
    assert {http.read(run["links"]["self"])["status"] for run in ended} == {"succeeded"}
    waiting = {"json": {"scenario": TINY | {"demand": data["tiny"]}}, "headers": {"Idempotency-Key": "monday"}}
    queued = http.post("/v1/runs", **waiting).json()["id"]
    about = {"key": key, "training": training, "queued": queued, "submission": waiting}
    return about | {"replies": replies(http), "predictions": predictions(http)}


def replies(http):
    paths = ["/v1/webhooks/secret"]
    for collection in ("/v1/datasets", "/v1/scenarios", "/v1/runs", "/v1/surrogates"):
        paths += [collection, *(f"{collection}/{item['id']}" for item in http.read(collection)["items"])]
    for run in http.read("/v1/runs", status="succeeded")["items"]:
        links = run["links"]
        paths += [links["result"], links["history"]]
        if run["front"]:
            paths += [links["front"], links["front"] + "?min_count=2", links["intervals"]]
            paths += [links["intervals"] + "?plan=0", links["result"] + "?plan=0"]
    return {path: http.read(path) for path in paths}


def predictions(http):
    asked = {"points": [[2.5, 3.5], [4.5, 1]]}
    paths = [surrogate["links"]["predict"] for surrogate in http.read("/v1/surrogates")["items"]]
    return {path: asked | {"mean": http.post(path, json=asked).json()["mean"]} for path in paths}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        api = InProcess(sqlite_url(Path(scratch)))
        noted = fill(api)
        with api.db.connect() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (f"{scratch}/copy.db",))
        Path(sys.argv[1], "sitewright.db.xz").write_bytes(lzma.compress(Path(scratch, "copy.db").read_bytes()))
    Path(sys.argv[1], "replies.json.xz").write_bytes(lzma.compress(json.dumps(noted).encode()))
