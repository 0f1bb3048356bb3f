"""Crop, size and fit, against the definition worked out here."""

from pathlib import Path

import numpy as np
import pytest
from helpers import LINEAR, SPHERES, codes, flat, ramp, read, report, run, sets, srgb, unsrgb, write


def resized_down(pixels, size):
    j, i = np.meshgrid(np.arange(len(pixels)), np.arange(size))
    d = np.abs((2 * j + 1) * size - (2 * i + 1) * len(pixels)) / (2 * max(len(pixels), size))
    weights = np.where(d < 1, 1.5 * d ** 3 - 2.5 * d ** 2 + 1, (-0.5 * d ** 3 + 2.5 * d ** 2 - 4 * d + 2) * (d < 2))
    return np.array([np.clip(np.tensordot(row / row.sum(), pixels, 1), pixels[near].min(0), pixels[near].max(0))
                     for row, near in zip(weights, d < 1)])


def resized(pixels, width, height):
    return resized_down(resized_down(pixels.astype(float), height).swapaxes(0, 1), width).swapaxes(0, 1)


def noise(width, height, with_alpha=False):
    random = np.random.default_rng(1)
    color = random.random((height, width, 3), np.float32) ** 4 * 6
    alpha = np.clip(random.random((height, width, 1), np.float32) * 3 - 1, 0, 1)
    alpha[:height // 3] = 1
    return np.dstack([color * alpha, alpha]) if with_alpha else color


@pytest.mark.parametrize("width, height", [(200, 45), (37, 3), (1, 1), (801, 150), (401, 70), (130, 131)])
def test_the_graded_picture_is_filtered_in_linear_light(width, height):
    write("in.exr", noise(401, 131))
    run("in.exr", "-p", "cinematic", *sets(output__type="float"), "-o", "whole.exr")
    run("in.exr", "-p", "cinematic", *sets(output__fit="stretch", output__dither="false"), "--resize",
        f"{width}x{height}", "-o", "small.exr", "--also", "small.tif")
    expected = resized(read("whole.exr"), width, height)
    assert np.abs(read("small.exr") - expected).max() < 5e-4
    assert codes(read("small.tif"), srgb(expected)) < 0.01


@pytest.mark.parametrize("look", [("-t", "none"), ("-p", "hdr10"), sets(output__color_space="rec2100_hlg"),
                                  sets(lut__path="look.cube")])
def test_every_encoding_is_decoded_for_the_filter_and_keeps_its_figures(look):
    write("in.exr", noise(90, 70))
    run("bake", "-t", "agx", "--size", 9, "-o", "look.cube")
    whole, = report("in.exr", *look, *sets(output__type="uint16"), "-o", "whole.png")
    small, = report("in.exr", *look, *sets(output__type="uint16"), "--resize", "45x", "-o", "small.png")
    for name in "whole", "small":
        run(f"{name}.png", *LINEAR, *sets(working_space="lin_rec2020"), "-o", f"{name}.exr")
    if "hdr10" not in look and "hlg" not in look[1]:
        expected, got = resized(unsrgb(read("whole.png")), 45, 35), unsrgb(read("small.png"))
    else:
        expected, got = resized(read("whole.exr"), 45, 35), read("small.exr")
    assert np.abs(got - expected).max() < 2e-3
    assert all(small[key] == whole[key] for key in ("clipped_fraction", "crushed_fraction"))


def test_white_on_a_dark_ground_has_no_ring_and_fine_stripes_become_their_mean():
    lamp = flat([0.02] * 3, 90, 90)
    lamp[30:60, 30:60] = 1000
    run(write("lamp.exr", lamp), "--resize", "37x", "-t", "none", "-o", "small.png", "--also", "large.png",
        "--resize", "250%")
    for name in "small.png", "large.png":
        assert read(name).min() * 255 == pytest.approx(39)
    stripes = flat([0, 0, 0], 300, 9)
    stripes[:, ::2] = 1
    run(write("stripes.exr", stripes), "--resize", "41x", "-t", "none", "-o", "out.png")
    assert codes(read("out.png")[:, 2:-2], srgb(np.array(0.5))) < 1


def test_each_kind_of_alpha_is_filtered_with_the_light_that_it_weighs():
    write("in.exr", noise(90, 70, with_alpha=True))
    look = ("in.exr", *sets(bloom__intensity=0.5))
    for size in "100%", "50%":
        run(*look, "--resize", size, "-o", f"{size}.tif", "--also", f"{size}.png", *sets(output__type="uint16"),
            "--also", f"{size}.exr", *sets(output__type="float"))
    assert np.abs(read("50%.exr") - resized(read("100%.exr"), 45, 35)).max() < 1e-5
    straight = read("100%.png")
    light, raised = np.split(resized(np.dstack([unsrgb(straight[..., :3]) * straight[..., 3:], straight[..., 3]]),
                                     45, 35), [3], 2)
    color = np.minimum(srgb(light / raised), 1)
    assert codes(read("50%.png"), np.dstack([color, raised])) < 0.1
    assert codes(read("50%.tif"), np.dstack([color * raised, resized(read("100%.tif")[..., 3:], 45, 35)])) < 0.1


def test_a_soft_edge_has_no_fringe():
    alpha = np.clip(np.linspace(-2, 3, 100, dtype=np.float32), 0, 1)[None, :, None]
    run(write("in.exr", flat([0.9, 0.5, 0.1, 1], 100, 20) * alpha), "-t", "none", "--resize", "23x", "-o", "out.png")
    out = read("out.png")
    assert codes(out[out[..., 3] > 0][:, :3], srgb(np.array([0.9, 0.5, 0.1]))) < 0.6


@pytest.mark.parametrize("extension", ["png", "exr", "tif", "dpx"])
def test_a_crop_is_those_pixels_of_the_whole_grade(extension):
    write("in.exr", noise(450, 90, with_alpha=True), origin=(-5, 8), display=(-5, 8, 450, 90))
    look = ("in.exr", "-p", "review", *sets(output__alpha="keep", vignette__intensity=0.5, bloom__intensity=0.3))
    whole, = report(*look, "-o", f"whole.{extension}")
    part, = report(*look, *sets(output__crop=[41, 30, 400, 35]), "-o", f"part.{extension}")
    pixels, spec = read(f"part.{extension}", with_spec=True)
    assert np.array_equal(pixels, read(f"whole.{extension}")[30:65, 41:441])
    assert (spec.x, spec.y, spec.full_x, spec.full_y, spec.full_width, spec.full_height) == (0, 0, 0, 0, 400, 35)
    assert all(part[key] == whole[key] for key in ("ev100", "clipped_fraction", "crushed_fraction"))


def test_padding_is_the_background_or_transparent_and_cover_cuts_evenly():
    write("in.exr", flat([1, 1, 1, 1], 40, 20))
    common = ("in.exr", "-t", "none", *sets(output__background="#336699", output__fit="pad"))
    for size, rows in ("20x141", slice(65, 75)), ("40x141", slice(60, 80)):
        run(*common, "--resize", size, "-o", "kept.png", "--also", "flat.png", *sets(output__alpha="flatten"))
        for name, padding in ("kept.png", [0, 0, 0, 0]), ("flat.png", [0.2, 0.4, 0.6]):
            expected = flat(padding, int(size[:2]), 141)
            expected[rows] = 1
            assert codes(read(name), expected) < 0.01
    run(write("ramp.exr", ramp(80, 40)), *LINEAR, *sets(output__fit="cover"), "--resize", "17x20", "-o", "cover.exr")
    assert np.abs(read("cover.exr") - resized(ramp(80, 40), 40, 20)[:, 11:28]).max() < 1e-6


def test_only_a_percentage_keeps_the_pixel_aspect():
    run(write("in.exr", ramp(100, 50), PixelAspectRatio=2.0), "--resize", "80x", "-o", "square.exr", "--also",
        "half.exr", "--resize", "50%")
    for name, expected in ("square.exr", (80, 20, 1)), ("half.exr", (50, 25, 2)):
        spec = read(name, with_spec=True)[1]
        assert (spec.width, spec.height, spec.getattribute("PixelAspectRatio")) == expected


@pytest.mark.parametrize("output", ["o.png", "o.jpg", "o.exr", "o.tif", "o.hdr", "o.webp", "o.dpx", "o.pfm", "o.avif"])
def test_threads_change_no_byte(output):
    results = set()
    for threads in 1, 2, 7:
        run(SPHERES, "-p", "dailies", "--resize", "333x411", *sets(output__exr_compression="dwab"), "-j", threads,
            "-o", output)
        results.add(Path(output).read_bytes())
    assert len(results) == 1


@pytest.mark.parametrize("flags, words", [
    *((("--resize", size), "expected a size")
      for size in ["70000", "x", "0x5", "-5x", "70000x", "0%", "1.5x2", "2x2x"]),
    (("--resize", ""), "empty"),
    *((sets(output__crop=crop), "output.crop") for crop in [[0, 0, 0, 5], [-1, 0, 5, 5], [1, 2, 3], [0, 0, 1.5, 1]]),
    (("--resize", "20000x", "--format", "webp"), "at most 16383"),
    (("--resize", "x20000", "--format", "avif"), "at most 16384"),
    (("--resize", "60000x60000", *sets(output__fit="pad")), "--max-pixels")])
def test_a_size_that_cannot_work_is_bad_usage(flags, words):
    assert words in run(SPHERES, *flags, "-o", "out/", status=2).err
    assert not Path("out").exists()


def test_a_frame_that_does_not_hold_the_crop_fails_alone():
    error = run(write("a.exr", ramp(9, 9)), write("b.exr", ramp()), *sets(output__crop=[1, 1, 9, 8]), "-o", "out/",
                status=3).err
    assert "a.exr: is 9 x 9, which does not hold output.crop [1, 1, 9, 8]" in error
    assert [path.name for path in Path("out").iterdir()] == ["b.png"]
