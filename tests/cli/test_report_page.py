"""The page of diff and qc, in a real browser."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, flat, ramp, run, srgb, write
from renders import write_layers
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

# It reads a copy: whoever first asks a canvas for its context sets the options, and that must be the page.
READ = """function read(canvas, ...box) {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  copy.drawImage(canvas, 0, 0);
  return copy.getImageData(...box).data;
}"""
CODES = READ + """const canvas = arguments[0];
return arguments[1].map(([x, y]) => [...read(canvas, x * canvas.width, y * canvas.height, 1, 1)]);"""
IS_DRAWN = READ + """return [...document.querySelectorAll('.viewer figure:not([hidden])')].every((figure) => {
  const canvas = figure.querySelector('canvas');
  const codes = canvas && read(canvas, 0, 0, canvas.width, canvas.height);
  return canvas && codes.filter((code, i) => i % 4 == 3 && code == 255).length > canvas.width * canvas.height / 40;
});"""


def show(browser, *arguments, status=1):
    run(*arguments, "--html", "page.html", status=status)
    browser.get(Path("page.html").resolve().as_uri())
    WebDriverWait(browser, 30).until(lambda _: browser.execute_script(IS_DRAWN))


def all_of(parent, selector):
    return parent.find_elements(By.CSS_SELECTOR, selector)


def texts(parent, selector):
    return [element.text for element in all_of(parent, selector)]


def colors(browser, canvas, *places):
    return np.array(browser.execute_script(CODES, canvas, places))


def slide(browser, name, value):
    browser.execute_script("arguments[0].value = arguments[1];"
                           "arguments[0].dispatchEvent(new Event('input', {bubbles: true}))",
                           browser.find_element(By.NAME, name), value)


def test_failures_come_first_with_their_pictures_and_passes_cost_little(browser):
    shutil.copytree(DATA / "suite", ".", dirs_exist_ok=True)
    job = "diff", "golden", "new", "--noise"
    show(browser, *job)
    assert texts(browser, "#summary") == ["4 pairs: 2 ok, 2 failed"]
    assert texts(browser, ".case .name") == texts(browser, "#index a") == ["t03.exr", "t07.exr"]
    assert texts(browser, ".reason")[1] == "33% brighter at 32,56 (16 x 16)" and len(all_of(browser, "#others tr")) == 2
    assert [len(all_of(case, "img[src^='data:']")) for case in all_of(browser, ".case")] == [3, 3]
    assert browser.get_log("browser") == []
    size = os.path.getsize("page.html")
    for number in range(50):
        for side in "golden", "new":
            shutil.copy(f"{side}/t02.exr", f"{side}/u{number}.exr")
    run(*job, "--html", "page.html", status=1)
    assert os.path.getsize("page.html") - size < 50 * 100


def test_exposure_zoom_and_the_wipe_work(browser):
    golden, new = flat([0.18, 0.5, 4], 160, 96), flat([0.18, 0.5, 4], 160, 96)
    new[16:32, 112:128] = 0.02
    show(browser, "diff", write("a.exr", golden), write("b.exr", new), "--noise")
    wipe, left, right, heat = all_of(browser, "canvas")
    assert not wipe.is_displayed()
    for stops in 0, -3:
        slide(browser, "exposure", stops)
        expected = 255 * srgb(np.minimum(golden[0, 0] * 2.0 ** stops, 1))
        assert colors(browser, left, (0.3, 0.7))[0, :3] == pytest.approx(expected, abs=2.5)
    assert colors(browser, heat, (0.3, 0.7), (0.75, 0.25))[:, :3].tolist() == [[0, 0, 0], [255, 255, 255]]

    def is_changed(canvas, place):
        return colors(browser, canvas, place)[0, 2] < 40

    browser.find_element(By.NAME, "closer").click()
    assert is_changed(right, (0.5, 0.5)) and not is_changed(left, (0.5, 0.5))
    webdriver.ActionChains(browser).drag_and_drop_by_offset(left, 150, 0).perform()
    assert not is_changed(right, (0.5, 0.5))
    browser.find_element(By.NAME, "fit").click()
    browser.find_element(By.NAME, "wipe").click()
    assert wipe.is_displayed() and not left.is_displayed() and is_changed(wipe, (0.785, 0.31))
    webdriver.ActionChains(browser).drag_and_drop_by_offset(wipe, int(0.4 * wipe.size["width"]), 0).perform()
    assert not is_changed(wipe, (0.785, 0.31)) and browser.get_log("browser") == []
    zoom = float(browser.find_element(By.NAME, "zoom").get_attribute("value"))
    webdriver.ActionChains(browser).double_click(wipe).perform()
    assert float(browser.find_element(By.NAME, "zoom").get_attribute("value")) > zoom


def test_the_layer_that_failed_is_shown_at_an_exposure_that_shows_it(browser):
    a, b = (write_layers(f"{far}.exr", root=ramp(), Position=flat([far] * 3, 45, 37)) for far in (200, 100))
    show(browser, "diff", a, b, "--all-layers")
    assert texts(browser, "figure:not([hidden]) figcaption")[:2] == ["Golden: Position", "New: Position"]
    left, right = (colors(browser, canvas, (0.5, 0.5))[0, 0] for canvas in all_of(browser, "canvas")[1:3])
    assert 250 > left > right + 40 > 100 and texts(browser, "output") == ["-8"]


def test_names_stay_text_and_every_status_fits_a_phone(browser):
    markup = "<img src=x onerror=\"document.title='ran'\"><b id=bold>"
    for side in "golden" + markup, "new":
        os.mkdir(side)
        write(f"{side}/ok{markup}.exr", ramp())
        write_layers(f"{side}/{markup}.exr", **{"root": ramp(), "</script>" + markup: ramp() * len(side)})
        write(f"{side}/size.exr", ramp(len(side)))
        write(f"{side}/only{len(side)}{markup}.exr", ramp())
        Path(f"{side}/bad{markup}.exr").write_text(markup)
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 7400, "deviceScaleFactor": 1, "mobile": True})
    show(browser, "diff", "golden" + markup, "new", "--all-layers", status=3)
    width = browser.execute_script("return document.documentElement.scrollWidth")
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 360
    assert sorted(texts(browser, ".badge")) == ["failed", "failed", "missing", "new", "ok", "unreadable"]
    assert texts(browser, ".name")[0] == texts(browser, "#index a")[0] == markup + ".exr" and markup in browser.title
    assert all_of(browser, "#bold") == [] and browser.get_log("browser") == []


def test_qc_marks_where_it_found_something(browser):
    for frame in 1, 2, 4:
        pixels = ramp(100, 60) + frame / 100
        pixels[20:40, 50:70] *= frame != 2
        write(f"s.{frame}.exr", pixels)
    show(browser, "qc", "s.#.exr")
    assert texts(browser, ".case .badge") == ["hole", "missing"] and all_of(browser, "[name=wipe]") == []
    browser.find_element(By.NAME, "closer").click()
    canvas, = all_of(browser, "canvas")
    assert colors(browser, canvas, (0.45, 0.45))[0, :3].max() == 0 and browser.get_log("browser") == []
