"""The same picture, however it is stored or asked for. tests/api/routes_test.cc has random looks."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, FULL_LOOK, HELPERS, ORANGE, codes, flat, read, report, run, sets, write, write_parts
from numpy.testing import assert_allclose

DISPLAY = (0, 0, 64, 32)
FOG = sets(fog__density=0.01)
AVERAGE = sets(exposure__mode="auto", exposure__metering="average")


def cropped_and_whole(values, channels):
    crop, whole = flat(values, 16, 16), flat([0] * len(values), 64, 32)
    whole[8:24, 24:40] = crop
    return (write("crop.exr", crop, channels=channels, origin=(24, 8), display=DISPLAY),
            write("whole.exr", whole, channels=channels))


def picture(path, *arguments):
    run(path, *arguments, "-o", "out.png")
    return read("out.png")


def test_fog_outside_the_data_window_is_metered_and_locally_exposed():
    crop, whole = cropped_and_whole([0.02, 0.02, 0.02, 1, 1], "RGBAZ")
    frames = json.loads(run("meter", crop, whole, *FOG, *AVERAGE, "--json").stdout)["frames"]
    assert [frame["metered_ev100"] for frame in frames] == pytest.approx([1.46, 1.46], abs=0.01)
    local = [*FOG, *sets(local_exposure__shadows=0.5, local_exposure__highlights=0.5)]
    assert codes(picture(crop, *local), picture(whole, *local)) == 0


def test_depth_in_a_part_of_its_own_counts_outside_the_pictures_window():
    whole = flat([0, 0, 0, 20], 64, 32)
    whole[8:24, 24:40, :3] = 0.02
    write_parts("parts.exr", (whole[8:24, 24:40, :3], dict(name="rgb", origin=(24, 8), display=DISPLAY)),
                (whole[..., 3:], dict(name="depth", channels="Z", display=DISPLAY)))
    assert codes(picture("parts.exr", *FOG), picture(write("whole.exr", whole, channels="RGBZ"), *FOG)) == 0


@pytest.mark.parametrize("fog", [[], FOG], ids=["clear", "fog"])
@pytest.mark.parametrize("method", ["pyramid", "gaussian", "convolution"])
def test_only_overscan_that_holds_light_feeds_the_glow(method, fog):
    def bloomed(pixels, margin):
        write("in.exr", pixels, channels="RGBZ", origin=(-margin, -margin), display=DISPLAY)
        return picture("in.exr", *fog, *sets(bloom__intensity=0.3, bloom__method=method))

    def padded(pixels, margin):
        return np.pad(pixels, ((margin, margin), (margin, margin), (0, 0)))

    lamp = flat([0.05, 0.05, 0.05, 5], 64, 32)
    lamp[2:4, 1:3, :3] = 50
    plain = bloomed(lamp, 0)
    assert codes(bloomed(padded(lamp, 7), 7), plain) == 0
    lit = padded(lamp, 3)
    lit[18:22, -2:] = 50, 50, 50, 5
    assert (bloomed(lit, 3) - plain)[17, 63, 0] * 255 > 20
    assert codes(bloomed(padded(lit, 4), 7), bloomed(lit, 3)) == 0


@pytest.mark.parametrize("keys,black", [
    (dict(adjust__offset=0.05), 0.05), (dict(curves__master="[[0,0.1],[1,1]]"), 0.1),
    (dict(tonemap__operator="gran_turismo", tonemap__gran_turismo__pedestal=0.02), 0.02),
    (dict(input__color_space="cineon"), -0.0057), (dict(adjust__contrast=1.2, tonemap__operator="filmic"), None)])
def test_the_data_window_grows_when_black_does_not_stay_zero(keys, black):
    crop, _ = cropped_and_whole([0.02] * 3, "RGB")
    run(crop, "-s", "tonemap.operator=none", *sets(**keys), "-o", "out.exr")
    pixels = read("out.exr")
    assert pixels.shape[:2] == ((32, 64) if black else (16, 16))
    if black:
        assert_allclose(pixels[0, 0], black, atol=1e-4)


def test_the_figures_count_what_a_cropped_output_leaves_out():
    crop, _ = cropped_and_whole([0.2] * 3, "RGB")
    assert [report(crop, "-o", name)[0]["crushed_fraction"] for name in ("a.exr", "a.png")] == [7 / 8] * 2


@pytest.mark.parametrize("view", ["bloom", "false_color", "clipping", "meter_weights"])
def test_no_view_changes_a_figure_or_the_exit_code(view):
    veil = write("veil.exr", flat([0.5, 0.5, 0.5, 0.25]))
    job = [veil, "-t", "none", "--view", view, "--max-clipped", "50"]
    assert report(*job, "-o", "out.png", status=1)[0]["clipped_fraction"] == 1
    assert report(*job, "-o", "out.jpg")[0]["clipped_fraction"] == 0
    white = sets(output__background="#ffffff")
    assert report(*job, *white, "-o", "out.jpg")[0]["clipped_fraction"] == 0
    assert report(*job, *white, "-e", "2", "-o", "out.jpg", status=1)[0]["clipped_fraction"] == 1


def test_a_track_records_the_keys_that_shape_its_values():
    def keys(*arguments):
        return set(json.loads(run("meter", crop, *arguments, "-o", "-").stdout)["settings"])

    crop, _ = cropped_and_whole([0.02, 0.02, 0.02, 1], "RGBZ")
    always = {"working_space", "input.layer", "input.color_space", "input.alpha", "exposure.mode",
              "exposure.calibration", "exposure.metering", "exposure.floor"}
    assert keys(*AVERAGE, "-s", "bloom.intensity=1") == always
    assert keys("-s", "exposure.metering=ellipse") - always == {
        "exposure.center", "exposure.radii", "exposure.softness", "exposure.percentiles"}
    fog = json.loads(run("preset", "show").stdout)["fog"]
    shafts = {f"fog.shafts.{key}" for key in fog.pop("shafts")}
    assert keys(*AVERAGE, *FOG) - always == {*(f"fog.{key}" for key in fog), *shafts, "camera.roll", "camera.depth",
                                             "camera.up"}


def test_the_library_leaves_its_hosts_settings_alone_and_prints_nothing():
    # OpenColorIO warns of a key that it does not know.
    Path("odd.ocio").write_text((CASES / "aces.ocio").read_text() + "\nno_such_key: 1\n")
    host = HELPERS / "library_host"
    result = subprocess.run([host, "odd.ocio", write("in.tif", flat(ORANGE)), "out.tif"], capture_output=True,
                            text=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, "5 warning", "")


@pytest.mark.parametrize("more", [[], sets(grain__intensity=0.1), sets(output__size="400x200")],
                         ids=["plain", "grain", "resize"])
def test_a_large_8_bit_picture_is_the_float_one_rounded(more):
    """From this size on, a table stands in for the curves, the tone map and the encoding."""
    light = np.exp2(np.random.default_rng(5).uniform(-14, 5, (300, 512, 3)))
    light[:8] = 0
    look = [write("in.exr", light, dtype="half"), "-p", FULL_LOOK, *more]
    run(*look, *sets(output__type="float", output__color_space="srgb"), "-o", "exact.tif")
    errors = np.abs(picture(*look) - np.clip(read("exact.tif"), 0, 1)) * 255
    assert 0.49 < errors.max() < 0.505
