"""OpenColorIO as studios use it, checked against its own Python binding."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
import pytest
from helpers import (CASES, ORANGE, assert_codes, codes, flat, graded, library_version, linear, png_chunks, read, run,
                     sets, write)
from numpy.testing import assert_allclose, assert_array_equal

BLENDER = "/usr/share/blender/datafiles/colormanagement/config.ocio"
ACES = (CASES / "aces.ocio").read_text()
SRGB_DISPLAY = "DISPLAY - CIE-XYZ-D65_to_sRGB"
# No version of the library has this transform, or the version that the config claims.
NEWER = re.sub("HDR-VIDEO-[^}]*", "HDR-FUTURE_9.0", ACES.replace("version: 2.1", "version: 2.99"))


@pytest.fixture(autouse=True)
def inputs(in_empty_folder):
    write("plain.exr", flat(ORANGE))
    write("acescg.exr", flat(ORANGE), colorInteropID="lin_ap1_scene")


def view(config=ACES, **keys):
    Path("config.ocio").write_text(config)
    return ["-t", "ocio", *sets(**{f"tonemap__ocio__{k}": v for k, v in {"config": "config.ocio", **keys}.items()})]


def through_binding(path, source, display, name, pixels):
    pixels = np.array(pixels, np.float32)
    transform = ocio.DisplayViewTransform(src=source, display=display, view=name)
    ocio.Config.CreateFromFile(path).getProcessor(transform).getDefaultCPUProcessor().applyRGB(pixels)
    return np.clip(pixels, 0, 1)


def colours():
    return (2 ** np.random.default_rng(5).uniform(-7, 4, (30, 30, 3))).astype(np.float32)


@pytest.mark.parametrize("working", ["lin_rec709", "lin_rec2020", "acescg"])
@pytest.mark.parametrize("display,name", [("Monitor", "SDR"), ("Laptop", "SDR"), ("TV", "HDR")])
def test_a_tagged_file_gets_the_bindings_result_in_any_working_space(working, display, name):
    for tag, source in ("lin_ap1_scene", "ACEScg"), ("lin_ap0_scene", "ACES2065-1"):
        graded(write("in.exr", colours(), colorInteropID=tag), *view(display=display), "-s", f"working_space={working}")
        assert codes(read("out.png"), through_binding("config.ocio", source, display, name, colours())) < 1


def test_blenders_config_with_a_tagged_file():
    write("in.exr", colours(), colorInteropID="lin_ap1_scene")
    graded("in.exr", "-t", "ocio", *sets(tonemap__ocio__config=BLENDER, tonemap__ocio__view="Filmic"))
    source = "ACEScg" if ocio.Config.CreateFromFile(BLENDER).getColorSpace("ACEScg") else "Linear ACEScg"
    assert codes(read("out.png"), through_binding(BLENDER, source, "sRGB", "Filmic", colours())) < 1
    assert "sRGB" in png_chunks("out.png")


def test_a_raw_view_shows_the_files_own_values():
    raw = ["-t", "ocio", *sets(tonemap__ocio__config=BLENDER, tonemap__ocio__view="Raw")]
    assert_codes(graded("acescg.exr", *raw), np.array(ORANGE) * 255)


def test_a_view_that_leaves_light_linear_does_not_take_its_neighbours_tag():
    config = """ocio_profile_version: 2
roles: {default: light, scene_linear: light}
displays: {one: [!<View> {name: bare, colorspace: light}, !<View> {name: plain, colorspace: gamma},
                 !<View> {name: dim, colorspace: dim}]}
colorspaces:
  - !<ColorSpace> {name: light}
  - !<ColorSpace> {name: gamma, from_scene_reference: !<ExponentTransform> {value: 2.4, direction: inverse}}
  - !<ColorSpace> {name: dim, from_scene_reference: !<ExponentTransform> {value: 1.5, direction: inverse}}"""
    graded("plain.exr", *view(config), warning="no colour tag")
    graded("plain.exr", *view(config), "-s", "tonemap.ocio.view=dim")
    assert png_chunks("out.png")["cICP"][:2] == bytes([1, 1])


def test_what_is_converted_and_what_is_handed_over():
    assert_codes(graded("acescg.exr", *view()), [186, 90, 23])
    assert_codes(graded("plain.exr", *view(), "-s", "input.color_space=lin_rec709"), [160, 100, 41])
    assert_codes(graded("plain.exr", *view(), "-s", "working_space=acescg"), [160, 100, 41])
    assert_codes(graded("plain.exr", *view(), warning="input.color_space"), [186, 90, 23])
    for config, keys in (ACES, {"source": "ACEScg"}), (ACES.replace("aces_interchange: ACES2065-1, ", ""), {}):
        assert_codes(graded("plain.exr", *view(config, **keys)), [186, 90, 23])
        assert_codes(graded("acescg.exr", *view(config, **keys), "-s", "working_space=acescg"), [186, 90, 23])
        assert_codes(graded("acescg.exr", *view(config, **keys), warning="working_space"), [218, 68, 0])


def test_the_default_view_obeys_the_viewing_rules():
    assert_codes(graded("acescg.exr", *view(display="Ruled")), [186, 90, 23])


def test_the_output_follows_the_display():
    assert_codes(graded("acescg.exr", *view(display="Laptop")), [174, 95, 43])
    assert png_chunks("out.png")["cICP"][:2] == bytes([12, 13]) and "sRGB" not in png_chunks("out.png")
    assert_allclose(graded("acescg.exr", *view(display="TV")), [0.4377, 0.3468, 0.1942], atol=2e-4)
    assert png_chunks("out.png")["cICP"][:2] == bytes([9, 16]) and png_chunks("out.png")["IHDR"][8] == 16
    assert "8 bits" in run("acescg.exr", *view(display="TV"), "-o", "out.jpg", status=2).err
    assert_codes(graded("acescg.exr", *view(display="Laptop"), "-s", "output.color_space=rec709"), [174, 95, 43])
    assert png_chunks("out.png")["cICP"][:2] == bytes([1, 1])


@pytest.mark.parametrize("style,cicp,nits", [
    ("REC.1886-REC.709", [1, 1], 203), ("REC.1886-REC.2020", [9, 1], 203), ("G2.2-REC.709", [1, 4], 203),
    ("REC.2100-HLG-1000nit", [9, 18], 100), ("ST2084-P3-D65", [12, 16], 100), ("G2.6-P3-D65", [], 203)])
def test_a_display_is_told_by_what_it_does_and_linear_output_is_decoded_from_it(style, cicp, nits):
    light = linear("acescg.exr", *view())
    other = view(ACES.replace(SRGB_DISPLAY, "DISPLAY - CIE-XYZ-D65_to_" + style))
    assert_allclose(linear("acescg.exr", *other, "-s", f"output.white_nits={nits}"), light, atol=5e-4)
    assert read("linear.exr", True)[1]["colorInteropID"] == "lin_rec709_display"
    graded("acescg.exr", *other, "-s", "output.type=uint16", output="shown.png")
    assert list(png_chunks("shown.png").get("cICP", b"")[:2]) == cicp
    assert_allclose(linear("shown.png"), light * nits / 203, atol=5e-4)


def test_a_display_that_is_not_recognised_gets_a_warning_and_no_tag():
    odd = view(ACES.replace(SRGB_DISPLAY, "DISPLAY - CIE-XYZ-D65_to_G2.6-P3-DCI-BFD"))
    graded("acescg.exr", *odd, warning="output.color_space")
    assert set(png_chunks("out.png")) == {"IHDR", "IDAT", "IEND"}
    for name in "out.jpg", "out.tif":
        graded("acescg.exr", *odd, output=name, warning='"Monitor"')
        assert read(name, True)[1].getattribute("ICCProfile") is None
    graded("acescg.exr", *odd, "-s", "output.color_space=display_p3")


def test_a_lut_after_opencolorio_and_a_baked_view():
    Path("half.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n0.5 0.5 0.5\n")
    lut = sets(lut__path="half.cube")
    assert_codes(graded("acescg.exr", *view(display="Laptop"), *lut, warning="lut.color_space"), [87, 47.5, 21.5])
    assert_allclose(linear("acescg.exr", *view(display="Laptop"), *lut, "-s", "lut.color_space=srgb"),
                    linear("acescg.exr", *view(), *lut), atol=1e-4)
    assert "working_space" in run("bake", *view(display="Laptop"), "-o", "look.cube").err
    flags = re.search("In hdrgrade: (.*)", Path("look.cube").read_text())[1].replace("THIS_FILE", "look.cube").split()
    assert_codes(graded("acescg.exr", *flags), [174, 95, 43])
    assert png_chunks("out.png")["cICP"][:2] == bytes([12, 13])


def test_the_built_in_aces_2_config_agrees_with_our_own_and_warns_of_its_file_rule():
    flags = "-t", "ocio", "-s", "tonemap.ocio.config=ocio://cg-config-v4.0.0_aces-v2.0_ocio-v2.5"
    if library_version("ocio") < (2, 5):
        assert "ocio://cg-config" in run("plain.exr", *flags, "-o", "out.png", status=2).err
        return
    graded("plain.exr", *flags, warning="takes it to be in ACES2065-1; set input.color_space")
    theirs = graded("plain.exr", *flags, "-s", "input.color_space=lin_rec709")
    assert_codes(theirs, graded("plain.exr", "-t", "aces2") * 255)


def test_a_newer_config_loads_as_far_as_it_can():
    assert_codes(graded("acescg.exr", *view(NEWER)), [186, 90, 23])
    error = run("acescg.exr", *view(NEWER, display="TV"), "-o", "out.png", status=2).err
    assert "HDR-FUTURE_9.0" in error and "\\x0a" not in error
    assert "OpenColorIO {}.{}.{}".format(*library_version("ocio")) in error
    unknown_kind = NEWER.replace("!<MatrixTransform>", "!<FutureTransform>")
    assert_codes(graded("acescg.exr", *view(unknown_kind)), [186, 90, 23])
    assert "FutureTransform" in run("acescg.exr", *view(unknown_kind, display="Laptop"), "-o", "o.png", status=2).err
    for broken in ACES + "  - [", NEWER + "  - !<ColorSpace> {name: XYZ}", "ocio_profile_version: 2.99\na: &a [*a]":
        assert "\\x0a" not in run("acescg.exr", *view(broken), "-o", "out.png", status=2).err


@pytest.mark.parametrize("style,like", [("sRGB - MIRROR NEGS", "Monitor"), ("DisplayP3", "Laptop")])
def test_newer_spellings_of_plain_displays_work(style, like):
    newer = graded("acescg.exr", *view(NEWER.replace(SRGB_DISPLAY, "DISPLAY - CIE-XYZ-D65_to_" + style)))
    assert_array_equal(newer, graded("acescg.exr", *view(display=like)))


def test_a_newer_configs_files_are_found_beside_it():
    shutil.copytree(os.path.dirname(BLENDER), "show")
    text = Path("show/config.ocio").read_text()
    Path("show/config.ocio").write_text(re.sub("ocio_profile_version: .*", "ocio_profile_version: 2.99", text))
    results = [graded("plain.exr", "-t", "ocio", *sets(tonemap__ocio__config=path, tonemap__ocio__view="Filmic"))
               for path in ("show/config.ocio", BLENDER)]
    assert_array_equal(*results)
