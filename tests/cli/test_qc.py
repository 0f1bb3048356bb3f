"""qc finds each planted fault, and nothing in clean renders."""

import json
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import DATA, TUNNEL, flat, ramp, read, run, write, write_parts
from renders import declared, ranks, write_layers


def findings(*arguments, status=1):
    """By frame number, or else by input."""
    result = json.loads(run("qc", *arguments, "--json", status=status).stdout)
    assert result["version"] == 1
    return {(frame["frame"] or frame["input"], found["kind"]): found["message"]
            for frame in result["frames"] for found in frame["findings"]}


def test_clean_renders_have_no_finding():
    folders = [DATA, DATA / "room", DATA / "still_life", DATA / "tunnel", DATA / "suite/golden", DATA / "suite/new"]
    assert run("qc", TUNNEL, *folders).out.endswith("frames: nothing found\n")


def spoil(frame, change, **options):
    path = f"shot/tunnel.{frame}.exr"
    pixels = read(path)
    changed = change(pixels)
    write(path, pixels if changed is None else changed, **{"dtype": "half", **options})


def setting(place, value):
    return lambda pixels: pixels.__setitem__(place, value)


def test_each_planted_fault_is_found_alone():
    shutil.copytree(DATA / "tunnel", "shot")
    os.remove("shot/tunnel.1002.exr")
    Path("shot/tunnel.1003.exr").write_bytes(Path("shot/tunnel.1003.exr").read_bytes()[:90000])
    spoil(1004, setting(np.s_[20:40, 30:50, 1], np.nan))
    spoil(1005, setting(np.s_[:], 0))
    spoil(1006, setting(np.s_[[63, 100], [17, 319], :3], [[900], [500]]))
    spoil(1007, setting(np.s_[64:96, 32:64], 0))
    shutil.copy("shot/tunnel.1008.exr", "shot/tunnel.1009.exr")
    spoil(1011, lambda pixels: pixels * 0.6)
    spoil(1019, setting(np.s_[5, 6, 0], np.inf))
    spoil(1020, lambda pixels: pixels[::2, ::2])
    spoil(1021, lambda pixels: None, colorInteropID="lin_ap1_scene")
    spoil(1022, lambda pixels: np.dstack([pixels, pixels[..., 0]]), channels=[*"RGBA"[:read(TUNNEL.with_name(
        "tunnel.1022.exr")).shape[2]], "Z"])
    found = findings("shot/tunnel.####.exr")
    assert list(found) == [(1002, "missing"), (1003, "unreadable"), (1004, "non_finite"), (1005, "black"),
                           (1006, "fireflies"), (1007, "hole"), (1009, "duplicate"), (1011, "flash"),
                           (1019, "non_finite"), (1020, "mismatch"), (1021, "mismatch"), (1022, "mismatch")]
    for message, words in zip(found.values(), [
            "1002", "truncated", "400 pixels (the first at 30,20)", "light", "2 lone pixels; the brightest at 17,63",
            "at 32,64 (32 x 32)", "frame 1008", "darker than frame 1010", "at 6,5", "160 x 90, and most frames are 320",
            "acescg", "has Z"]):
        assert words in message
    assert findings("shot/", "-j", 1) == findings(*sorted(Path("shot").iterdir()), "-j", 5) == found

    assert list(findings("shot/tunnel.####.exr", "--frames", "1001-1003,1030")) == [
        (1002, "missing"), (1003, "unreadable"), (1030, "missing")]
    findings("shot/tunnel.####.exr", "--frames", "1002,1004", "--ignore", "Non-Finite", "--ignore", "hole, missing",
             status=0)
    run("qc", "shot/tunnel.####.exr", "--junit", "r.xml", status=1)
    suite, = ElementTree.parse("r.xml").getroot()
    assert (suite.get("tests"), suite.get("failures")) == ("24", "12")


@pytest.mark.parametrize("x, y, side", [(50, 37, 32), (101, 20, 40), (35, 99, 64), (200, 60, 48)])
def test_a_lost_bucket_is_found_through_a_lossy_codec(x, y, side):
    pixels = read(DATA / "tunnel/tunnel.1010.exr")
    pixels[y:y + side, x:x + side] = 0
    message, = findings(write("a.exr", pixels, dtype="half", compression="dwaa")).values()
    assert message.startswith("exactly black") and message.count("at ") == 1


def test_nan_is_found_in_any_layer_and_infinity_in_colours_but_ids_do_not_count():
    def spoilt(value):
        pixels = ramp()
        pixels[30, 7, 1] = value
        return pixels

    ids = ranks((np.full((37, 45), 0x7FC00001), np.ones((37, 45))))
    clean = write_layers("clean.exr", declared("Crypto"), root=ramp(), Position=spoilt(np.inf), Crypto00=ids)
    findings(clean, write("depth.exr", flat([np.inf]), channels=["Z"]), status=0)
    write_layers("bad.exr", root=ramp(), Normal=spoilt(np.nan), spec=spoilt(-np.inf))
    assert findings("bad.exr") == {
        ("bad.exr", "non_finite"): "NaN or infinity in 1 pixel of Normal (at 7,30), 1 pixel of spec (at 7,30)"}
    write_layers("two.exr", One__Combined=ramp(), Two__Combined=spoilt(np.nan))
    assert list(findings("two.exr", write("z.exr", flat([np.nan]), channels=["Z"]))) == [
        ("two.exr", "non_finite"), ("z.exr", "non_finite")]


def test_damage_is_found_in_a_part_that_is_not_the_picture():
    noise = np.random.default_rng(1).random((37, 45, 3))
    path = write_parts("a.exr", (ramp(), {"name": "rgba"}), (noise, {"name": "spec", "dtype": "half"}))
    data = bytearray(Path(path).read_bytes())
    data[-40:-30] = bytes(10)
    Path(path).write_bytes(data)
    Path("empty.exr").touch()
    assert list(findings(path, "empty.exr")) == [(path, "unreadable"), ("empty.exr", "unreadable")]


def test_a_hold_a_cut_a_fade_and_separate_takes_are_no_faults():
    for frame, gain in enumerate([1, 1.1, 1.1, 1.1, 1.2, 8, 8.1, 4, 2, 1], 1):
        write(f"shot.{frame:04}.exr", ramp() * gain)
    findings("shot.####.exr", status=0)
    findings(*(write(f"take{n}.exr", ramp(20 + n) * gain) for n, gain in [(1, 1), (2, 9), (5, 1)]), status=0)


@pytest.mark.parametrize("stops, found", [(0.23, []), (0.27, [(2, "flash")]), (-0.27, [(2, "flash")])])
@pytest.mark.parametrize("extension", ["exr", "png"])
def test_a_flash_is_a_quarter_stop_of_the_light_that_there_is(stops, found, extension):
    for frame, gain in (1, 1), (2, 2 ** stops), (3, 1.001):
        pixels = np.zeros((300, 500, 4))
        y, x = np.mgrid[:300, :500]
        pixels[np.hypot(x - 100 * frame, y - 99) < 15] = [0.3 * gain] * 3 + [1]
        run(write("a.exr", pixels), "-t", "none", *(["-s", "output.type=uint16"] if extension == "png" else []),
            "-o", f"s.{frame}.{extension}")
    assert list(findings(f"s.#.{extension}", status=len(found))) == found


def test_places_count_from_the_display_window_and_overscan_is_not_judged():
    pixels = ramp(70, 60)
    pixels[25:45, 15:35] = 0
    pixels[12, 40] = pixels[1, 1] = 1000
    found = findings(write("a.exr", pixels, origin=(95, -5), display=(100, 0, 60, 50)))
    assert "1 lone pixel at 35,7" in found["a.exr", "fireflies"] and "at 10,20 (20 x 20)" in found["a.exr", "hole"]
    findings(write("cropped.exr", ramp(), origin=(0, 40), display=(0, 0, 45, 200)), status=0)


def test_separate_files_are_sorted_into_their_sequences():
    os.mkdir("in")
    for frame in 98, 99, 101, 102:
        write(f"in/s.{frame}.exr", ramp() + frame / 1000)
        write(f"in/s.{frame}.tif", ramp() * (3 if frame == 101 else 1) + frame / 1000)
    expected = [(100, "missing"), (101, "flash")]
    assert list(findings("in")) == list(findings(*sorted(Path("in").iterdir()), "in/s.99.exr")) == expected


def test_a_vast_gap_is_one_finding_and_a_wrong_name_is_an_error_that_cannot_be_ignored():
    for frame in 1, 900000:
        write(f"s.{frame}.exr", ramp() + frame % 2 / 100)
    assert findings("s.#.exr") == {(2, "missing"): "frames 2 to 899999 have no files"}
    for name in "gone.exr", "gone.####.exr":
        assert name in run("qc", name, "s.1.exr", "--ignore", "missing,unreadable", status=3).err
    assert "did you mean flash?" in run("qc", "s.1.exr", "--ignore", "flsah", status=2).err
    run("qc", "s.1.exr", "--junit", "s.1.exr", status=2)
