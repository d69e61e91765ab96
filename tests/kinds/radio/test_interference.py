import csv
import io
from itertools import product

import numpy as np
import pytest

import sitewright
from sitewright.engine.local import run_locally
from sitewright.exports.download import export
from tests.kinds.radio.cases import SECTOR, flat, levels

NOISE_DBM = -95
COLUMNS = ["id", "x", "y", "azimuth_deg", "tilt_deg", "channel", "locked"]


def built(seed, **fields):
    rng = np.random.default_rng(seed)
    masts = (500 * rng.integers(2, 9, (2, 2)) + [[0, 0], [250, 0]]).tolist()
    rows = [[f"m{m}-{s}", *masts[m], 180 * s + 30 * m, -4, 1, 0] for m in range(2) for s in range(2)]
    scenario = flat(seed, threshold_dbm=-90, noise_dbm=NOISE_DBM, min_sinr_db=6, antenna=SECTOR, sectors=1, count=0)
    return scenario | {"existing": {"columns": COLUMNS, "points": rows}} | fields


def covered(scenario, sectors):
    """Each sector is x, y, azimuth, tilt and channel; an omni has no azimuth."""
    level = np.vstack([levels(scenario, x, y, None if a is None else [(a, t)]) for x, y, a, t, _ in sectors])
    power, channel, best = 10 ** (level / 10), np.array([sector[4] for sector in sectors]), level.argmax(axis=0)
    others = (power * (channel[:, None] == channel[best])).sum(axis=0) - power.max(axis=0)
    sinr = power.max(axis=0) / (10 ** (NOISE_DBM / 10) + scenario.get("load", 1) * others)
    served = (level.max(axis=0) >= scenario["threshold_dbm"]) & (10 * np.log10(sinr) >= scenario["min_sinr_db"])
    return served @ np.array(scenario["demand"]["points"])[:, 2]


def as_built(scenario):
    return [row[1:6] for row in scenario["existing"]["points"]]


def weight(result):
    return result["plan"]["metrics"]["covered_weight"]


@pytest.mark.parametrize("load", [1, 0.3])
@pytest.mark.parametrize("seed", range(3))
def test_the_evaluator_follows_the_formula(seed, load):
    scenario = built(seed, load=load)
    assert weight(sitewright.evaluate(scenario, [])) == covered(scenario, as_built(scenario))


@pytest.mark.parametrize("most", [1, 2, 4])
@pytest.mark.parametrize("seed", range(4))
def test_retuned_channels_equal_brute_force(seed, most):
    scenario = built(seed, channels=3, retune={"channel": True, "max_changes": most})
    plans = [channels for channels in product((1, 2, 3), repeat=4) if np.count_nonzero(np.array(channels) != 1) <= most]
    best = max(covered(scenario, [[*s[:4], c] for s, c in zip(as_built(scenario), p, strict=True)]) for p in plans)
    result = sitewright.solve(scenario, iterations=30)
    assert weight(result) == best
    assert result["plan"]["metrics"]["changes"] <= most


@pytest.mark.parametrize("seed", range(4))
def test_retuned_tilts_are_no_worse_than_any_few_settings_and_keep_their_limits(seed):
    scenario = built(seed, retune={"tilt_deg": {"min": -12, "max": 0}, "turn_deg": 20})
    scenario["existing"]["points"][0][6] = 1
    first, *rest = as_built(scenario)
    options = [[[x, y, a + turn, tilt, 1] for turn in (-20, 0, 20) for tilt in (-12, -6, 0)] for x, y, a, *_ in rest]
    result = sitewright.solve(scenario, iterations=60)
    assert weight(result) >= max(covered(scenario, [first, *chosen]) for chosen in product(*options))
    sites = result["plan"]["sites"]
    assert weight(result) == covered(scenario, [[s["x"], s["y"], s["azimuth_deg"], s["tilt_deg"], 1] for s in sites])
    assert "was" not in sites[0]
    for site, old in zip(sites, as_built(scenario), strict=True):
        assert -12 <= site["tilt_deg"] <= 0
        assert abs((site["azimuth_deg"] - old[2] + 180) % 360 - 180) <= 20 + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_new_sites_and_their_channels_are_no_worse_than_brute_force(seed):
    scenario = flat(seed, masts=5, threshold_dbm=-80, noise_dbm=NOISE_DBM, min_sinr_db=6, channels=2, count=3)
    spots = scenario["candidates"]["points"]
    plans = (
        [[x, y, None, 0, channel] for (x, y, _), channel in zip(spots, channels, strict=True) if channel]
        for channels in product((0, 1, 2), repeat=5)
        if 0 < np.count_nonzero(channels) <= 3
    )
    result = sitewright.solve(scenario, iterations=200)
    assert weight(result) >= max(covered(scenario, plan) for plan in plans)
    assert result["bound"]["value"] >= weight(result)


def test_the_default_front_of_a_retune_is_over_changes():
    scenario = built(1, retune={"tilt_deg": {"min": -12, "max": 0}})
    front = sitewright.solve(scenario, iterations=20, front=True)["front"]
    assert front["over"] == "max_changes"
    gains = [plan["metrics"]["covered_weight"] for plan in front["plans"]]
    assert gains == sorted(set(gains))
    assert gains[0] >= covered(scenario, as_built(scenario))


@pytest.mark.parametrize("form", ["csv", "geojson", "gpkg"])
def test_a_cell_table_goes_in_as_saved_and_the_work_order_reads_back(tmp_path, form):
    cut = "\n".join(f"{angle} {min(12 * (min(angle, 360 - angle) / 30) ** 2, 25):.2f}" for angle in range(360))
    (tmp_path / "a.msi").write_text(f"NAME a\nGAIN 15 dBi\nHORIZONTAL 360\n{cut}\nVERTICAL 360\n{cut}\n")
    lines = [
        f"{name};{x};{y};{azimuth};4;{'AB'[n % 2]};Road {n}"
        for n, (name, x, y, azimuth, *_) in enumerate(built(2)["existing"]["points"])
    ]
    (tmp_path / "cells.csv").write_text("\n".join(["Cell ID;X;Y;Azimuth;Downtilt;Antenna;Address", *lines]))
    scenario = built(2, retune={"tilt_deg": {"min": -12, "max": 0}, "turn_deg": 30, "max_changes": 2})
    scenario |= {
        "antennas": {"A": {"file": str(tmp_path / "a.msi")}, "B": SECTOR},
        "existing": {"file": str(tmp_path / "cells.csv")},
    }
    loaded, result = run_locally(scenario, {"iterations": 30})
    rows = list(csv.DictReader(io.StringIO(export(loaded, result, "csv", "cells").content.decode())))
    assert [(row["id"], row["site"], row["Address"]) for row in rows[:2]] == [
        ("m0-0", "m0-0", "Road 0"),
        ("m0-1", "m0-0", "Road 1"),
    ]
    changed = [row for row in rows if row.get("was_tilt_deg") or row.get("was_azimuth_deg")]
    assert len(changed) == result["plan"]["metrics"]["changes"] > 0
    assert {row.get("was_tilt_deg") or row["tilt_deg"] for row in rows} == {"-4"}
    (tmp_path / "order").write_bytes(export(loaded, result, form, "cells").content)
    again = sitewright.evaluate(scenario | {"existing": {"file": str(tmp_path / "order")}}, [])
    assert again["plan"]["metrics"] == pytest.approx(result["plan"]["metrics"] | {"changes": 0})


def office(**fields):
    wall = {"type": "LineString", "coordinates": [[20, 0], [20, 10]]}
    scenario = {"kind": "indoor", "area": {"bounds": [0, 0, 60, 10]}, "obstacles": wall, "wall_material": "concrete"}
    return scenario | {"demand": {"grid_m": 2}, "count": 3} | fields


def test_indoors_channels_buy_coverage_under_interference():
    one, three = (
        sitewright.solve(office(preset="wifi_5000", min_sinr_db=20, channels=n), iterations=20) for n in (1, 3)
    )
    assert weight(three) >= weight(one)
    assert three["plan"]["metrics"]["coverage"] == 1
    alike = [site | {"channel": 1} for site in three["plan"]["sites"]]
    if len(alike) > 1:
        assert weight(sitewright.evaluate(office(preset="wifi_5000", min_sinr_db=20), alike)) < weight(three)


def test_indoors_a_wall_costs_more_in_a_higher_band():
    def wall_db(preset):
        scenario = office(preset=preset, demand={"points": [[5, 5], [25, 5]]})
        content = export(*run_locally(scenario, {"solver": "evaluate", "sites": [[15, 5]]}), "csv", "links").content
        near, beyond = csv.DictReader(io.StringIO(content.decode()))
        return float(beyond["loss_db"]) - float(near["loss_db"])

    assert 0 < wall_db("wifi_2400") < wall_db("wifi_5000") < wall_db("wifi_6000")
