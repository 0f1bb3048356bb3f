"""Makes the manual's pictures of the page of `tune`, by doing what the manual says. scripts/figures runs it."""

import io
import os
import shutil
import tempfile

from chromium import chromium
from helpers import DATA, ROOT
from PIL import Image
from tuning import Page, Tune


def pick(page, *places):
    page.click("#pick-object")
    for place in places:
        page.pick(*place, adds=True)
    page.click("#pick-object")


def keep(page, name):
    Image.open(io.BytesIO(page.browser.get_screenshot_as_png())).convert("RGB").save(
        ROOT / f"docs/images/{name}.jpg", quality=88, subsampling=0)


def wipe(page, pixels):
    page.press("w")
    page.until(lambda: page.box()[1].start < 100)
    page.drag(page.find(".wipe input"), (pixels, 0))


def main(browser):
    shutil.copy(DATA / "still_life/all_passes.exr", "hero.exr")
    with Tune("hero.exr", "-p", "product", "-s", f"plate.path={DATA / 'still_life/plate.jpg'}") as tune:
        page = Page(browser, tune)
        for key, value in ("denoise.strength", "1"), ("lights.rim.exposure", "1"), ("vignette.intensity", "0.25"):
            page.type(key, value)
        pick(page, (0.5, 0.55), (0.666, 0.55))
        page.type("corrections.mug.hue_shift", "-150")
        page.type("corrections.mug.saturation", "0.75")
        wipe(page, -20)
        page.control("exposure.compensation", "label").click()
        page.save()
        keep(page, "tune")

    os.remove("look.json")
    with Tune(shutil.copy(DATA / "room/passes.exr", "room.exr"), "-e", 0.5, "-p", "cinematic") as tune:
        page = Page(browser, tune)
        pick(page, (0.25, 0.5))
        page.type("corrections.sofa.color_filter", "#59c4cb")
        page.control("corrections.sofa.hue_shift", "label").click()
        wipe(page, -250)
        page.save()
        keep(page, "start_tune")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chromium(f"{folder}/profile") as driver:
        os.chdir(folder)
        main(driver)
