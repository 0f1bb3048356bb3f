"""Ordinary stills in their less usual forms, and show LUTs."""

import struct
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import PyOpenColorIO as ocio
import pytest
from helpers import (CASES, SPHERES, as_read, assert_codes, flat, graded, linear, ramp, read, run, sets, write,
                     write_parts)

STILLS = CASES / "stills"
AS_STORED = sets(input__color_space="lin_rec709")


def test_a_video_dpx_has_its_black_and_white_codes():
    picture = as_read(STILLS / "legal.dpx")
    assert [picture.min(), picture.max()] == pytest.approx([0, 1], abs=1e-4)
    data = bytearray((STILLS / "legal.dpx").read_bytes())
    for black, white in (0, 1023), (95, 685), (2 ** 32 - 1, 2 ** 32 - 1):
        data[784:788], data[792:796] = struct.pack(">I", black), struct.pack(">I", white)
        Path("full.dpx").write_bytes(data)
        assert as_read("full.dpx").max() == pytest.approx(0.816, abs=1e-3)


def test_padded_dpx_rows_may_have_more_bytes_after_them():
    assert as_read(STILLS / "padded_tail.dpx") == pytest.approx(flat([1, 0, 0]), abs=1e-6)


@pytest.mark.parametrize("padded", [True, False])
def test_ten_bit_luma(padded):
    assert as_read(STILLS / "luma10.dpx", *AS_STORED) == pytest.approx(0.5865, abs=1e-4)
    codes = np.random.default_rng(1).integers(0, 1024, (5, 7))
    samples = np.pad(codes, ((0, 0), (0, 2))) if padded else np.pad(codes.ravel(), (0, 1))
    words = (samples.reshape(-1, 3) << [2, 12, 22]).sum(1).astype(">u4")
    header = bytearray((STILLS / "luma10.dpx").read_bytes()[:2048])
    header[772:780] = struct.pack(">2I", 7, 5)
    Path("in.dpx").write_bytes(header + words.tobytes())
    assert as_read("in.dpx", *AS_STORED)[..., 0] == pytest.approx(codes / 1023, abs=1e-4)
    Path("in.dpx").write_bytes(header + words.tobytes()[:-4])
    assert "truncated" in run("in.dpx", "-o", "out.png", status=3).err


def test_a_damaged_profile_gives_way_to_the_older_chunks():
    assert linear(STILLS / "bad_iccp.png", warning="ICC") == pytest.approx(0.502, abs=1e-3)


def test_exif_may_say_adobe_rgb():
    assert linear(STILLS / "adobe.jpg") == pytest.approx([-0.210, 0.586, -0.007], abs=2e-3)
    Path("srgb.jpg").write_bytes((STILLS / "adobe.jpg").read_bytes().replace(b"R03", b"R98"))
    assert linear("srgb.jpg").min() >= 0
    assert np.array_equal(linear("srgb.jpg", *sets(input__color_space="adobe_rgb")), linear(STILLS / "adobe.jpg"))


def test_an_unspecified_extra_sample_is_no_alpha():
    assert linear(STILLS / "grey_extra.tif") == pytest.approx([0.216] * 3, abs=1e-3)


def test_a_tiffs_thumbnail_is_passed_over():
    assert as_read(STILLS / "thumb_first.tif").shape == (64, 64, 3)
    # A lossy codec goes through OpenImageIO.
    write_parts("in.tif", *((flat([0.5] * 3, n, n), {"dtype": "uint8", "compression": "jpeg"}) for n in (16, 64)))
    assert oiio.ImageInput.open("in.tif").spec().width == 16
    data = Path("in.tif").read_bytes()
    first, = struct.unpack_from("<I", data, 4)
    # The first entry becomes the mark of a smaller copy.
    count, = struct.unpack_from("<H", data, first)
    entries = struct.pack("<2H2I", 254, 4, 1, 1) + data[first + 2:first + 2 + 12 * count + 4]
    Path("in.tif").write_bytes(data[:4] + struct.pack("<I", len(data)) + data[8:] + struct.pack("<H",
                                                                                                count + 1) + entries)
    assert as_read("in.tif").shape == (64, 64, 3)


def test_radiances_older_run_length_code():
    assert as_read(STILLS / "old_rle.hdr") == pytest.approx(flat([1, 0.5, 0.25], 16, 4), rel=0.01)
    row = bytes([128, 64, 32, 129, 1, 1, 1, 4, 1, 1, 1, 3, 128, 128, 128, 128])
    Path("long.hdr").write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 9 +X 774\n" + 9 * row)
    picture = as_read("long.hdr")
    assert picture[:, :773] == pytest.approx(flat([1, 0.5, 0.25], 773, 9)) and (picture[:, 773] == 0.5).all()


def test_a_gain_map_is_not_dropped_in_silence():
    run(SPHERES, *sets(output__gain_map="true"), "-o", "hdr.jpg", "--also", "sdr.jpg", *sets(output__gain_map="false"))
    assert np.array_equal(linear("hdr.jpg", warning="gain map"), linear("sdr.jpg"))


@pytest.mark.parametrize("channels", [3, 4])
def test_chroma_may_be_at_full_size(channels):
    pixels = ramp(45, 37, channels)
    luma = pixels[..., :3] @ [0.2126, 0.7152, 0.0722]
    stored = np.dstack([luma, pixels[..., 0] / luma - 1, pixels[..., 2] / luma - 1, pixels[..., 3:]])
    write("in.exr", stored, channels=["Y", "RY", "BY", "A"][:channels], dtype="half", origin=(-3, 5),
          display=(-3, 5, 45, 37))
    assert as_read("in.exr") == pytest.approx(pixels, rel=5e-3)


RULES = """ocio_profile_version: 2
roles: {default: lin, scene_linear: lin}
file_rules:
  - !<Rule> {name: half, pattern: "*_half*", extension: exr, colorspace: half}
  - !<Rule> {name: coded, pattern: "*/coded/*", extension: exr, colorspace: srgb}
  - !<Rule> {name: Default, colorspace: half}
displays: {sRGB: [!<View> {name: Plain, colorspace: srgb}]}
colorspaces:
  - !<ColorSpace> {name: lin}
  - !<ColorSpace> {name: half, to_scene_reference: !<CDLTransform> {slope: [0.5, 0.5, 0.5]}}
  - !<ColorSpace> {name: srgb, from_scene_reference: !<ExponentWithLinearTransform> {gamma: 2.4, offset: 0.055,
                                                                                     direction: inverse}}
"""


def test_a_file_rule_counts_for_an_untagged_file():
    Path("config.ocio").write_text(RULES)
    view = "-t", "ocio", *sets(tonemap__ocio__config="config.ocio")
    pixels, whole, half = flat([0.5, 0.2, 0.05]), [188, 124, 63], [137, 89, 44]
    assert_codes(graded(write("a_half.exr", pixels), *view), half)
    assert_codes(graded("a_half.exr", *view, *sets(working_space="acescg", output__color_space="srgb")), half)
    assert_codes(graded("a_half.exr", *view, *AS_STORED), whole)
    assert_codes(graded("a_half.exr", *view, *sets(tonemap__ocio__source="lin")), whole)
    assert_codes(graded(write("b.exr", pixels), *view), whole)
    assert_codes(graded(write("tagged_half.exr", pixels, colorInteropID="lin_rec709_scene"), *view), whole)
    Path("coded").mkdir()
    assert_codes(graded(write("coded/c.exr", pixels), *view, warning="not linear"), [128, 51, 13])


def test_a_show_lut_for_log_c3():
    greys = write("greys.exr", np.array([[[0.02] * 3, [0.18] * 3, [0.6] * 3, [0.9] * 3]]))
    run(greys, *sets(lut__path=STILLS / "logc3.cube", lut__input="log", lut__log="arri_logc3"), "-o", "out.png")
    assert_codes(read("out.png")[0, :, 1], [39, 118, 203, 243])


def fed(log, pixels, *flags):
    """What a LUT is given. This one returns it, from a range that is twice as wide as the curves'."""
    corners = "\n".join(f"{r} {g} {b}" for b in (-0.5, 1.5) for g in (-0.5, 1.5) for r in (-0.5, 1.5))
    Path("same.cube").write_text(f"LUT_3D_SIZE 2\nDOMAIN_MIN -0.5 -0.5 -0.5\nDOMAIN_MAX 1.5 1.5 1.5\n{corners}\n")
    source = write("in.exr", pixels)
    return as_read(source, *sets(input__color_space="aces2065_1", lut__path="same.cube", lut__input="log", lut__log=log,
                                 lut__color_space="lin_rec709", output__color_space="lin_rec709"), *flags)


@pytest.mark.parametrize("log, builtin", [
    ("arri_logc3", "ARRI_ALEXA-LOGC-EI800-AWG"), ("slog3_cine", "SONY_SLOG3-SGAMUT3.CINE"),
    ("vlog", "PANASONIC_VLOG-VGAMUT"), ("red_log3g10", "RED_LOG3G10-RWG")])
@pytest.mark.parametrize("working", ["lin_rec709", "acescg"])
def test_camera_logs_are_as_opencolorio_has_them(log, builtin, working):
    random = np.random.default_rng(2)
    pixels = (np.exp2(random.uniform(-11, 4, (8, 30, 1))) * random.uniform(0.5, 1, (8, 30, 3))).astype(np.float32)
    expected = pixels.copy()
    inverse = ocio.BuiltinTransform(f"{builtin}_to_ACES2065-1", ocio.TRANSFORM_DIR_INVERSE)
    ocio.Config.CreateRaw().getProcessor(inverse).getDefaultCPUProcessor().applyRGB(expected)
    assert fed(log, pixels, *sets(working_space=working)) == pytest.approx(expected, abs=1e-4)


def test_log_c4_has_arris_published_values():
    assert fed("arri_logc4", np.array([[[0] * 3, [0.18] * 3, [469.8] * 3]]))[0, :, 1] == pytest.approx(
        [0.0929, 0.2784, 1], abs=1e-4)
    # Columns of the specification's matrix from ARRI Wide Gamut 4 to ACES2065-1, so each is one channel of that.
    primaries = np.array([[[0.750957, 0.000822, -0.0005], [0.144423, 1.007398, -0.000854],
                           [0.10462, -0.008219, 1.001354]]])
    assert fed("arri_logc4", 0.18 * primaries)[0] == pytest.approx(0.0929 + 0.1855 * np.eye(3), abs=2e-4)


def test_older_and_newer_unity_blooms():
    skipping = run("preset", "import", STILLS / "bloom_skip.asset")
    assert '"levels": 2' in skipping.out and skipping.err == ""
    assert "filter" in run("preset", "import", STILLS / "bloom_kawase.asset").err
