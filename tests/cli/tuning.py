"""Starts `hdrgrade tune`, and talks to it as its page does, or drives that page as a person does."""

import base64
import http.client
import io
import json
import subprocess
from urllib.parse import urlsplit

import numpy as np
import pytest
from helpers import LEFT_OUT, command, run
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait


def codes(file):
    return np.array(Image.open(io.BytesIO(file) if isinstance(file, bytes) else file).convert("RGBA"), int)


def graded(*arguments):
    """What the command line makes."""
    run(*arguments, "-o", "graded.png")
    return codes("graded.png")


class Tune:
    """The running program."""

    def __init__(self, *arguments, output="look.json", opens=False):
        if "http" in LEFT_OUT:
            pytest.skip("tune needs the http module, which was left out")
        flags = ["-o", output] + ([] if opens else ["--no-open"])
        self.process = subprocess.Popen(command("tune", *arguments, *flags), stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def __enter__(self):
        return self

    def __exit__(self, *_):
        was_running = self.process.poll() is None
        said = self.stop()
        assert (was_running or self.process.returncode == -15) and "Sanitizer" not in said, said

    def stop(self):
        self.process.terminate()
        return self.process.communicate()[1]

    def send(self, method, path, body=None, **headers):
        """The status and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)
        try:
            connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def ask(self, name, **request):
        status, body = self.send("POST", self.root + name, json.dumps(request))
        assert status == 200, body
        head, _, picture = body.partition(b"\n")
        return {**json.loads(head), "file": picture}

    def picture(self, edits=None, kind="exact", **request):
        answer = self.ask("picture", edits=edits or {}, kind=kind, **request)
        assert "error" not in answer, answer["error"]
        return codes(answer["file"])

    def mebibytes(self):
        with open(f"/proc/{self.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmRSS")) / 1024


class Page:
    def __init__(self, browser, tune, size=(1280, 720)):
        self.browser = browser
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})
        browser.get(tune.address)
        self.rest()

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def control(self, key, part=""):
        return self.find(f'.control[data-key="{key}"] {part}')

    def value(self, key):
        return self.control(key, ":is(input[type=text], select)").get_attribute("value")

    def until(self, holds):
        return WebDriverWait(self.browser, 120, 0.02).until(lambda _: holds())

    def rest(self):
        """Waits for the exact picture."""
        self.until(lambda: self.find("#stage").get_attribute("aria-busy") == "false")

    def actions(self):
        return ActionChains(self.browser, duration=20)

    def press(self, *keys, holding=()):
        actions = self.actions()
        for key in holding:
            actions.key_down(key)
        actions.send_keys(*keys)
        for key in holding:
            actions.key_up(key)
        actions.perform()
        self.rest()

    def click(self, selector):
        self.find(selector).click()
        self.rest()

    def search(self, words):
        self.find("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, words)

    def type(self, key, text):
        self.control(key, "input[type=text]").send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.BACKSPACE, text, Keys.ENTER)
        self.rest()

    def drag(self, element, *moves, start=(0, 0)):
        """Places count from the element's middle."""
        actions = self.actions().move_to_element(element).move_by_offset(*start).click_and_hold()
        for move in moves:
            actions.move_by_offset(*move)
        actions.release().perform()
        self.rest()

    def canvas(self, selector="#stage canvas"):
        address = self.browser.execute_script("return arguments[0].toDataURL()", self.find(selector))
        return codes(base64.b64decode(address.split(",")[1]))

    def box(self):
        """The rows and columns of the canvas that the picture covers."""
        covered = self.canvas()[..., 3] > 0
        return [slice(found[0], found[-1] + 1) for found in map(np.flatnonzero, (covered.any(1), covered.any(0)))]

    def shown(self):
        """The picture, pixel for pixel. It must be opaque, and fit."""
        if self.find("#zoom").text != "100%":
            self.click("#zoom")
        return self.canvas()[tuple(self.box())]

    def point_at(self, x, y):
        """Fractions of the picture. The actions are not performed yet."""
        rows, columns = self.box()
        canvas = self.find("#stage canvas")
        across = columns.start + x * (columns.stop - columns.start) - canvas.size["width"] / 2
        down = rows.start + y * (rows.stop - rows.start) - canvas.size["height"] / 2
        return self.actions().move_to_element(canvas).move_by_offset(round(across), round(down))

    def pick(self, x, y, adds=False):
        """Clicks there, and waits for the change."""
        preset = self.find("#batch .preset")
        before = preset.get_attribute("textContent")
        actions = self.point_at(x, y)
        (actions.key_down(Keys.SHIFT).click().key_up(Keys.SHIFT) if adds else actions.click()).perform()
        self.until(lambda: preset.get_attribute("textContent") != before)
        self.rest()

    def save(self):
        self.find("#save").click()
        self.until(lambda: self.find("#save").text == "Saved")
