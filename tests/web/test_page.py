import json
import re
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from sitewright.exports import palette
from sitewright.kinds import NAMES
from tests.exports.plans import share_of
from tests.service.samples import STUDY, bowl
from tests.web.steps import picture, press, upload

# Five villages 7 km apart, with 150 people in all. A tower of 500 m reaches one.
VILLAGES = "lon,lat,population\n" + "".join(f"{8 + n / 10},50,{50 - 10 * n}\n" for n in range(5))
ROW = {"kind": "towers", "demand": {"points": [[0, 0, 6], [500, 0, 3], [1000, 0, 1]]}, "radius_m": 100}

# How many pixels of the map are close to a colour, and their mean distance from its left edge.
FIND = """([red, green, blue]) => {
  const canvas = document.querySelector("canvas.demand");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let [count, sum] = [0, 0];
  for (let at = 0; at < data.length; at += 4) {
    if (Math.hypot(data[at] - red, data[at + 1] - green, data[at + 2] - blue) > 12 || data[at + 3] < 200) continue;
    count += 1;
    sum += (at / 4) % canvas.width;
  }
  return [count, sum / count];
}"""


def pixels(page, colour):
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(FIND, list(bytes.fromhex(colour[1:])))


def show(page, run):
    page.goto(f"/#run={run['id']}")
    expect(page.locator(".legend")).to_contain_text("Uncovered")


def test_upload_submit_pick_a_plan_on_the_front_and_download_it(page):
    upload(page, "demand", "villages.csv", VILLAGES)
    expect(page.get_by_role("group", name="Demand")).to_contain_text("5 points · weight 150 · EPSG:4326")
    page.get_by_label("Radius (m)").fill("500")
    page.get_by_label("Count", exact=True).fill("2")
    page.get_by_label("Confidence intervals").check()
    press(page, "Solve")
    expect(page.locator("#certainty")).to_contain_text("Proved best.")
    expect(page.locator("#certainty")).to_contain_text(re.compile("Coverage is between .* with 95\\s% confidence"))
    expect(page.locator("#figures")).to_contain_text("60.0 %")

    page.get_by_role("button", name="count 3").click()
    expect(page.locator("#figures")).to_contain_text("80.0 %")
    with page.expect_download() as saved:
        press(page, "GeoJSON")
    sites = json.loads(Path(saved.value.path()).read_text())["features"]
    assert sorted(round(site["geometry"]["coordinates"][0], 1) for site in sites) == [8.0, 8.1, 8.2]

    page.reload()
    expect(page.locator("#figures")).to_contain_text("80.0 %")
    page.get_by_role("button", name="count 3").press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(page.locator("#front")).to_contain_text("Showing count 2")


def test_errors_stand_beside_their_fields(page):
    page.get_by_label("Radius (m)").fill("-5")
    page.get_by_label("Count", exact=True).fill("many")
    press(page, "Solve")
    expect(page.locator('[data-pointer="/scenario/radius_m"] .fault')).to_contain_text("greater than 0")
    expect(page.locator('[data-pointer="/scenario/count"] .fault')).to_contain_text("whole number")
    expect(page.get_by_label("Radius (m)")).to_have_attribute("aria-invalid", "true")

    upload(page, "demand", "broken.csv", "lon,lat\n8,50\n9,north\n")
    expect(page.get_by_role("group", name="Demand").get_by_role("alert")).to_contain_text("north")

    press(page, "Edit as JSON")
    page.get_by_role("textbox", name="The whole scenario").fill(json.dumps(ROW | {"count": 1, "radios": 5}))
    press(page, "Apply")
    press(page, "Solve")
    expect(page.locator("#form footer .fault")).to_contain_text("Did you mean 'radius_m'?")


def test_two_runs_are_compared_and_names_stay_text(page, owner):
    markup = "<img src=x><b>North</b>"
    owner.solve(ROW | {"count": 2, "name": markup})
    show(page, owner.solve(ROW | {"count": 1}))
    press(page, "Runs")
    press(page, "Compare")
    expect(page.locator("#comparison h3")).to_have_text(f"Against {markup}")
    expect(page.get_by_role("row", name="Coverage").first.get_by_role("cell")).to_have_text(
        ["60.0 %", "90.0 %", "\u221230.0 pts"]
    )
    expect(page.locator(".legend")).to_contain_text("Other run's site")
    expect(page.locator(".marker.compared")).to_have_count(2)
    expect(page.get_by_role("table").filter(has_text="Inputs that differ").get_by_role("row")).to_have_text(
        ["Inputs that differThisOther", "Count12"]
    )
    page.get_by_role("link", name=markup).click()
    expect(page.locator("#status h2")).to_have_text(markup)
    assert page.locator("main img").count() == 0


def test_a_large_run_is_watched_cancelled_and_panned(page, owner):
    points = np.random.default_rng(0).uniform(0, 10_000, (100_000, 2)).round(1)
    dataset = owner.upload("x,y\n" + "\n".join(f"{x},{y}" for x, y in points))
    scenario = {"kind": "towers", "demand": {"dataset": dataset["id"]}, "radius_m": 600, "count": 30}
    show(page, owner.submit(scenario, time_limit_s=600))
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(page.locator("#certainty")).to_contain_text("cancelled")
    assert pixels(page, palette.COVERED)[0] > 10_000

    before = pixels(page, palette.UNCOVERED)[1]
    page.locator(".sheet").press("ArrowLeft")
    assert any(pixels(page, palette.UNCOVERED)[1] > before + 20 for _ in range(100))


def test_every_kind_has_a_form_that_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    for name in NAMES:
        page.get_by_label("Start from an example").select_option(name)
        expect(page.get_by_label("Solver", exact=True)).to_have_value("auto")
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360


def test_a_wrong_key_is_asked_for_again(tab, owner):
    tab.goto("/")
    tab.get_by_label("Key", exact=True).fill("wrong")
    tab.keyboard.press("Enter")
    expect(tab.get_by_text("did not accept that key")).to_be_visible()


def test_base_tiles_lie_under_the_plan(page, owner, tiles):
    """Longitude 90 and latitude 66.5133 are three quarters across the tiled world and a quarter down it."""
    tiles.asked.clear()
    place = [[90, 66.51326]]
    scenario = ROW | {"demand": {"points": place}, "crs": "EPSG:4326", "count": 1}
    show(page, owner.solve(scenario, solver="evaluate", sites=place))
    assert not tiles.asked
    page.get_by_label("Street map").check()
    expect(page.locator(".credit")).to_have_text("</script>Tiles")
    assert any(share_of(tiles.colour, page.locator(".sheet").screenshot()) > 0.85 for _ in range(50))
    zoom, x, y = np.array([re.findall(r"\d+", path) for path in tiles.asked], dtype=int).T
    for offsets in (x + 0.5 - 0.75 * 2**zoom, y + 0.5 - 0.25 * 2**zoom):
        assert offsets.min() == -offsets.max(), tiles.asked


def test_runs_are_named_searched_and_deleted(page, owner):
    owner.solve(ROW | {"count": 1}, name="South")
    show(page, owner.solve(ROW | {"count": 2}))
    press(page, "Rename")
    page.keyboard.type("North ridge\n")
    expect(page.locator("#status h2")).to_have_text("North ridge")
    press(page, "Runs")
    page.get_by_label("Search runs").fill("ridge")
    expect(page.locator("#runs a")).to_have_text(["North ridge"])
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete run")
    expect(page.locator("#runs")).to_contain_text("None has that name.")
    assert [run["name"] for run in owner.read("/v1/runs")["items"]] == ["South"]


def test_a_preset_takes_the_place_of_the_examples_figures(page):
    page.get_by_label("Start from an example").select_option("radio")
    expect(page.get_by_label("EIRP (dBm)").first).to_have_value("50")
    page.get_by_label("Preset").select_option("lora_868")
    expect(page.get_by_label("EIRP (dBm)").first).to_have_value("")
    expect(page.get_by_label("EIRP (dBm)").first).to_have_attribute("placeholder", "16")


def test_a_study_shows_its_progress_front_and_trials(page, owner):
    study = owner.post("/v1/studies", json=STUDY | {"objectives": {"y": "min", "z": "max"}}).json()
    given = [{"a": n / 10, "b": 3, "c": "p"} for n in range(6)]
    owner.post(
        study["links"]["trials"],
        json={"trials": [{"parameters": p, "metrics": bowl(p) | {"z": min(p["a"], 0.3)}} for p in given]},
    )
    press(page, "Studies")
    page.get_by_role("link", name="Bowl").click()
    expect(page.locator("#study")).to_contain_text("Front: 4 plans")
    expect(page.locator("#study").get_by_role("img")).to_have_count(2)
    expect(page.locator("#study tbody tr")).to_have_count(10)
    picture(page, "study")
