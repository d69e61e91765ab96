"""Calibration: held-out errors on the public drive tests, plans in a made-up true world, and the time to fit.

`python -m benchmarks.drive_tests [errors] [world] [fitting]`
"""

import csv
from pathlib import Path

import numpy as np

import sitewright
from benchmarks.harness import Row, data_folder, isolated, on_all_cores, run_parts, table
from sitewright.arrays import Floats, Json
from sitewright.engine.local import open_scenario
from sitewright.kinds.radio.maps import link_rows
from sitewright.model.plan import Sites
from sitewright.search.context import Search
from sitewright.search.stop import Stop
from tests.kinds.radio.world import World

MHZ = {"lebanon": 868, "powder": 462.7, "covenant": 1800}


def _table(rows: list[Json], columns: dict[str, str]) -> Json:
    present = {role: name for role, name in columns.items() if name in rows[0]}
    cells = [
        [row[name] if role in ("id", "site") else float(row[name]) for role, name in present.items()] for row in rows
    ]
    return {"columns": list(present), "points": cells}


def held_out(folder: Path, by: str, **more: object) -> tuple[Floats, Floats]:
    """The error and the stated deviation at every reading, when those of its `fold` or its `site` are held out."""
    readings, sites = (
        list(csv.DictReader((folder / f"{n}.csv").read_text().splitlines())) for n in ("readings", "sites")
    )
    place = {"x": "lon", "y": "lat", "height_m": "height_m"}
    base = {
        "kind": "radio",
        "crs": "EPSG:4326",
        "frequency_mhz": MHZ[folder.name],
        "eirp_dbm": 0,
        "threshold_dbm": -290,
    }
    base |= {"count": 0, "existing": _table(sites, place | {"id": "id"})}
    base |= {"terrain": {"file": str(folder / "dem.tif")}} if (folder / "dem.tif").exists() else {}
    found = []
    for part in sorted({row[by] for row in readings}):
        seen, held = ([row for row in readings if (row[by] == part) == out] for out in (False, True))
        measurements = _table(seen, place | {"site": "site", "level_dbm": "level_dbm"})
        scenario = open_scenario(base | {"measurements": measurements, "demand": _table(held, place)} | more)
        search = Search(Stop(), np.random.default_rng(0), {}, scenario.sources)
        problem = scenario.kind.fit(scenario.problem, search).problem
        own = np.array([[site["id"] for site in sites].index(row["site"]) for row in held])
        for links in link_rows(problem, Sites(np.empty((0, 2)))):
            rows = own[links["demand"]] == links["site"]
            measured = np.array([float(row["level_dbm"]) for row in held])[links["demand"][rows]]
            found.append([links["level_dbm"][rows] - measured, links["sigma_db"][rows]])
    errors, sigma_db = np.hstack(found)
    assert len(errors) == len(readings)
    return errors, sigma_db


def _error(name: str, by: str) -> Row:
    error, sigma_db = held_out(data_folder() / "drive-tests" / name, by)
    row = {"drive test": name, "held out": by, "RMSE": float(np.sqrt(np.mean(error**2)))}
    return row | {"within the 90 % band": float(np.mean(np.abs(error) <= 1.645 * sigma_db))}


def errors() -> None:
    cases = [("powder", "site"), ("lebanon", "site"), *((name, "fold") for name in MHZ)]
    table("Calibration on real drive tests, dB", on_all_cores(_error, *zip(*cases, strict=True)))


def _world(seed: int, readings: int = 600) -> list[float]:
    truth = World(seed)
    plain = sitewright.solve(truth.scenario(), iterations=20)["plan"]
    tuned = sitewright.solve(truth.scenario(readings), iterations=20, bootstrap={"samples": 300})
    ends, real = tuned["intervals"]["metrics"]["coverage"], truth.coverage(tuned["plan"])
    claims = plain["metrics"]["coverage"], tuned["plan"]["metrics"]["coverage"]
    return [claims[0], truth.coverage(plain), claims[1], real, ends["low"] <= real <= ends["high"]]


def world(seeds: int = 150) -> None:
    names = "plain claims", "plain covers", "calibrated claims", "calibrated covers", "95 % interval holds"
    means = np.mean(on_all_cores(_world, range(seeds)), axis=0).tolist()
    table(f"{seeds} made-up worlds", [dict(zip(names, means, strict=True))])


def _fit(readings: int) -> Row:
    result = sitewright.evaluate(World(0).scenario(readings), [])
    return {"readings": readings, "fit_s": result["timings_s"]["prepare"], "rmse_db": result["calibration"]["rmse_db"]}


def fitting() -> None:
    table("Time to calibrate", [isolated(_fit, readings) for readings in (30_000, 300_000)])


if __name__ == "__main__":
    run_parts(errors=errors, world=world, fitting=fitting)
