"""The shapes in which renderers write their pictures."""

import json
import os
import struct
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from helpers import (CASES, DATA, SPHERES, as_read, codes, flat, library_version, ramp, read, report, run, sets,
                     spec_for, srgb, write, write_parts)
from numpy.testing import assert_allclose, assert_array_equal

COLOR = [0.5, 0.25, 0.125]
AP1 = (0.713, 0.293, 0.165, 0.830, 0.128, 0.044, 0.32168, 0.33767)
REC2020 = (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, 0.3127, 0.3290)


def rgb(*prefixes):
    return [prefix + channel for prefix in prefixes for channel in "RGB"]


@pytest.mark.parametrize("compression", "none rle zips zip piz pxr24 b44 b44a dwaa dwab".split())
@pytest.mark.parametrize("dtype,tile", [("half", 0), ("float", 0), ("half", 16)])
def test_every_compression_reads_as_openimageio_reads_it(compression, dtype, tile):
    path = write("in.exr", ramp(45, 300, 4), dtype=dtype, tile=tile, origin=(-3, 5), compression=compression)
    assert_array_equal(as_read(path), read(path))


@pytest.mark.parametrize("name", ["htj2k32", "htj2k256"])
def test_htj2k_is_read_where_openexr_can_and_named_where_it_cannot(name):
    if library_version("openexr") >= (3, 4):
        assert_array_equal(as_read(CASES / f"{name}.exr"), ramp(20, 40))
    else:
        assert "HTJ2K compression, which needs OpenEXR 3.4" in run(CASES / f"{name}.exr", "-o", "a.png", status=3).err


@pytest.mark.parametrize("picture,others", [
    (rgb(""), rgb("AO.", "Color.")),
    (["r", "green", "Blue"], []),
    (rgb("View Layer.Combined."), rgb("BG.Noisy Image.", "View Layer.AO.")),
    (rgb("RGBA."), rgb("AO.", "DiffCol.", "Emit.")),
    (rgb("FinalImage."), rgb("FinalImageMovieRenderQueue_WorldDepth.")),
    (rgb("."), rgb("GI.")),
    (["Ci.r", "Ci.g", "Ci.b"], ["Ci.~w"]),
    (rgb("sun."), rgb("CryptoObject00.", "normal.", "P.", "velocity.")),
])
def test_the_picture_is_found_among_other_layers(picture, others):
    path = write("in.exr", flat([9] * len(others) + COLOR), channels=others + picture)
    assert_array_equal(as_read(path), flat(COLOR))


def test_several_layers_and_no_beauty_is_an_error_that_layer_settles():
    path = write("in.exr", flat([9, 9, 9] + COLOR), channels=rgb("fill.", "key."))
    error = run(path, "-o", "out.png", status=3).err
    assert all(word in error for word in ("in.exr", "fill, key", "--layer"))
    assert_array_equal(as_read(path, "--layer", "key"), flat(COLOR))
    info = json.loads(run("info", path, "--json").stdout)["files"][0]
    assert [layer["name"] for layer in info["layers"]] == ["fill", "key"] and info["layer"] is None


def test_colour_alpha_and_depth_are_joined_from_parts_with_windows_of_their_own():
    display = (0, 0, 6, 4)
    write_parts("in.exr",
                (flat([2], 9, 9), dict(channels="Z", name="depth", origin=(-1, -1), display=display)),
                (flat(COLOR), dict(name="rgb", dtype="half", compression="piz")),
                (flat([1], 2, 3), dict(channels="A", name="matte", origin=(3, 1), display=display)))
    alpha = np.zeros((4, 6))
    alpha[1:, 3:5] = 1
    assert_array_equal(as_read("in.exr"), np.dstack([flat(COLOR), alpha]))
    fogged = as_read("in.exr", *sets(fog__density=0.5, fog__color="[0,0,0]"))
    assert_allclose(fogged[..., :3], flat(COLOR) * np.exp(-1), rtol=1e-5)


def test_stereo_gives_the_default_view_and_layer_picks_another():
    write("one.exr", flat(COLOR + [9, 9, 9]), channels=rgb("", "right."), multiView=("string[2]", ("left", "right")))
    write_parts("two.exr", (flat(COLOR), dict(name="rgba.left", view="left")),
                (flat([9, 9, 9]), dict(name="rgba.right", view="right")))
    for path in "one.exr", "two.exr":
        assert_array_equal(as_read(path), flat(COLOR))
        assert_array_equal(as_read(path, "--layer", "right"), flat([9, 9, 9]))


def test_one_channel_is_grey_and_xyz_is_cie():
    for name, dtype in ("Y", "half"), ("G", "float"), ("mask.V", "uint32"):
        assert_allclose(as_read(write("in.exr", flat([0]), channels=[name], dtype=dtype)), flat([0] * 3))
    assert_array_equal(as_read(write("in.exr", flat([0.5]), channels="Y")), flat([0.5] * 3))
    assert_allclose(as_read(write("in.exr", flat([0.95046, 1, 1.08906]), channels="XYZ")), flat([1, 1, 1]), atol=1e-4)


def test_luminance_chroma_is_colour():
    def attribute(name, kind, value):
        return name + b"\0" + kind + b"\0" + struct.pack("<i", len(value)) + value

    y = np.dot(COLOR, [0.2126, 0.7152, 0.0722])
    channels = b"".join(n + b"\0" + struct.pack("<4i", 1, 0, s, s) for n, s in ((b"BY", 2), (b"RY", 2), (b"Y", 1)))
    box = struct.pack("<4i", 0, 0, 5, 3)
    header = b"".join([
        struct.pack("<2i", 20000630, 2), attribute(b"channels", b"chlist", channels + b"\0"),
        attribute(b"compression", b"compression", b"\0"), attribute(b"dataWindow", b"box2i", box),
        attribute(b"displayWindow", b"box2i", box), attribute(b"lineOrder", b"lineOrder", b"\0"), b"\0"])
    offsets, chunks = b"", b""
    for row in range(4):
        chroma = [COLOR[2] / y - 1] * 3 + [COLOR[0] / y - 1] * 3
        samples = np.array(chroma * (1 - row % 2) + [y] * 6, np.float16).tobytes()
        offsets += struct.pack("<Q", len(header) + 32 + len(chunks))
        chunks += struct.pack("<2i", row, len(samples)) + samples
    Path("in.exr").write_bytes(header + offsets + chunks)
    assert_allclose(as_read("in.exr"), flat(COLOR), atol=2e-3)


def write_deep(channels, samples, tile=0):
    spec = spec_for(flat([0] * len(channels), 20, 20), channels, tile=tile, compression="zips")
    spec.deep = True
    deep = oiio.DeepData()
    deep.init(spec)
    deep.set_samples(399, len(samples))
    for index, sample in enumerate(samples):
        for channel, value in enumerate(sample):
            deep.set_deep_value(399, channel, index, value)
    output = oiio.ImageOutput.create("deep.exr")
    assert output.open("deep.exr", spec) and output.write_deep_image(deep) and output.close()


@pytest.mark.parametrize("tile", [0, 16])
def test_deep_samples_are_flattened_front_to_back(tile):
    write_deep("RGBAZ", [(0, 0, 1, 1, 9), (0.5, 0, 0, 0.5, 2)], tile)
    expected = flat([0] * 4, 20, 20)
    expected[19, 19] = 0.5, 0, 0.5, 1
    assert_array_equal(as_read("deep.exr"), expected)
    write_deep("AZ", [(1, 9)], tile)
    assert "deep image without colour" in run("deep.exr", "-o", "out.png", status=3).err


@pytest.mark.parametrize("origin", [(-4, -9), (3, 2), (100, 100)])
def test_the_display_window_is_padded_and_exr_keeps_both_windows(origin):
    pixels = np.dstack([ramp(12, 50), np.ones((50, 12))])
    write("in.exr", pixels, origin=origin, display=(-1, 1, 10, 40), PixelAspectRatio=2.0)
    canvas = np.zeros((300, 300, 4))
    canvas[50 + origin[1]:100 + origin[1], 50 + origin[0]:62 + origin[0]] = pixels
    run("in.exr", "-t", "none", "-o", "out.png")
    out = read("out.png")
    assert codes(out[..., :3], srgb(canvas[51:91, 49:59, :3])) < 0.51
    assert_array_equal(out[..., 3], canvas[51:91, 49:59, 3])
    assert_array_equal(as_read("in.exr"), pixels)
    spec = read("as_read.exr", True)[1]
    assert (spec.x, spec.y, spec.full_x, spec.full_height, spec["PixelAspectRatio"]) == (*origin, -1, 40, 2)
    as_read("in.exr", "-s", "bloom.intensity=1")
    assert read("as_read.exr", True)[1].x == min(origin[0], -1)


def test_nan_and_infinity_are_repaired_counted_and_can_fail_the_run():
    pixels = flat(COLOR, 40, 40)
    pixels[7, 3, 0], pixels[20, 1], pixels[39, 39, 2] = np.nan, np.inf, -np.inf
    write("in.exr", pixels, display=(0, 0, 40, 30))
    assert_array_equal(as_read("in.exr"), np.nan_to_num(pixels, posinf=65504, neginf=0))
    for preset in "neutral", "unreal":
        frame, = report("in.exr", "-p", preset, "-o", "out.png")
        assert frame["non_finite_pixels"] == 3
        assert len(frame["warnings"]) == 1 and "(3, 7)" in frame["warnings"][0]
        assert read("out.png").max(axis=2).min() > 0.1
    run("in.exr", "-s", "input.non_finite=fail", "-o", "failed.png", status=1)
    assert not os.path.exists("failed.png")


def test_negative_and_huge_values_need_no_warning_and_black_does():
    pixels = flat(COLOR, 40, 40)
    pixels[5, 5], pixels[9, 9] = 1e38, -1e38
    assert run(write("in.exr", pixels), "-p", "interior", "-p", "sci-fi", "-o", "out.exr").err == ""
    out = read("out.exr")
    assert np.isfinite(out).all() and (out.max(axis=2) < 0.01).sum() <= 1
    assert "all black" in run(write("in.exr", flat([0, 0, 0])), "-o", "out.png").err
    assert read("out.png").max() == 0


def test_colour_tags_count_in_order_of_trust():
    tags = [("acesImageContainerFlag", 1, "aces2065_1"), ("colorInteropID", "lin_p3d65_scene", "lin_p3d65"),
            ("arnold/color_space", "ACEScg", "acescg"), ("chromaticities", ("float[8]", REC2020), "lin_rec2020")]
    for first in range(5):
        write("in.exr", flat(COLOR), **{name: value for name, value, _ in tags[first:]})
        assert report("in.exr", "-o", "out.png")[0]["color_space"] == [*(t[2] for t in tags), "lin_rec709"][first]
        assert_array_equal(as_read("in.exr", "-s", "input.color_space=lin_rec709"), flat(COLOR))
    assert "Lab 9" in run(write("in.exr", flat(COLOR), colorInteropID="Lab 9"), "-o", "out.png").err


def test_chromaticities_are_adapted_but_xyz_is_not():
    write("in.exr", flat([1, 0, 0]), chromaticities=("float[8]", AP1))
    assert_allclose(as_read("in.exr"), flat([1.70505, -0.13026, -0.024]), atol=1e-4)
    write("in.exr", flat([1, 1, 1]), chromaticities=("float[8]", (0.6, 0.3, 0.3, 0.6, 0.2, 0.1, 0.35, 0.36)))
    assert_allclose(as_read("in.exr"), flat([1, 1, 1]), atol=1e-5)
    write("in.exr", flat([0.95046, 1, 1.08906]), chromaticities=("float[8]", (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3)))
    assert_allclose(as_read("in.exr"), flat([1, 1, 1]), atol=1e-4)


@pytest.mark.parametrize("name,dtype,tolerance", [
    ("a.hdr", "float", 0.005), ("a.tif", "float", 0), ("a.tif", "uint16", 1e-4), ("a.png", "uint8", 0.005),
    ("a.png", "uint16", 1e-4), ("a.jpg", "uint8", 0.02), ("a.ppm", "uint8", 0.005)])
def test_other_formats_are_told_by_their_content(name, dtype, tolerance):
    pixels = ramp(45, 300)
    os.rename(write(name, pixels if dtype == "float" else srgb(pixels), dtype=dtype), "misnamed.exr")
    if name == "a.ppm":  # OpenImageIO 2.5 writes it upside down.
        Path("misnamed.exr").write_bytes(b"P6 45 300 255\n" + np.round(srgb(pixels) * 255).astype("u1").tobytes())
    assert_allclose(as_read("misnamed.exr"), pixels, atol=tolerance)
    Path("cut").write_bytes(Path("misnamed.exr").read_bytes()[:os.path.getsize("misnamed.exr") * 2 // 3])
    assert run("cut", "-o", "out.png", status=3).err.startswith("hdrgrade: error: cut: ")


@pytest.mark.parametrize("order,scale", [("<", b"-1.0"), (">", b"1.0")])
def test_pfm_runs_from_the_bottom_in_either_byte_order(order, scale):
    Path("a.pfm").write_bytes(b"PF\n45 37\n" + scale + b"\n" + (ramp() * 4)[::-1].astype(order + "f4").tobytes())
    assert_array_equal(as_read("a.pfm"), ramp() * 4)


def test_a_photograph_is_turned_the_right_way_up():
    write("a.tif", ramp(), Orientation=6)
    assert_array_equal(as_read("a.tif"), np.rot90(ramp(), -1))


def test_info_says_what_a_grade_would_take_and_why():
    info, = json.loads(run("info", DATA / "spheres_multilayer.exr", "--json").stdout)["files"]
    assert (info["layer"], info["color_space"], info["non_finite_pixels"]) == ("ViewLayer.Combined", "lin_rec709", 0)
    assert info["parts"][0]["compression"] == "zip" and info["parts"][0]["data_window"]["width"] == 640
    brightest = (read(SPHERES)[..., :3] @ [0.2126, 0.7152, 0.0722]).max()
    assert info["luminance"]["max"] == pytest.approx(brightest, rel=1e-3)
    text = run("info", DATA / "spheres_multilayer.exr").out
    assert info["layer_reason"] in text and "ViewLayer.Normal (X Y Z)" in text


def test_names_from_files_stay_text():
    write("in.exr", flat(COLOR), channels=rgb("a\x1b[2J\n@."))
    name = b"\xff\x1b]0;x\x07.exr"
    Path(os.fsdecode(name)).write_bytes(Path("in.exr").read_bytes().replace(b"\n@.", b"\n\x9b."))
    for result in (run("info", name), run("info", name, "--json"), run(name, "-v", "-o", "o/", "--report", "-"),
                   run(name, "--layer", "x", "-o", "o/", status=3), run(name, "--dry-run", "-o", "o/")):
        text = (result.stdout + result.stderr).decode()
        assert "\\x" in text and not any(c in text for c in "\x1b\x07\x9b")
    assert report(name, "-o", "o/")[0]["layer"] == "a\x1b[2J\n\\x9b"
