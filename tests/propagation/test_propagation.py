import csv

import numpy as np
import pytest

from sitewright.geo.frame import Frame
from sitewright.geo.terrain import Terrain
from sitewright.propagation.diffraction import Medium, bullington_loss, median_loss
from sitewright.propagation.models import Model
from sitewright.propagation.path_loss import PathLoss, Paths
from sitewright.propagation.patterns import off_axis_db, sector_pattern


def loss(model, metres, tx_m, rx_m):
    return model.loss(*(np.array([float(value)]) for value in (metres, tx_m, rx_m)))[0]


def test_3gpp_models_match_the_reference_rows(data):
    with (data / "propagation" / "tr38901.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] != "IndoorOffice"]
    assert len(rows) == 24
    for row in rows:
        model = Model(f"3gpp_{row['scenario'].lower()}", float(row["f_mhz"]), line_of_sight=row["los"] == "true")
        ours = loss(model, row["d2d_m"], row["h_bs_m"], row["h_ut_m"])
        assert ours == pytest.approx(float(row["path_loss_db"]), abs=0.01), row


@pytest.mark.parametrize(("environment", "expected"), [("large_city", 137.93), ("small_city", 137.88)])
def test_hata_gives_the_published_losses(environment, expected):
    assert loss(Model("hata", 869, environment), 2000, 30, 1) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (Model("hata", 1000, "suburban"), 69.55 + 78.48 - 27.64 - 1.32 + 31.8 - 10.22),
        (Model("hata", 1000, "open"), 69.55 + 78.48 - 27.64 - 1.32 + 31.8 - 28.97),
        (Model("cost231", 1000, "suburban"), 46.3 + 101.7 - 27.64 - 1.32 + 31.8),
        (Model("cost231", 1000, "large_city"), 46.3 + 101.7 - 27.64 - 1.32 + 31.8 + 3),
        (Model("free_space", 1000), 32.45 + 60 + 20),
    ],
)
def test_formulas_at_round_figures(model, expected):
    assert loss(model, 10_000, 100, 2) == pytest.approx(expected, abs=0.01)


def test_part_of_a_profile_bounds_the_loss_from_below():
    rng = np.random.default_rng(0)
    medium = Medium(0.8, 8500.0, True)
    for _ in range(300):
        km = np.linspace(0, rng.uniform(0.1, 80), 60, dtype=np.float32)
        ground = np.cumsum(rng.normal(0, rng.uniform(0, 20), 60)).astype(np.float32)
        kept = (rng.random(60) < 0.2) | np.isin(np.arange(60), (0, 59))
        floor = bullington_loss(medium, km[kept], ground[kept], float(ground[0]) + 30, float(ground[-1]) + 2)
        assert floor <= median_loss(medium, km, ground, ground, 30.0, 2.0) + 1e-3


def test_the_sector_pattern_is_the_3gpp_parabola():
    pattern = sector_pattern(65, 10, 30, 8)
    for right, down in np.random.default_rng(1).uniform((-180, -20), (180, 20), (200, 2)):
        expected = min(12 * (right / 65) ** 2 + 12 * (down / 10) ** 2, 30)
        assert off_axis_db(pattern, right + 360, down) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("mhz", "relief_m", "clutter_m"), [(60, 2, 0), (800, 6, 0), (800, 1, 10), (28_000, 0.2, 0)])
def test_a_path_is_given_up_only_if_its_loss_passes_the_limit(mhz, relief_m, clutter_m):
    rng = np.random.default_rng(0)
    nodes = (rng.normal(size=(400, 400)).cumsum(axis=0).cumsum(axis=1) * relief_m / 5).round().astype(np.float32)
    model = PathLoss(
        "terrain", mhz, Terrain(Frame(None), nodes, lambda xy: xy / 100), settings={"clutter_m": clutter_m}
    )
    places, rows = model.places(rng.integers(0, 39_900, (2_000, 2)).astype(float)), np.arange(20_000)
    paths = Paths(places, places, rows % 10, rows // 10, np.full(len(rows), 30.0), np.full(len(rows), 1.5))
    whole = model.loss(paths)
    assert (model.loss(paths, whole) == whole).all()
    cut = model.loss(paths, whole - 25)
    assert np.mean(cut == np.inf) > 0.3 and (cut == whole)[cut < np.inf].all()
