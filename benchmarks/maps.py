"""A 20 km map of one site: `itm` beside SPLAT!, and `p1812` beside pycraf, each on one thread and the same tile.

All three step by the tile's 3 arcseconds. Each clock includes reading the terrain, but not starting Python.
pycraf has ITU-R P.452, which shares P.1812's mechanisms.
"""

import math
import shutil
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row, data_folder, isolated, table
from sitewright.engine.local import run_locally
from sitewright.exports.download import export

LON, LAT, RADIUS_M, MHZ = -71.5, 44.5, 20_000, 800
CELL_M = 3 / 3600 * 111_195 * math.sqrt(math.cos(math.radians(LAT)))
HALF_DEG = RADIUS_M / 111_195


def ours(model: str) -> Row:
    import rasterio

    east = HALF_DEG / math.cos(math.radians(LAT))
    scenario = {"kind": "radio", "crs": "EPSG:4326", "model": model, "frequency_mhz": MHZ, "eirp_dbm": 50, "count": 1}
    scenario |= {"threshold_dbm": -100, "terrain": {"file": str(data_folder() / "terrain" / "N44W072.hgt")}}
    scenario["demand"] = {"points": [[LON - east, LAT - HALF_DEG], [LON + east, LAT + HALF_DEG]]}
    export(*run_locally(scenario, {"solver": "evaluate", "sites": [[LON, LAT]]}), "geotiff", cell_m=5_000)
    began = time.perf_counter()
    made = export(*run_locally(scenario, {"solver": "evaluate", "sites": [[LON, LAT]]}), "geotiff", cell_m=CELL_M)
    seconds = time.perf_counter() - began
    with rasterio.MemoryFile(made.content) as memory, memory.open() as image:
        return {"cells": image.width * image.height, "seconds": seconds}


def splat() -> Row:
    """It maps the circle, whose paths are shorter on average than those of our square."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(
            ["srtm2sdf", "-d", "/dev/null", data_folder() / "terrain" / "N44W072.hgt"],
            cwd=folder,
            capture_output=True,
            check=True,
        )
        (folder / "site.qth").write_text(f"site\n{LAT}\n{-LON}\n30 meters\n")
        (folder / "site.lrp").write_text(f"15\n0.005\n301\n{MHZ}\n5\n1\n0.5\n0.5\n")
        command = ["splat", "-t", "site", "-L", "1.5", "-metric", "-olditm", "-N", "-o", "map", "-R"]
        seconds = []
        for km in (0.1, RADIUS_M / 1000):
            began = time.perf_counter()
            subprocess.run([*command, str(km)], cwd=folder, capture_output=True, check=True)
            seconds.append(time.perf_counter() - began)
    # It draws whole tiles whatever the radius, which is not held against it.
    return {"cells": round(math.pi * (RADIUS_M / CELL_M) ** 2), "seconds": seconds[1] - seconds[0]}


def pycraf() -> Row:
    from astropy import units as u
    from pycraf import pathprof

    pathprof.set_num_threads(1)
    pathprof.SrtmConf.set(srtm_dir=str(data_folder() / "terrain"), download="never")
    began, side = time.perf_counter(), 2 * HALF_DEG * u.deg
    paths = pathprof.height_map_data(LON * u.deg, LAT * u.deg, side, side, map_resolution=CELL_M / 111_195 * u.deg)
    found = pathprof.atten_map_fast(MHZ * u.MHz, 290 * u.K, 1013 * u.hPa, 30 * u.m, 1.5 * u.m, 50 * u.percent, paths)
    return {"cells": found["L_b"].size, "seconds": time.perf_counter() - began}


def main() -> None:
    data_folder()
    rows = []
    for model, name, peer in ("itm", "SPLAT!", splat), ("p1812", "pycraf", pycraf):
        if peer is splat and not shutil.which("splat"):
            print("Skipped SPLAT!: install the Debian package splat.")
            continue
        pair = {model: isolated(ours, model), name: isolated(peer)}
        each = {tool: 1e6 * row["seconds"] / row["cells"] for tool, row in pair.items()}
        rows += [
            {
                "tool": tool,
                "cells": row["cells"],
                "seconds": row["seconds"],
                "µs a cell": each[tool],
                "times ours": each[tool] / each[model],
            }
            for tool, row in pair.items()
        ]
    table("A 20 km map of one site", rows)


if __name__ == "__main__":
    main()
