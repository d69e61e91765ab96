import os
from pathlib import Path


def upload(page, field, name, content):
    buffer = content if isinstance(content, bytes) else content.encode()
    page.locator(f'[data-for="{field}"]').set_input_files({"name": name, "mimeType": "", "buffer": buffer})


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def saved(page, name):
    with page.expect_download() as download:
        press(page, name)
    return Path(download.value.path()).read_bytes()


def click_map(page, across, down):
    """At these shares of its width and height."""
    size = page.locator(".sheet").bounding_box()
    page.locator(".sheet").click(position={"x": across * size["width"], "y": down * size["height"]})


def picture(page, name):
    """If SITEWRIGHT_TEST_PICTURES names a folder, the screen at laptop and at phone width, to look at."""
    if folder := os.environ.get("SITEWRIGHT_TEST_PICTURES"):
        for device, width in ("phone", 380), ("laptop", 1280):
            page.set_viewport_size({"width": width, "height": 800})
            page.wait_for_timeout(500)
            page.screenshot(path=Path(folder, f"{name}-{device}.png"), full_page=True)
