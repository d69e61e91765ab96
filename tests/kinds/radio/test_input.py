import numpy as np
import pytest

import sitewright
from sitewright import InputError
from sitewright.files.antenna import read_antenna
from sitewright.files.read import read_dataset
from tests.kinds.radio.cases import evaluation, flat, hills, levels


def msi(gain="GAIN 15 dBd", sign=1):
    """Loses 1 dB for each 10 degrees clockwise, and peaks 6 degrees below the horizon."""
    horizontal = [f"{a} {sign * a / 10}" for a in range(360)]
    vertical = [f"{a}\t{sign * min(abs((a - 6 + 180) % 360 - 180), 20)}" for a in range(360)]
    return "\r\n".join(
        ["NAME Test", "FREQUENCY 900 MHz", gain, "HORIZONTAL 360", *horizontal, "VERTICAL 360", *vertical]
    )


@pytest.mark.parametrize(("name", "dbi"), [("B800A065-18-4E.pln", 15.75), ("SV460-SF2SNM_0920_00T.msi", 17.15)])
def test_vendor_patterns_load(data, name, dbi):
    dataset = read_dataset((data / "antennas" / name).read_bytes(), name, {})
    assert (dataset.type, dataset.count, dataset.warnings) == ("antenna", 720, [])
    assert dataset.meta["details"]["gain_dbi"] == dbi


@pytest.mark.parametrize(
    ("gain", "dbi", "warnings"),
    [("GAIN 15 dBd", 17.15, 0), ("Gain\t17,5dBi", 17.5, 0), ("GAIN (dBi) 9", 9, 0), ("GAIN 10", 12.15, 1), ("", 0, 1)],
)
def test_gain_is_converted_to_dbi(gain, dbi, warnings):
    dataset = read_antenna(msi(gain).encode("utf-16"), {})
    assert (dataset.meta["details"]["gain_dbi"], len(dataset.warnings)) == (dbi, warnings)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\r\n7 0.7", "", "announces 360 rows but has 359"),
        ("7 0.7", "7 nan", "Line 12 must be an angle"),
        ("VERTICAL", "COMMENT", "no VERTICAL cut"),
        ("VERTICAL", "HORIZONTAL", "second HORIZONTAL"),
        ("15 dBd", "high", "GAIN must be"),
    ],
)
def test_a_broken_pattern_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_antenna(msi().replace(old, new).encode(), {})


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pattern_turns_clockwise_tilts_down_and_adds_its_gain(tmp_path, sign):
    (tmp_path / "a.msi").write_text(msi(sign=sign))
    out = 28.5 / np.tan(np.radians(8))
    scenario = flat(0, demand={"points": [[out, 0], [0, out], [0, -out]]})
    omni = levels(scenario, 0, 0)[0]
    del scenario["eirp_dbm"]
    scenario |= {"power_dbm": 20, "antenna": {"file": str(tmp_path / "a.msi")}}
    level = evaluation(scenario, [{"x": 0, "y": 0, "azimuth_deg": 90, "tilt_deg": -2}]).demand_columns["level_dbm"]
    assert level - omni == pytest.approx(17.15 - np.array([0, 27, 9]), abs=1e-6)


def test_own_figures_overrule_the_preset_and_a_sites_own_overrule_those():
    candidates = {"points": [[0, 0, 40, 50]], "columns": ["x", "y", "eirp_dbm", "height_m"]}
    scenario = {"kind": "radio", "preset": "lora_868", "environment": "large_city", "count": 1}
    scenario |= {"frequency_mhz": 869, "receiver_height_m": 1, "demand": {"points": [[2000, 0]]}}

    def level(site, **fields):
        return evaluation(scenario | fields, [site]).demand_columns["level_dbm"][0]

    assert level([0, 0]) == pytest.approx(16 - 137.93, abs=0.01)
    assert level({"id": 0, "height_m": 30}, candidates=candidates) == pytest.approx(40 - 137.93, abs=0.01)


TABLE = {"model": "table", "candidates": {"points": [[0, 0]]}, "links": {"rows": [[0, 0, 90]]}}


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"frequency_mhz": None}, "/frequency_mhz"),
        ({"power_dbm": 30}, "/power_dbm"),
        ({"model": "terrain"}, "/terrain"),
        ({"model": "table"}, "/links"),
        (TABLE | {"model": "hata"}, "/links"),
        (TABLE | {"sectors": 3}, "/sectors"),
        (TABLE | {"links": {"rows": [[0, 0, 90], [0, 0, 95]]}}, "/links"),
        ({"antenna": "sektor"}, "/antenna"),
        ({"antenna": [3]}, "/antenna"),
        ({"antenna": {"beamwidth_deg": 0}}, "/antenna/beamwidth_deg"),
        ({"antenna": "omni", "sectors": 3}, "/sectors"),
        ({"terrain": hills(0, 10)}, "/demand"),
        ({"existing": {"points": [[0, 0, -4]], "columns": ["x", "y", "height_m"]}}, "/existing"),
    ],
)
def test_bad_fields_are_named(fields, pointer):
    with pytest.raises(InputError) as caught:
        sitewright.evaluate({name: value for name, value in flat(0, **fields).items() if value is not None}, [])
    assert caught.value.errors[0]["pointer"] == pointer


def test_bad_sites_are_named():
    with pytest.raises(InputError, match=r"/sites.*off the terrain"):
        sitewright.evaluate(flat(0, terrain=hills(0, 52)), [[-900, 0]])
    with pytest.raises(InputError, match="/sites/0/azimuth_deg"):
        sitewright.evaluate(flat(0, sectors=2), [{"x": 0, "y": 0, "azimuth_deg": 5, "sectors": [{"azimuth_deg": 9}]}])


def test_what_has_no_effect_is_named():
    existing = {"points": [[0, 0, 4]], "columns": ["x", "y", "tilt_deg"]}
    result = sitewright.evaluate(flat(0, environment="open", existing=existing), [{"x": 0, "y": 0, "azimuth_deg": 5}])
    assert [w for w in result["warnings"] if "no effect" in w] == result["warnings"]
    assert len(result["warnings"]) == 3
