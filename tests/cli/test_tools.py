"""Corrections, the lens, grain and the tone maps that have owners, with the other features."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import (LINEAR, ORANGE, SPHERES, TUNNEL, codes, contents, flat, graded, linear, ramp, read, run, sets,
                     srgb, unsrgb, write)

BLENDER = "/usr/share/blender/datafiles/colormanagement/config.ocio"
LENS = sets(lens__distortion=0.4, lens__chromatic_aberration=0.6)
GRAIN = sets(grain__intensity=0.2, grain__size=6, grain__response=0)
HALVE = sets(corrections__a__stage="display", corrections__a__gain=0.5)


@pytest.mark.parametrize("flags", [
    ("-t", "agx"), ("-t", "ocio", *sets(tonemap__ocio__config=BLENDER)),
    sets(lut__path="agx.cube", lut__input="log"), sets(lut__path="agx.cube", lut__input="log", lut__strength=0.5)])
def test_a_display_correction_takes_the_light_of_whatever_maps_the_tones(flags):
    run("bake", "-t", "agx", "--size", "17", "-o", "agx.cube")
    source, deep = write("a.exr", flat(ORANGE)), sets(output__type="uint16")
    plain = graded(source, *flags, *deep)
    assert codes(graded(source, *flags, *deep, *HALVE), srgb(unsrgb(plain) / 2)) < 0.05


def test_an_encoded_lut_follows_the_display_corrections():
    Path("lift.cube").write_text("LUT_1D_SIZE 2\n0.5 0.5 0.5\n1 1 1\n")
    pixel = graded(write("a.exr", flat(ORANGE)), "-t", "none", *HALVE, *sets(lut__path="lift.cube"))
    assert codes(pixel, 0.5 + srgb(np.array(ORANGE) / 2) / 2) < 1.01


def test_bake_holds_the_corrections_and_names_the_lens_and_the_grain():
    look = (*HALVE, *sets(corrections__b__contrast=1.2, corrections__b__hue_shift=10), "-t", "aces2")
    warning = run("bake", *look, *LENS, *GRAIN, "-o", "look.cube").err
    assert "lens" in warning and "grain" in warning and "corrections" not in warning
    source = write("a.exr", flat(ORANGE))
    assert codes(graded(source, *look), graded(source, *sets(lut__path="look.cube", lut__input="log"))) < 1.01


def test_inspect_charts_an_entrys_curves():
    run("inspect", SPHERES, *sets(corrections__my_entry__curves__red="[[0, 0], [0.5, 0.6], [1, 1]]"), *LENS, *GRAIN,
        "-o", "page.html")
    assert "<h3>corrections.my_entry.curves.red</h3><svg" in Path("page.html").read_text()


def test_the_lens_is_the_same_at_every_resolution():
    for width in 150, 450:
        y, x = (np.mgrid[:width * 2 // 3, :width] + 0.5) / width
        run(write("a.exr", np.dstack([x, y, x * y])), *LINEAR, *LENS, "-o", f"{width}.exr")
    assert np.abs(read("450.exr")[1::3, 1::3] - read("150.exr"))[15:-15, 15:-15].max() < 1e-4


def test_the_lens_sees_the_display_window_however_it_is_stored():
    whole = np.zeros((37, 45, 4), np.float32)
    whole[5:30, 8:40] = ramp(32, 25, 4)
    overscan = np.pad(whole, ((4, 4), (4, 4), (0, 0)), constant_values=1)
    pictures = {run(path, *LENS, *GRAIN, "-o", "-").stdout for path in (
        write("whole.exr", whole), write("cropped.exr", whole[5:30, 8:40], origin=(8, 5), display=(0, 0, 45, 37)),
        write("overscan.exr", overscan, origin=(-4, -4), display=(0, 0, 45, 37)))}
    assert len(pictures) == 1


def test_the_bloom_view_shows_the_glow_through_the_lens():
    pixels = np.zeros((90, 120, 3), np.float32)
    pixels[45, 100] = 500
    peaks = []
    for flags in (), sets(lens__distortion=-0.8):
        run(write("a.exr", pixels), *sets(bloom__intensity=0.01), *flags, "--view", "bloom", "-o", "glow.png")
        peaks.append(read("glow.png")[45, :, 1].argmax())
    assert abs(peaks[0] - 100) <= 1 and 80 < peaks[1] < 98


def test_threads_and_shards_change_no_byte():
    look = (TUNNEL, *LENS, *GRAIN, *sets(bloom__intensity=0.2), "--frames", "1001-1004")
    run(*look, "-j", "1", "-o", "one/")
    for shard in "1/2", "2/2":
        run(*look, "-j", "5", "--shard", shard, "-o", "two/")
    assert len(contents("one")) == 4 and contents("one") == contents("two")


def test_grain_follows_the_frame_number_also_of_a_file_given_by_name():
    for name in "a.0000.exr", "a.0007.exr", "still.exr":
        write(name, flat([0.2] * 3, 200, 100))
    run("a.####.exr", *GRAIN, "-o", "out/")
    shot = contents("out")
    assert shot["a.0000.png"] != shot["a.0007.png"]
    assert run("a.0007.exr", *GRAIN, "-o", "-").stdout == shot["a.0007.png"]
    assert run("still.exr", *GRAIN, "-o", "-").stdout == shot["a.0000.png"]


def test_grain_is_laid_over_each_output_at_its_own_size():
    large, small = write("large.exr", flat([0.2] * 3, 960, 540)), write("small.exr", flat([0.2] * 3, 480, 270))
    run(large, *LINEAR, *GRAIN, "-o", "full.exr", "--also", "half.exr", "--resize", "480x")
    run(small, *LINEAR, *GRAIN, "-o", "native.exr")
    assert np.abs(read("half.exr") - read("native.exr")).max() < 1e-5
    assert np.abs(read("full.exr").reshape(270, 2, 480, 2, 3).mean((1, 3)) - read("half.exr")).mean() < 1e-3
    assert read("full.exr").std() == pytest.approx(0.2 * 0.2, rel=0.15)


def test_grain_leaves_the_padding_and_the_reported_clipping_alone():
    source = write("a.exr", flat([0.95] * 3, 400, 100))
    result = run(source, "-t", "none", *GRAIN, *sets(output__fit="pad", output__background=0.5, output__dither="false"),
                 "--resize", "400x200", "-o", "out.png", "--report", "-")
    assert np.ptp(read("out.png")[:50]) == 0 and np.ptp(read("out.png")[50:150]) > 0.1
    assert json.loads(result.stdout)["frames"][0]["clipped_fraction"] == 0


def test_aces2_shows_its_own_nits():
    def pq(nits):
        y = (nits / 10000) ** 0.1593017578125
        return ((0.8359375 + 18.8515625 * y) / (1 + 18.6875 * y)) ** 78.84375

    grey = write("a.exr", flat([0.18] * 3))
    assert linear(grey, "-t", "aces2")[1] == pytest.approx(0.1, abs=1e-4)
    for white in 100, 300:
        flags = sets(output__color_space="rec2100_pq", output__type="uint16", output__white_nits=white)
        assert graded(grey, "-t", "aces2", *flags)[1] == pytest.approx(pq(14.51), abs=1e-4)
    bright = write("b.exr", flat([100] * 3))
    assert graded(bright, "-t", "aces2", *sets(tonemap__aces2__peak_nits=1000), warning="clips at 100 nits")[1] == 1
