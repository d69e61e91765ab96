"""200 towers anywhere over up to a million clustered points in a CSV, beside greedy on a fine grid."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve
from scipy.spatial import KDTree

from benchmarks.harness import Row, alternate, isolated, median, table
from benchmarks.kinds.towers import solved
from sitewright.arrays import Floats

COUNT, RADIUS_M, SIDE_M, GRID_CELLS_A_RADIUS = 200, 1000.0, 100_000, 20


def clustered(count: int) -> Floats:
    """300 towns of log-normal size and spread, with a tenth of the points scattered between them."""
    rng = np.random.default_rng(0)
    centres, spread, size = rng.uniform(0, SIDE_M, (300, 2)), rng.lognormal(7, 0.5, 300), rng.lognormal(0, 1, 300)
    town = rng.choice(300, count, p=size / size.sum())
    points = centres[town] + rng.normal(size=(count, 2)) * spread[town, None]
    points[::10] = rng.uniform(0, SIDE_M, (len(points[::10]), 2))
    return points.round(2)


def grid_greedy(count: int) -> Row:
    """Each tower goes to the best grid node for the points still open; the plan is scored on the true points."""
    points, n = clustered(count), GRID_CELLS_A_RADIUS
    step, origin = RADIUS_M / n, points.min(axis=0) - 3 * RADIUS_M
    node = np.round((points - origin) / step).astype(int)
    mass = np.zeros(node.max(axis=0) + 3 * n + 1)
    np.add.at(mass, tuple(node.T), 1)
    disc = np.hypot(*np.ogrid[-n : n + 1, -n : n + 1]) <= n
    gain, tree, covered = fftconvolve(mass, disc, "same"), KDTree(points), np.zeros(count, dtype=bool)
    for _ in range(COUNT):
        i, j = np.unravel_index(gain.argmax(), gain.shape)
        won = np.array(tree.query_ball_point(origin + step * np.array([i, j]), RADIUS_M))
        won, taken = won[~covered[won]], np.zeros((2 * n + 1, 2 * n + 1))
        covered[won] = True
        np.add.at(taken, tuple((node[won] - [i - n, j - n]).T), 1)
        gain[i - 2 * n : i + 2 * n + 1, j - 2 * n : j + 2 * n + 1] -= fftconvolve(taken, disc)
    return {"covered_weight": int(covered.sum())}


def measure(count: int, folder: Path) -> Row:
    path = folder / f"{count}.csv"
    np.savetxt(path, clustered(count), fmt="%.2f", delimiter=",", header="x,y", comments="")
    scenario = {"kind": "towers", "demand": {"file": str(path)}, "radius_m": RADIUS_M, "count": COUNT}
    runs = alternate({"auto": partial(solved, scenario, {"time_limit_s": 30}, np.inf)}, range(1))["auto"]
    greedy, covered = isolated(grid_greedy, count)["covered_weight"], median(runs, "covered_weight")
    row = {"points": count, "covered": covered, "grid greedy": greedy, "ahead, %": 100 * (covered / greedy - 1)}
    row |= {key: median(runs, key) for key in ("bound", "total_s", "peak_mib")}
    return row | {"first plan s": runs[0]["history"][0]["elapsed_s"]}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table("200 towers anywhere, 30 s limit", [measure(count, Path(scratch)) for count in (100_000, 1_000_000)])
