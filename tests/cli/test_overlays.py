"""What finishes an output: overlays, sharpening and the anchor."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import SPHERES, codes, flat, ramp, read, report, run, sets, srgb, unsrgb, write, write_png
from renders import blurred

LOGO = sets(overlays__logo__path="logo.png")


def logo(color=(255, 128, 0, 255), path="logo.png"):
    write_png(path, np.tile(np.array(color, np.uint8), (50, 100, 1)))


def picture(*arguments, output="out.png"):
    assert run(*arguments, "-o", output).err == ""
    return read(output)


def box_of(mask):
    rows, columns = np.nonzero(mask)
    return columns.min(), rows.min(), columns.max() + 1 - columns.min(), rows.max() + 1 - rows.min()


@pytest.mark.parametrize("position, x, y", [
    ("top_left", 4, 4), ("top_center", 85, 4), ("top_right", 166, 4), ("left", 4, 42), ("center", 85, 42),
    ("right", 166, 42), ("bottom_left", 4, 81), ("bottom_center", 85, 81), (None, 166, 81)])
def test_an_overlay_lies_in_the_padded_output_with_its_own_codes(position, x, y):
    logo()
    write("a.exr", flat([0.01] * 3, 30, 30))
    look = "-e", "3", *sets(output__size="200x100", output__fit="pad", grain__intensity=1, adjust__saturation=0)
    bare = picture("a.exr", *look)
    laid = picture("a.exr", *look, *LOGO, *(sets(overlays__logo__position=position) if position else ()))
    assert box_of((laid != bare).any(2)) == (x, y, 30, 15)
    assert codes(laid[y:y + 15, x:x + 30], np.array([1, 128 / 255, 0])) < 0.01


def test_overlays_blend_in_linear_light_in_their_order_and_add_alpha():
    logo((255, 255, 255, 128))
    logo((0, 0, 255, 255), "blue.png")
    write("clear.exr", flat([0, 0, 0, 0], 200, 100))
    flatten = "clear.exr", "-q", *sets(output__alpha="flatten"), *LOGO
    assert codes(picture(*flatten)[90, 180], srgb(np.array(128 / 255))) <= 0.51
    both = picture(*flatten, *sets(overlays__blue__path="blue.png", overlays__blue__opacity=0.5))
    assert codes(both[90, 180], srgb(np.array([64, 64, 191.5]) / 255)) <= 0.51
    assert codes(picture("clear.exr", "-q", *LOGO)[90, 180], np.array([1, 1, 1, 128 / 255])) < 0.01


def test_an_overlay_keeps_its_shape_in_wide_pixels_and_fills_an_exrs_window():
    logo()
    write("a.exr", flat([0.5] * 3), origin=(10, 10), display=(0, 0, 200, 100), PixelAspectRatio=2.0)
    laid = picture("a.exr", "-t", "none", *LOGO, output="out.exr")
    assert box_of(laid[..., 0] > 0.9) == (166, 62, 30, 30)
    assert laid[70, 180] == pytest.approx([1, 0.2159, 0], abs=1e-3)


def test_overlays_can_change_by_frame_and_fade():
    for frame in 1, 2, 3:
        write(f"a.{frame}.exr", flat([0.0] * 3, 200, 100))
        logo((100 * frame - 50, 0, 0, 255), f"title.{frame}.png")
    os.remove("title.2.png")
    title = sets(overlays__t__path="title.#.png", overlays__t__opacity='{"keys": [[1, 0], [3, 1]]}')
    frames = report("a.#.exr", *title,
                    "-o", "out/", status=3)
    assert "a.2.exr: overlays.t.path: title.2.png" in frames[1]["error"]
    assert [round(read(f"out/a.{frame}.png")[90, 180, 0] * 255) for frame in (1, 3)] == [0, 250]


def test_a_bad_logo_stops_the_run_before_any_frame():
    assert "overlays.logo.path: logo.png" in run(SPHERES, *LOGO, "-o", "out.png", status=2).err
    logo()
    assert "never overwritten" in run(SPHERES, *LOGO, "-o", "logo.png", status=2).err
    assert np.array_equal(picture(SPHERES, *LOGO, "--view", "clipping"), picture(SPHERES, "--view", "clipping"))
    Path("many.json").write_text(json.dumps({"overlays": {f"o{n}": {"path": "logo.png"} for n in range(17)}}))
    assert "limit of 16" in run("preset", "check", "many.json", status=2).err


@pytest.mark.parametrize("framing", [(), ("--resize", "333x"), sets(output__crop=[100, 50, 401, 200])])
@pytest.mark.parametrize("output", ["png", "tif"])
def test_sharpening_follows_the_size(framing, output):
    flags = SPHERES, *framing, *sets(output__alpha="flatten", output__type="uint16")
    g = unsrgb(picture(*flags, output=f"soft.{output}")) ** (1 / 2.2)
    blocks = np.lib.stride_tricks.sliding_window_view(np.pad(g, ((1, 1), (1, 1), (0, 0)), "edge"), (3, 3), (0, 1))
    expected = srgb(np.clip(g + 0.8 * (g - blurred(g, 1)), blocks.min((3, 4)), blocks.max((3, 4))) ** 2.2)
    assert codes(picture(*flags, *sets(output__sharpen=0.8), output=f"sharp.{output}"), expected) < 0.2
    assert codes(expected, srgb(g ** 2.2)) > 10


def test_sharpening_changes_neither_alpha_nor_padding_nor_overscan():
    flags = SPHERES, *sets(output__size="300x300", output__fit="pad")
    sharpen = sets(output__sharpen=2)
    for size in (), sets(output__size="null", output__fit="null"):
        soft, sharp = picture(*flags, *size), picture(*flags, *size, *sharpen)
        assert codes(soft[..., 3], sharp[..., 3]) < 0.01 and codes(soft, sharp) > 10
    assert (picture(*flags, *sharpen, "--background", "white", *sets(output__alpha="flatten"))[:65] == 1).all()
    pixels = np.random.default_rng(1).random((20, 30, 3))
    write("wide.exr", pixels, origin=(-5, -5), display=(0, 0, 20, 10))
    kept = picture("wide.exr", "-t", "none", *sharpen, output="out.exr")
    assert box_of(np.abs(kept - pixels).max(2) > 0.002) == (5, 5, 20, 10)


@pytest.mark.parametrize("anchor, first", [("[0,0]", 0), ("[0.3,1]", 9), ("[1,0]", 30), (None, 15)])
def test_the_anchor_says_what_cover_keeps_and_where_pad_puts_it(anchor, first):
    write("a.exr", ramp(50, 20))
    whole = picture("a.exr")
    flags = "a.exr", *(sets(output__anchor=anchor) if anchor else ())
    assert np.array_equal(picture(*flags, *sets(output__size="20x20", output__fit="cover")), whole[:, first:first + 20])
    assert np.array_equal(picture(*flags, *sets(output__size="80x20", output__fit="pad"))[:, first:first + 50], whole)
    assert not anchor or "output.anchor has no effect" in run(*flags, "-o", "out.png").err
