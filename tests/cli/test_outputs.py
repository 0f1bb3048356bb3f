"""What is written, checked with other programs."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, FULL_LOOK, SPHERES, as_read, codes, flat, ramp, read, report, run, sets, srgb, write
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize("name", ["spheres.exr", "spheres_multilayer.exr"])
def test_no_tonemap_gives_blenders_own_png(name):
    run(DATA / name, "-t", "none", "-o", "out.png")
    assert codes(read("out.png"), read(DATA / "spheres_blender_standard.png")) < 1.01


def test_a_transparent_png_over_black_has_the_flattened_glow():
    run(SPHERES, "-s", "bloom.intensity=0.3", "-o", "keep.png")
    run(SPHERES, *sets(bloom__intensity=0.3, output__alpha="flatten"), "-o", "flat.png")
    keep, flattened = read("keep.png"), read("flat.png")
    empty = read(SPHERES)[..., 3] == 0
    assert flattened[empty].max() > 0.9
    assert codes((keep[..., :3] * keep[..., 3:])[empty], flattened[empty]) < 1.5


@pytest.mark.parametrize("size", [(1, 1), (17, 3), (1237, 701)])
@pytest.mark.parametrize("extension", ["png", "jpg", "exr", "tif", "hdr", "webp", "dpx", "ppm", "pfm"])
def test_the_bytes_do_not_depend_on_the_thread_count(size, extension):
    write("in.exr", np.random.default_rng(1).random((size[1], size[0], 4)) ** 4 * [9, 9, 9, 1], dtype="half")
    for look in [], ["-p", FULL_LOOK]:
        assert len({run("in.exr", *look, "-j", j, "--format", extension, "-o", "-").stdout for j in (1, 2, 7)}) == 1


@pytest.mark.parametrize("keys", [{}, {"output__type": "uint16"}, {"output__png_compression": "small"}])
@pytest.mark.parametrize("channels", [3, 4])
def test_png_is_exact_and_passes_pngcheck(keys, channels):
    pixels = ramp(500, 150, channels)
    pixels[..., 3:] = 1
    run(write("in.exr", pixels, PixelAspectRatio=1.5), "-t", "none", *sets(**keys), "-o", "out.png")
    listing = subprocess.run(["pngcheck", "-v", "out.png"], check=True, capture_output=True, text=True).stdout
    assert "sRGB" in listing and "pHYs" in listing
    assert codes(read("out.png"), srgb(pixels)) < (0.003 if "output__type" in keys else 0.501)


@pytest.mark.parametrize("quality", [95, 70])
def test_jpeg_strips_join_into_one_picture(quality):
    run(write("in.exr", ramp(501, 333)), "-t", "none", "-s", f"output.jpeg_quality={quality}", "-o", "out.jpg")
    pixels, spec = read("out.jpg", True)
    assert codes(pixels, srgb(ramp(501, 333))) < 5 and spec.getattribute("ICCProfile") is not None
    check = subprocess.run("ffmpeg -v warning -i out.jpg -f null -".split(), capture_output=True, check=True)
    assert b"error" not in check.stderr


@pytest.mark.parametrize("compression", "none rle zips zip piz pxr24 b44 b44a dwaa dwab".split())
@pytest.mark.parametrize("dtype", ["half", "float"])
def test_exr_is_written_in_every_compression(compression, dtype):
    write("in.exr", ramp(45, 300, 4), origin=(-5, -7))
    run("in.exr", "-t", "none", *sets(output__exr_compression=compression, output__type=dtype), "-o", "out.exr")
    pixels, spec = read("out.exr", True)
    assert (spec["compression"], str(spec.format)) == (compression, dtype)
    assert_allclose(pixels, ramp(45, 300, 4), atol=0.02 if compression[:3] in ("b44", "dwa") else 0)


def test_exr_keeps_metadata_and_drops_stale_tags():
    tags = {"arnold/color_space": "ACEScg", "cryptomatte/1/name": "x", "acesImageContainerFlag": 0}
    write("in.exr", flat([1e6, 1e6, 1e6]), owner="studio", **{"camera/" + "long" * 10: 35.0}, **tags)
    run("in.exr", "-t", "none", "-o", "out.exr")
    pixels, spec = read("out.exr", True)
    assert spec["Copyright"] == "studio" and spec["camera/" + "long" * 10] == 35
    assert all(spec.getattribute(name) is None for name in tags)
    assert spec["colorInteropID"] == "lin_rec709_scene" and spec["chromaticities"][0] == pytest.approx(0.64)
    assert_array_equal(pixels, flat([65504] * 3))


@pytest.mark.parametrize("name,space", [
    ("a.png", "display_p3"), ("a.png", "rec709"), ("a.png", "rec2100_pq"), ("a.png", "rec2100_hlg"),
    ("a.png", "acescg"), ("a.tif", "display_p3"), ("a.tif", "srgb"), ("a.jpg", "display_p3"), ("a.exr", "aces2065_1"),
    ("a.exr", "srgb"), ("a.hdr", "lin_rec709"), ("a.webp", "srgb"), ("a.dpx", "srgb"), ("a.ppm", "srgb"),
    ("a.pfm", "lin_rec709")])
def test_each_format_and_space_reads_back_as_the_same_colour(name, space):
    color = flat([0.5, 0.25, 0.125], 16, 16)
    run(write("in.exr", color), "-t", "none", "-s", f"output.color_space={space}", "-o", name)
    assert report(name, "-o", "/dev/null")[0]["color_space"] == space
    assert_allclose(as_read(name), color, atol=0.012)


@pytest.mark.parametrize("extension,premultiplied", [("png", False), ("webp", False), ("tif", True), ("dpx", True)])
def test_alpha_is_stored_as_the_format_wants_it(extension, premultiplied):
    pixel = flat([0.1, 0.1, 0.1, 0.4], 16, 16)
    run(write("in.exr", pixel), "-t", "none", "-o", f"out.{extension}")
    stored = read(f"out.{extension}")
    if extension == "webp":  # OpenImageIO multiplies it by alpha.
        subprocess.run("ffmpeg -v error -i out.webp -pix_fmt rgba webp.png".split(), check=True)
        stored = read("webp.png")
    assert codes(stored, flat([srgb(0.25) * (0.4 if premultiplied else 1)] * 3 + [0.4], 16, 16)) < 2
    assert_allclose(as_read(f"out.{extension}"), pixel, atol=0.003)


def test_no_file_holds_the_time_or_its_path():
    """The clock must really move on: a time zone does not change a time that is stored in UTC."""
    extensions = ["tif", "hdr", "dpx", "jpg", "png", "exr", "webp", "ppm", "pfm"]
    job = [write("in.exr", ramp()), *sets(output__color_space="display_p3")]  # For an ICC profile, which has a date.
    for extension in extensions:
        run(*job, "-o", f"a.{extension}")
    time.sleep(1.1)
    for extension in extensions:
        written = Path(f"a.{extension}").read_bytes()
        assert run(*job, "--format", extension, "-o", "-").stdout == written, extension
        assert b"/proc/" not in written and os.getcwd().encode() not in written, extension


def test_pq_uses_the_range_above_paper_white():
    run(write("in.exr", np.array([[[1] * 3, [1e4] * 3]])), "-p", "hdr10", "-o", "out.png")
    pixels, spec = read("out.png", True)
    assert str(spec.format) == "uint16" and b"cICP\x09\x10\x00\x01" in Path("out.png").read_bytes()
    assert_allclose(pixels[0, :, 1], [0.58069, 0.75183], atol=0.5 / 1023)


def test_views_show_what_they_name():
    pixels = flat([0.18] * 3, 60, 40)
    pixels[20, 30], pixels[0, 0] = 500, 0
    write("in.exr", pixels)

    def view(name, *arguments):
        run("in.exr", "--view", name, *arguments, "-o", "out.png")
        return np.round(read("out.png") * 255)

    clipping = view("clipping")
    assert [list(clipping[20, 30]), list(clipping[0, 0])] == [[255, 0, 0], [0, 64, 255]]
    assert list(view("false_color")[5, 5]) == [128] * 3 and list(view("false-color", "-e", "3")[5, 5]) == [250, 145, 20]
    weights = view("meter_weights", "-s", "exposure.metering=spot")
    assert (weights[20, 30, 0], weights[5, 5, 0]) == (255, 0)
    glow = view("bloom", "-s", "bloom.intensity=0.1")
    assert glow[20, 31, 0] > 100 and glow[0, 0, 0] == 0
    write("mask.png", np.array([[[1.0], [0.0]]]), dtype="uint8")
    weights = view("meter_weights", *sets(exposure__metering="mask", exposure__mask="mask.png"))
    assert (weights[9, 0, 0], weights[9, 59, 0]) == (255, 0)
    unloaded = sets(exposure__enabled="false", exposure__metering="mask", exposure__mask="gone.png")
    assert view("meter_weights", *unloaded).min() == 255
