"""P.1812, ITM and P.2108 against the cases that ITU and NTIA publish, and against more from their programs."""

import csv

import numpy as np
import pytest

from sitewright.compiled import lean_kernel
from sitewright.propagation.clutter import terminal_db
from sitewright.propagation.diffraction import Medium, effective_radius_km, median_loss
from sitewright.propagation.itm import Itm, itm_loss, surface_impedance
from sitewright.propagation.itm.geometry import ROOM, _nth_largest
from sitewright.propagation.itm.variability import CLIMATES, Quantile
from sitewright.propagation.p1812 import INLAND, P1812, p1812_loss, zones_of


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]


def read_profile(path):
    rows = list(csv.reader(path.read_text(encoding="latin-1").splitlines()))
    first, last = (
        next(n for n, row in enumerate(rows) if row and mark in row[0]) for mark in ("{Begin of P", "{End of P")
    )
    km, ground, _, clutter, zone = np.array([row[:5] for row in rows[first + 2 : last]], dtype=np.float32).T.copy()
    return (km, ground, ground + clutter), zone.astype(np.uint8)


@pytest.fixture(scope="module")
def official(data):
    folder, cases = data / "propagation" / "p1812", {}
    for path in folder.glob("validation_results/*_log.csv"):
        rows = [row for row in csv.reader(path.read_text().splitlines()[1:]) if len(row) > 3 and row[3].strip()]
        log = {row[0].strip(): float(row[3]) for row in rows}
        cases[path.name] = log, *read_profile(folder / "validation_profiles" / (path.name.rsplit("_", 2)[0] + ".csv"))
    assert len(cases) == 63
    return cases


@pytest.fixture(scope="module")
def generated(data):
    """The step and heights of each profile."""
    with (data / "propagation" / "generated" / "profiles.csv").open() as file:
        return [(float(row["step_m"]), np.array(row["heights_m"].split(), np.float32)) for row in csv.DictReader(file)]


def medium_of(log):
    return Medium(log["f (GHz)"], effective_radius_km(log["DN"]), log["pol"] == 2, log["w"])


def itm(ground, step_m, tx_m, rx_m, mhz, row):
    shares = (row[name] / 100 for name in ("time", "location", "situation"))
    quantile = Quantile(list(CLIMATES.values())[int(row["climate"]) - 1], int(row["mdvar"]), *shares)
    model = Itm(mhz, row["N_0"], surface_impedance(mhz, row["epsilon"], row["sigma"], vertical=row["pol"]), quantile)
    return itm_loss(model, ground, step_m * (len(ground) - 1), tx_m, rx_m, np.empty(ROOM, np.float32))


def assert_within(errors, tolerance_db):
    print(f"Largest error of {len(errors)}: {max(errors.values()):.5f} dB")
    assert not {case: error for case, error in errors.items() if not error <= tolerance_db}


def test_terrain_matches_the_median_diffraction_of_every_official_case(official):
    errors = {
        name: abs(median_loss(medium_of(log), *profile, log["htg (m)"], log["hrg (m)"]) - log["Lbd50 (dB)"])
        for name, (log, profile, _) in official.items()
    }
    assert_within(errors, 0.001)


def test_p1812_meets_every_official_case(official):
    errors = {}
    for name, (log, profile, zone) in official.items():
        model = P1812(medium_of(log), log["N0"], log["p (%)"] / 100, log["pL (%)"] / 100, log["sigmaL (dB)"])
        zones = zones_of(profile[0], zone)
        assert zones[:3] == pytest.approx([log["w"], log["dtm (km)"], log["dlm (km)"]], abs=1e-3)
        loss = p1812_loss(model, *profile, log["htg (m)"], log["hrg (m)"], zones, log["phi (deg)"])
        errors[name] = abs(loss - log["Lb (dB)"])
    assert_within(errors, 0.01)


def test_p1812_meets_the_generated_cases(data, generated):
    errors = {}
    for case, row in enumerate(table(data / "propagation" / "generated" / "p1812.csv")):
        step_m, ground = generated[int(row["profile"])]
        km = (np.arange(len(ground)) * step_m / 1000).astype(np.float32)
        medium = Medium(row["f_mhz"] / 1000, effective_radius_km(row["delta_n"]), row["pol"] == 2)
        model = P1812(medium, row["N0"], row["time_pct"] / 100, row["location_pct"] / 100, row["sigma_l_db"])
        path = km, ground, ground + np.float32(row["clutter_m"]), row["h_tx_m"], row["h_rx_m"]
        zones = zones_of(km, np.full(len(km), INLAND, np.uint8))
        errors[case] = abs(p1812_loss(model, *path, zones, (row["lat_tx"] + row["lat_rx"]) / 2) - row["Lb_db"])
    assert len(errors) == 200
    assert_within(errors, 0.01)


def test_itm_meets_ntias_cases(data):
    folder, errors = data / "propagation" / "itm", {}
    profiles = [np.array(line.split(","), float) for line in (folder / "pfls.csv").read_text().split()]
    for case, (row, pfl) in enumerate(zip(table(folder / "p2p.csv"), profiles, strict=True)):
        loss = itm(pfl[2:].astype(np.float32), pfl[1], row["h_tx__meter"], row["h_rx__meter"], row["f__mhz"], row)
        errors[case] = abs(loss - row["A__db"])
    assert len(errors) == 5
    assert_within(errors, 0.05)


def test_itm_meets_the_generated_cases(data, generated):
    errors = {}
    for case, row in enumerate(table(data / "propagation" / "generated" / "itm_p2p.csv")):
        step_m, ground = generated[int(row["profile"])]
        loss = itm(ground, step_m, row["h_tx_m"], row["h_rx_m"], row["f_mhz"], row)
        errors[case] = abs(loss - row["A_db"]) - row["jump_db"]
    assert len(errors) == 200
    assert_within(errors, 0.05)


def test_p2108_meets_ntias_terminal_cases(data):
    errors = {}
    for case, row in enumerate(table(data / "propagation" / "p2108" / "HeightGainTerminalCorrectionModelTestData.csv")):
        if row["rtn"] == 0:
            loss = terminal_db(
                row["f__ghz"], row["h__meter"], row["R__meter"], row["clutter_type"] > 2, row["w_s__meter"]
            )
            errors[case] = abs(loss - row["A_h__db"])
    assert len(errors) == 18
    assert_within(errors, 0.1)


@lean_kernel
def nth_largest(values, n, spare):
    return _nth_largest(values, np.float32(1), n, spare)


@pytest.mark.parametrize("seed", range(4))
def test_itms_deciles_equal_those_of_a_sort_with_ties_too(seed):
    rng = np.random.default_rng(seed)
    for size in range(35, 246, 10):
        rough = rng.normal(size=size).cumsum() * 10.0 ** (seed - 1)
        for values in rough, rough.round(), np.where(rough > np.median(rough), rough, 0), 0 * rough + 4000:
            values = values.astype(np.float32)
            found = nth_largest(values, (size + 5) // 10, np.empty(256, np.float32))
            assert found == pytest.approx(np.sort(values)[-((size + 5) // 10)], rel=1e-6, abs=1e-5)
