"""The inspection page, in a real browser."""

import os
from pathlib import Path

import numpy as np
from helpers import FULL_LOOK, SPHERES, TUNNEL, ramp, read, run, write
from selenium import webdriver
from selenium.webdriver.common.by import By


def show(browser, *arguments):
    run("inspect", *arguments, "-o", "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    return [heading.text for heading in browser.find_elements(By.TAG_NAME, "h3")]


def test_the_page_is_whole_and_its_slider_moves(browser):
    headings = show(browser, SPHERES, "-p", FULL_LOOK)
    assert {"Histogram", "Waveform", "Vectorscope", "False colour", "Clipping", "Tone curve", "curves.lum_vs_sat",
            "gran_turismo (in use)", "agx", "none"} <= set(headings)
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth && i.src.startsWith('data:'))")
    compare = browser.find_element(By.ID, "compare")
    compare.screenshot("half.png")
    slider = browser.find_element(By.ID, "split")
    webdriver.ActionChains(browser).drag_and_drop_by_offset(slider, -slider.size["width"] // 3, 0).perform()
    compare.screenshot("moved.png")
    changed = np.abs(read("half.png") - read("moved.png")).max(axis=2) > 0.02
    third = changed.shape[1] // 3
    assert changed[:, :2 * third].mean() > 0.05 and not changed[:, 2 * third:].any()
    assert browser.get_log("browser") == []


def test_a_sequence_adds_its_timeline_and_fits_a_phone_in_the_dark(browser):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia",
                            {"features": [{"name": "prefers-color-scheme", "value": "dark"}]})
    assert "Over time" in show(browser, TUNNEL, "-p", "review")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    assert browser.execute_script("return getComputedStyle(document.body).backgroundColor") == "rgb(20, 21, 24)"
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_names_stay_text(browser):
    markup = "<img src=x onerror=\"document.title='ran'\">"
    write(markup + ".exr", ramp(), channels=[f"</dd><b id=bold>.{c}" for c in "RGB"])
    show(browser, markup + ".exr", "-s", "description=</pre></script><b id=bold>")
    assert browser.find_element(By.TAG_NAME, "h1").text == markup + ".exr"
    assert browser.find_elements(By.ID, "bold") == [] and browser.get_log("browser") == []


def test_a_noisy_4k_frame_stays_under_5_mb():
    noise = np.random.default_rng(4).random((540, 960, 3), np.float32) ** 8 * 20
    run("inspect", write("in.exr", noise.repeat(4, 0).repeat(4, 1), dtype="half", compression="none"), "-o",
        "page.html")
    assert os.path.getsize("page.html") < 5e6


def test_before_and_after_have_one_background_and_no_line_crosses_a_label(browser):
    show(browser, SPHERES, "-p", "product")
    corners = browser.execute_script("""return [...document.querySelectorAll("img")].slice(0, 2).map(image => {
        const context = new OffscreenCanvas(1, 1).getContext("2d");
        context.drawImage(image, 0, 0);
        return context.getImageData(0, 0, 1, 1).data[1];
    })""")
    assert min(corners) > 250
    chart = browser.find_element(By.CSS_SELECTOR, "svg[aria-label^=Histogram]")
    labels, lines = ([browser.execute_script("return arguments[0].getBBox()", element)
                      for element in chart.find_elements(By.CSS_SELECTOR, selector)] for selector in (".mark", ".line"))
    assert len(labels) == len(lines) == 4
    assert [(label, line) for label in labels for line in lines
            if label["x"] < line["x"] < label["x"] + label["width"]
            and line["y"] < label["y"] + label["height"] - 1] == []
