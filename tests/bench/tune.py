"""From a slider's move to the new picture on the page of `tune`, in a real browser."""

import os
import sys
import tempfile

import numpy as np
from finishing import save
from frames import picture
from timing import ROOT, row

sys.path.append(str(ROOT / "tests/cli"))

# It moves the slider, and waits until the picture has been drawn. Reading a pixel back makes the browser finish that.
TIME_A_MOVE = """const [slider, value, done] = arguments;
const canvas = document.querySelector('#stage canvas');
const start = performance.now();
const times = [];
new MutationObserver((_, observer) => {
  const status = document.querySelector('#status').textContent;
  if (!/preview|exact/.test(status)) return;
  canvas.getContext('2d').getImageData(0, 0, 1, 1);
  times.push(performance.now() - start);
  if (status === 'preview') return;
  observer.disconnect();
  done(times);
}).observe(document.querySelector('#status'), {childList: true});
slider.value = value;
slider.dispatchEvent(new Event('input', {bubbles: true}));"""


def with_light_groups():
    """The 4K frame, as the sum of three."""
    if not os.path.exists("4k_lights.exr"):
        pixels = picture("4k", 1, 0.02)
        across = np.linspace(0, 1, pixels.shape[1], dtype=np.float32)[:, None]
        groups = {"key": 0.8 * across, "rim": 0.8 * (1 - across), "env": 0.2}
        names = [f"Combined_{group}.{c}" for group in groups for c in "RGB"]
        save("4k_lights.exr", np.dstack([pixels, *(pixels[..., :3] * share for share in groups.values())]),
             [f"Combined.{c}" for c in "RGBA"] + names)
    return "4k_lights.exr"


def moves(page, key, values):
    """The medians to the preview and to the exact picture, in milliseconds."""
    times, before = [], page.canvas()
    for value in values:
        times.append(page.browser.execute_async_script(TIME_A_MOVE, page.control(key, "input[type=range]"), value))
    assert np.abs(page.canvas() - before).max() > 2 and {len(pair) for pair in times} == {2}
    return np.median(times, axis=0)


def tuning(_):
    from chromium import chromium
    from tuning import Page, Tune

    steps = np.linspace(0.1, 1, 15)
    with tempfile.TemporaryDirectory() as folder, chromium(folder) as browser:
        for look in "neutral", "cinematic":
            with Tune(with_light_groups(), "-p", look, output=f"{folder}/{look}.json") as tune:
                page = Page(browser, tune, size=(1652, 820))
                assert page.canvas()[tuple(page.box())].shape[:2] == (720, 1280)
                for name, key, values, most in [("colour", "white_balance.temperature", 30 * steps, 50),
                                                ("exposure", "exposure.compensation", steps, 50),
                                                ("light mix", "lights.key.exposure", steps, 100),
                                                ("bloom", "bloom.intensity", 0.15 + steps / 4, 100)]:
                    preview, exact = moves(page, key, values)
                    row(f"tune, 4K, {look}: a change of {name} on the page", f"the exact picture after {exact:.0f} ms",
                        preview, " ms", most=most)
                page.save()
        with Tune(with_light_groups(), "-p", "cinematic", output=f"{folder}/level.json") as tune:
            sizes = []
            for i in range(1100):
                edits = {"lights.key.exposure": i % 7 / 7, "bloom.intensity": 0.1 + i / 5000}
                assert tune.ask("picture", edits=edits, kind="preview" if i % 25 else "exact")["file"]
                sizes.append(tune.mebibytes())
            early, late = max(sizes[:100]), max(sizes[-100:])
            row("tune, 4K: memory after 1,000 more changes", f"{late:.0f} MiB, at first {early:.0f} MiB", late / early,
                most=1.1)
