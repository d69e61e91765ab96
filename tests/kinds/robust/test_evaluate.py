import numpy as np
import pyproj
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import norm

import sitewright
from sitewright.kinds.robust import variance
from tests.kinds.robust.scenarios import NORMAL, SAMPLES, UNIFORM, metrics, square

SITES = np.array([[30, 30, 1.5], [70, 40, 2.5], [50, 90, 0.7], [50, 90, 0.7], [100, 100, 1.0]])
GIVEN = [{"x": x, "y": y, "power_mw": power} for x, y, power in SITES.tolist()]
DRAWS = 40_000


def draw(gain, shape, rng):
    if gain["distribution"] == "samples":
        return rng.choice(gain["values"], shape)
    if gain["distribution"] == "normal":
        return rng.normal(gain["mean"], gain["std"], shape).clip(0)
    return rng.uniform(gain["low"], gain["high"], shape)


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize("gain", [UNIFORM, NORMAL, SAMPLES])
def test_figures_agree_with_plain_monte_carlo(gain, shared):
    rng = np.random.default_rng(1)
    demand = np.column_stack([rng.uniform(0, 120, (60, 2)), rng.integers(0, 5, 60)])
    existing = {"points": SITES[-1:].tolist(), "columns": ["x", "y", "power_mw"]}
    scenario = square(count=4, demand={"points": demand.tolist()}, existing=existing, gain=gain | {"shared": shared})
    plan = sitewright.evaluate(scenario, GIVEN[:-1])["plan"]

    gains = draw(gain, (DRAWS, 1 if shared else len(SITES)), rng)
    ranges = 0.125 / (4 * np.pi) * np.sqrt(SITES[:, 2] * gains / 1e-7)
    holds = cdist(SITES[:, :2], demand[:, :2]) <= ranges[..., None]
    weight = demand[:, 2]
    coverage = holds.any(axis=1) @ weight / weight.sum()
    mean, std = ranges.mean(axis=0), ranges.std(axis=0)
    clear = norm.cdf((cdist(SITES[:, :2], SITES[:, :2]) - (mean + std)[:, None]) / (std[:, None] + std))
    alone = holds & (holds.sum(axis=1, keepdims=True) == 1)

    error = 4 * coverage.std() / np.sqrt(DRAWS)
    assert plan["metrics"]["coverage"] == pytest.approx(coverage.mean(), abs=error)
    assert plan["metrics"]["coverage_std"] == pytest.approx(coverage.std(), abs=error)
    assert plan["metrics"]["overlap"] == pytest.approx(1 - clear[~np.eye(5, dtype=bool)].mean(), abs=2e-3)
    for name, drawn in {"covered_weight": holds @ weight, "unique_weight": alone @ weight}.items():
        errors = [site[name] for site in plan["sites"]] - drawn.mean(axis=0)
        assert (np.abs(errors) <= 4 * drawn.std(axis=0) / np.sqrt(DRAWS) + 1e-3).all()


def test_objective_follows_the_published_formulas():
    found = metrics(sitewright.evaluate(square(count=5, alpha=1, omega=2), GIVEN))
    snr = 10 * np.log10(1 / found["coverage"] ** 2 + 2 * found["coverage_std"] ** 2)
    power = 10 * np.log10((6.4 / (5 * 2.5)) ** 2 + 1)
    assert (found["snr_db"], found["total_power_mw"]) == pytest.approx((snr, 6.4))
    assert found["objective"] == pytest.approx((snr + np.exp(-1) * power) / (1 + np.exp(-1)))


def test_one_and_a_half_milliwatts_reach_38_5_metres():
    scenario = square(count=1, gain={"distribution": "samples", "values": [1]})
    assert sitewright.evaluate(scenario, GIVEN[:1])["plan"]["sites"][0]["range_m"] == pytest.approx(38.5, abs=0.05)


def test_dense_demand_under_independent_gains_is_very_near_exact(monkeypatch):
    scenario = square(count=5, demand={"grid_m": 1.5}, gain=UNIFORM | {"shared": False})
    exact = metrics(sitewright.evaluate(scenario, GIVEN))["coverage_std"]
    monkeypatch.setattr(variance, "_MOST_PAIRS", 1e6)
    assert 0 < abs(metrics(sitewright.evaluate(scenario, GIVEN))["coverage_std"] / exact - 1) < 3e-3


@pytest.mark.parametrize("scale", [1, 5000])
def test_degrees_give_ground_metres_across_the_antimeridian(scale):
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(179.9999, 60, 80, 40 * scale)
    scenario = {"kind": "robust", "count": 1, "crs": "EPSG:4326", "demand": {"points": [[lon, lat]]}}
    found = sitewright.evaluate(scenario | {"wavelength_m": 0.125 * scale}, [{"x": 179.9999, "y": 60, "power_mw": 2}])
    assert metrics(found)["coverage"] == pytest.approx(1.5 - (4 * np.pi * 40 / 0.125) ** 2 * 1e-7 / 2, abs=1e-6)


def test_a_plan_that_breaks_the_rules_is_scored_with_warnings():
    warnings = " ".join(sitewright.evaluate(square(count=2), [[1, 1], {"x": 2, "y": 2, "power_mw": 9}])["warnings"])
    assert all(cause in warnings for cause in ("passes max_overlap", "outside 'power_mw'", "no power_mw"))


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"gain": UNIFORM | {"std": 1}}, "/gain/std"),
        ({"gain": {"distribution": "normal", "mean": 1}}, "/gain/std"),
        ({"gain": UNIFORM | {"low": 2}}, "/gain/high"),
        ({"gain": SAMPLES | {"values": [0]}}, "/gain/values"),
        ({"power_mw": {"min": 3, "max": 1}}, "/power_mw/max"),
        ({"threshold_mw": 1e-300}, "/threshold_mw"),
        ({"count": 501}, "/count"),
    ],
)
def test_bad_fields_are_named(fields, pointer):
    with pytest.raises(sitewright.InputError) as refusal:
        sitewright.evaluate(square(count=1) | fields, [])
    assert refusal.value.errors[0]["pointer"] == pointer
