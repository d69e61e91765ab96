"""Two days of a planner's work, to the end and with no JSON typed."""

import io
import zipfile

import numpy as np
import pytest
from PIL import Image, ImageDraw
from playwright.sync_api import expect

from tests.kinds.radio.cases import hills
from tests.web.steps import click_map, picture, press, saved, upload


def latest(owner):
    run = owner.read("/v1/runs", limit=1)["items"][0]
    return owner.read(run["links"]["result"]), owner.read(f"/v1/scenarios/{run['scenario']}")


def solve(page, name="Solve"):
    before = page.url
    press(page, name)
    page.wait_for_url(lambda url: url != before)
    expect(page.locator("#status")).to_contain_text("Succeeded")
    expect(page.locator(".scale")).to_contain_text("Level, dBm")


def test_masts_on_terrain(page, owner):
    grid = "\n".join(" ".join(map(str, row)) for row in hills(2, 100, 200)["heights"])
    homes = np.random.default_rng(0).uniform([8.01, 47.01], [8.19, 47.19], (400, 2)).round(5)
    page.get_by_label("Start from an example").select_option("radio")
    upload(page, "terrain", "hills.asc", f"ncols 100\nnrows 100\nxllcorner 8\nyllcorner 47\ncellsize 0.002\n{grid}")
    expect(page.locator("#dropped")).to_contain_text("EIRP")
    upload(page, "demand", "homes.csv", "lon,lat\n9,48\n" + "\n".join(f"{x},{y}" for x, y in homes))
    page.get_by_text("More fields").click()
    upload(page, "existing", "masts.csv", "id,lon,lat\nold,8.05,47.05\n")
    expect(page.locator(".legend label")).to_have_text(["hills.asc", "homes.csv", "masts.csv"])
    page.get_by_label("Goal").select_option("target_coverage")
    page.get_by_label("Target coverage").fill("95")
    page.get_by_label("Time limit").fill("2")
    press(page, "Solve")
    expect(page.get_by_role("group", name="Demand")).to_contain_text("skip_off_terrain")
    page.get_by_label("Skip points off the terrain").select_option("Yes")
    picture(page, "draft")
    solve(page)
    first = latest(owner)[0]
    assert first["plan"]["metrics"]["coverage"] >= 0.95
    assert (first["assumptions"]["eirp_dbm"], first["intervals"]) == (60, None)

    click_map(page, 0.45, 0.55)
    expect(page.locator("#profile")).to_contain_text("Fresnel")
    page.get_by_label("Signal map").select_option("server")
    expect(page.locator(".scale")).to_contain_text("Best server")
    page.get_by_label("Signal map").select_option("level")
    site = page.get_by_role("button", name="Site n1", exact=True)
    for count in (1, 2):
        centre, start = page.locator(".sheet").bounding_box(), site.bounding_box()
        page.mouse.move(start["x"] + 12, start["y"] + 12)
        page.mouse.down()
        page.mouse.move(centre["x"] + centre["width"] / 2 + 30 * count, centre["y"] + centre["height"] / 2, steps=5)
        page.mouse.up()
        expect(page.locator("#edits li")).to_have_count(count)
        expect(page.locator(".scale")).to_contain_text("Level, dBm")
    expect(page.locator("#edits li").first).to_contain_text("Moved n1: coverage")
    press(page, "Undo")
    expect(page.locator("#edits li")).to_have_count(1)
    expect(page.locator(".scale")).to_contain_text("Level, dBm")
    moved = latest(owner)[0]["plan"]["sites"][0]
    assert (moved["id"], moved["x"] != first["plan"]["sites"][0]["x"]) == ("n1", True)
    site.click()
    press(page, "Pin")
    expect(page.locator(".marker .pin")).to_have_count(1)
    click_map(page, 0.4, 0.3)
    picture(page, "edited")

    solve(page, "Solve around my pins")
    plan = latest(owner)[0]["plan"]
    assert [(s["id"], s["x"], s["y"]) for s in plan["sites"] if s.get("pinned")] == [("n1", moved["x"], moved["y"])]
    assert plan["metrics"]["coverage"] >= 0.95
    assert b"n1 (pinned)" in saved(page, "Report")
    assert zipfile.ZipFile(io.BytesIO(saved(page, "KMZ"))).namelist() == ["doc.kml", "signal.png"]


def test_access_points_on_a_floor_plan_image(page, owner):
    image, file = Image.new("L", (600, 300), 255), io.BytesIO()
    for room in ([0, 0, 599, 299], [0, 0, 200, 180], [400, 120, 599, 299]):
        ImageDraw.Draw(image).rectangle(room, outline=0, width=4)
    image.save(file, "PNG")
    page.get_by_label("Start from an example").select_option("indoor")
    upload(page, "obstacles", "floor.png", file.getvalue())
    expect(page.locator(".legend label")).to_have_text(["floor.png"])
    press(page, "Set scale")
    drawn = page.locator(".leaflet-relief-pane canvas").bounding_box()
    for share in (0.25, 0.75):
        page.mouse.click(drawn["x"] + share * drawn["width"], drawn["y"] + drawn["height"] / 2)
    page.get_by_label("Distance in metres").fill("30")
    press(page, "Done")
    expect(page.get_by_role("button", name="Set scale")).not_to_have_class("primary")
    for tool, clicks in (
        ("Draw wall", [(0.5, 0.4), (0.5, 0.6)]),
        ("Draw keep-out", [(0.1, 0.4), (0.2, 0.4), (0.2, 0.5)]),
    ):
        count = page.locator(".legend label").count()
        press(page, tool)
        for click in clicks:
            click_map(page, *click)
        press(page, "Done")
        expect(page.locator(".legend label")).to_have_count(count + 1)
    page.get_by_label("Preset").first.select_option("wifi_5000")
    page.get_by_label("Wall material").select_option("concrete")
    page.get_by_label("Time limit").fill("2")
    picture(page, "floor")
    solve(page)
    result, scenario = latest(owner)
    assert scenario["obstacles"]["cell_m"] == pytest.approx(0.1, rel=0.01)
    assert scenario["walls"]["features"][0]["properties"] == {"material": "brick"}
    assert "demand" not in scenario and result["plan"]["metrics"]["coverage"] > 0.9

    count = result["plan"]["metrics"]["count"]
    press(page, "Add site")
    click_map(page, 0.6, 0.45)
    expect(page.locator(".marker.site")).to_have_count(count + 1)
    page.get_by_role("button", name="Site n1", exact=True).click()
    press(page, "Ban")
    expect(page.locator(".marker.site")).to_have_count(count)
    solve(page, "Solve around my pins")
    assert len(latest(owner)[1]["keep_out"]["union"]) == 2
    picture(page, "heat")
