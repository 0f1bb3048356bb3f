"""hdrgrade match."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, HDRIS, SPHERES, TUNNEL, flat, read, relit, run, sets, write

FILMIC = DATA / "spheres_blender_filmic.png"


def match(*arguments):
    return json.loads(run("match", *arguments, "-o", "look.json", "--json").stdout)


def shown(path, *flags):
    run(path, *flags, "-o", "shown.png")
    return read("shown.png") * 255


def city():
    return np.maximum(read(HDRIS / "city.exr")[::2, ::2, :3], 0)


def regraded(pixels):
    return 0.18 * (np.maximum(relit(pixels, 4500), 0) * 2 / 0.18) ** 1.2


def test_a_finished_picture_of_the_same_frame_is_fitted_pixel_by_pixel():
    result, aim = match(SPHERES, FILMIC), read(FILMIC) * 255
    for key, flags in ("before", ()), ("after", ("-p", "look.json")):
        opaque = np.abs(shown(SPHERES, *flags) - aim)[aim[..., 3] == 255]
        assert result[key] == pytest.approx(opaque[:, :3].mean(), abs=0.3)
    assert result["method"] == "pixels" and result["after"] < 1.5 < result["before"]
    assert shown(SPHERES, "-p", "look.json", *sets(output__alpha="flatten"))[0, 0].max() == 0


def test_another_backdrop_does_not_hide_that_it_is_the_same_frame():
    run(SPHERES, "-t", "agx", *sets(output__background=1), "-o", "aim.jpg")
    result = match(SPHERES, "aim.jpg")
    assert result["method"] == "pixels" and result["after"] < 4


def test_a_match_that_stays_far_off_is_warned_of():
    stripes = flat([0.02, 0.02, 0.02], 64, 36)
    stripes[:, ::2] = [0.9, 0.01, 0.9]
    assert "codes of difference are left" in run("match", SPHERES, write("a.exr", stripes), "-o", "a.json").err
    assert run("match", SPHERES, FILMIC, "-o", "a.json").err == ""


def test_the_preset_is_short_and_its_curves_rise():
    match(SPHERES, FILMIC)
    preset = json.loads(Path("look.json").read_text())
    entry, = preset["corrections"]
    assert set(preset) == {"version", "description", "exposure", "corrections"}
    assert set(entry) == {"name", "temperature", "tint", "saturation", "curves"}
    for channel in "red", "green", "blue":
        assert len(entry["curves"][channel]) <= 16 and (np.diff(entry["curves"][channel], axis=0) > 0).all()
    greys = np.geomspace(1e-5, 1e4, 300)[None, :, None] * np.ones(3)
    run(write("greys.exr", greys), "-p", "look.json", "-t", "none", "-s", "output.type=float", "-o", "out.exr")
    slopes = np.diff(np.log2(read("out.exr")[0, :, 1] + 0.01)) / 0.1
    assert slopes.min() >= 0 and np.abs(np.diff(slopes)).max() < 0.15


@pytest.mark.parametrize("reference", ["right.exr", "right.png"])
def test_another_view_is_matched_by_distribution(reference):
    pixels, width = city(), 445
    left, aim = write("left.exr", pixels[:, :width]), shown(write("aim.exr", regraded(pixels)[:, :width]))
    run(write("right.exr", regraded(pixels)[:, -width:]), "-o", "right.png")
    result = match(left, reference)
    assert result["method"] == "distribution" and result["after"] < 5 and result["before"] > 25
    assert np.abs(shown(left, "-p", "look.json") - aim).mean() < 5


def test_the_preset_stands_alone_and_a_shot_is_seen_under_its_look():
    os.mkdir("looks")
    Path("looks/soft.cube").write_text("LUT_1D_SIZE 2\n0.05 0.05 0.05\n0.9 0.9 0.9\n")
    Path("looks/base.json").write_text('{"extends": "cinematic", "lut": {"path": "soft.cube"}}')
    look = ("-p", "looks/base.json", *sets(working_space="acescg", corrections__match__hue_shift=5), "-e", "-1")
    source, other = write("a.exr", city()), write("b.exr", relit(city(), 5000) * 3)
    assert match(source, other, *look)["reference"] == "shot"
    os.rename("look.json", "looks/moved.json")
    assert np.abs(shown(source, "-p", "looks/moved.json") - shown(other, *look)).mean() < 1
    assert "extends" not in Path("looks/moved.json").read_text()


def test_a_metered_look_keeps_metering():
    first, later = (str(TUNNEL).replace("####", number) for number in ("1018", "1022"))
    warm = ("-p", "review", *sets(white_balance__temperature=25), "-e", "-0.5")
    run(first, *warm, "-o", "aim.png")
    match(first, "aim.png", "-p", "review")
    assert np.abs(shown(later, "-p", "look.json") - shown(later, *warm)).mean() < 1


def test_noise_lamps_and_a_wrong_exposure_are_not_followed():
    random, pixels = np.random.default_rng(1), city()
    noisy = pixels * random.normal(1, 0.05, pixels.shape)
    noisy[random.random(pixels.shape[:2]) < 0.003] = [900, 20, 300]
    assert match(write("a.exr", pixels * 2 ** 14), write("b.exr", noisy))["method"] == "pixels"
    assert np.abs(shown("a.exr", "-p", "look.json") - shown(write("clean.exr", pixels))).mean() < 0.5


def test_it_says_what_it_did_and_threads_change_nothing():
    result = run("match", SPHERES, FILMIC, "-j", "1", "-o", "look.json")
    assert "pixel by pixel" in result.out and "codes before" in result.out
    piped = run("match", SPHERES, "-", "-j", "3", "-o", "-", input=FILMIC.read_bytes())
    assert json.loads(piped.stdout)["corrections"] == json.loads(Path("look.json").read_text())["corrections"]
    assert piped.err == result.out


@pytest.mark.parametrize("value,says", [(0, "black"), (0.3, "flat")])
@pytest.mark.parametrize("name", ["empty.exr", "empty.png"])
def test_a_black_or_flat_picture_has_nothing_to_match(value, says, name):
    write(name, flat([value, value / 2, value], 64, 36), dtype="uint8" if name.endswith("png") else "half")
    for pictures in (name, SPHERES), (SPHERES, name):
        error = run("match", *pictures, "-p", "cinematic", "-o", "a.json", status=3).err
        assert f"{name}: is {says}, so there is nothing to match" in error
    assert not Path("a.json").exists()


def test_bad_usage_loses_nothing():
    Path("base.json").write_text("{}")
    for arguments in ((SPHERES, FILMIC, "-p", "base.json", "-o", "base.json"), (SPHERES, FILMIC, "-o", "a.png"),
                      (TUNNEL, FILMIC, "-o", "a.json"), (SPHERES, "-o", "a.json"),
                      (SPHERES, FILMIC, "--json", "-o", "-")):
        run("match", *arguments, status=2)
    assert "missing.png" in run("match", SPHERES, "missing.png", "-o", "a.json", status=3).err
    assert os.listdir() == ["base.json"] and Path("base.json").read_text() == "{}"


@pytest.mark.parametrize("seed", range(11, 15))
def test_a_match_is_never_worse_than_none(seed):
    """Six flat patches against six others. With seed 13 the fitted curves are far worse than none."""
    random = np.random.default_rng(seed)
    source, reference = (write(name, random.random((2, 3, 3)).repeat(20, 0).repeat(20, 1) ** 3)
                         for name in ("in.exr", "other.exr"))
    result = match(source, reference)
    assert result["after"] <= result["before"]
    assert np.array_equal(shown(source, "-p", "look.json"), shown(source)) == (result["after"] == result["before"])


def test_a_strong_colour_that_changes_its_hue_is_warned_of():
    light = np.random.default_rng(1).uniform(0.05, 0.6, (2, 40, 60, 1))
    orange, lime = write("orange.exr", light[0] * [1, 0.25, 0.05]), write("lime.exr", light[1] * [0.5, 1, 0.05])
    assert "degrees of hue" in run("match", orange, lime, "-o", "look.json").err
    assert "hue" not in run("match", orange, write("dim.exr", light[1] * [0.5, 0.13, 0.025]), "-o", "look.json").err
